//! Places in the program, and the messages that point at them.

use std::fmt::Write;
use std::sync::{Arc, OnceLock};

use bstr::ByteSlice;

/// An offset into the text of [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position(u32);

impl Position {
    /// It lies beyond any program: the parser refuses a text that would reach it.
    pub const LAST: Self = Self(u32::MAX);

    pub fn new(offset: usize) -> Self {
        Self(offset as u32)
    }

    pub fn offset(self) -> usize {
        self.0 as usize
    }
}

/// An error or a warning. It is boxed so that a `Result` stays small.
#[derive(Debug)]
pub struct Diagnostic(Box<Details>);

#[derive(Debug, Default)]
struct Details {
    message: String,
    position: Option<Position>,
    /// The calls that were under way, innermost first, cut to the two ends of the chain.
    calls: Vec<(String, Position)>,
    omitted_calls: usize,
    notes: Vec<String>,
    ending: Ending,
}

/// How an error ends the process.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ending {
    /// With the message and status 2.
    #[default]
    Reported,
    /// Quietly, by SIGPIPE: the reader of standard output has gone away.
    BrokenPipe,
}

const CALLS_SHOWN_AT_EACH_END: usize = 3;
const CHARACTERS_SHOWN_AT_EACH_SIDE: usize = 48;
/// Enough for more characters than an excerpt shows in all, at four bytes each.
const BYTES_READ_AT_EACH_SIDE: usize = 4 * (2 * CHARACTERS_SHOWN_AT_EACH_SIDE + 2);
const CHARACTERS_PER_CHECKPOINT: usize = 128;

impl Diagnostic {
    #[cold]
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), ..Details::default() }))
    }

    /// Points at `position`, unless a place is known already.
    #[cold]
    pub fn at(mut self, position: impl Into<Option<Position>>) -> Self {
        self.point_at(position);
        self
    }

    pub fn point_at(&mut self, position: impl Into<Option<Position>>) {
        self.0.position = self.0.position.or(position.into());
    }

    /// Adds a last line, such as advice or the place in the input.
    #[cold]
    pub fn noting(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    pub fn ending_by(mut self, ending: Ending) -> Self {
        self.0.ending = ending;
        self
    }

    pub fn into_warning(mut self) -> Self {
        self.0.message.insert_str(0, "warning: ");
        self
    }

    pub fn ending(&self) -> Ending {
        self.0.ending
    }

    pub fn position(&self) -> Option<Position> {
        self.0.position
    }

    /// Records that the error has passed out of `function`, which was called at `position`.
    pub fn leave_call(&mut self, function: &str, position: Position) {
        if self.0.calls.len() == 2 * CALLS_SHOWN_AT_EACH_END {
            self.0.calls.remove(CALLS_SHOWN_AT_EACH_END);
            self.0.omitted_calls += 1;
        }
        self.0.calls.push((function.to_owned(), position));
    }

    pub fn render(&self, sources: &Sources) -> String {
        let details = &self.0;
        let mut text = match details.position {
            Some(position) => {
                format!("awk: {}: {}\n{}", sources.locate(position), details.message, sources.excerpt(position))
            }
            None => format!("awk: {}\n", details.message),
        };
        for (index, (function, position)) in details.calls.iter().enumerate() {
            if index == CALLS_SHOWN_AT_EACH_END && details.omitted_calls > 0 {
                let _ = writeln!(text, "    ... {} more calls ...", details.omitted_calls);
            }
            let _ = writeln!(text, "    in {function}, called from {}", sources.locate(*position));
        }
        for note in &details.notes {
            let _ = writeln!(text, "    {note}");
        }
        text
    }
}

impl std::fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.0.message)
    }
}

impl std::error::Error for Diagnostic {}

/// Data as a message may show it: on one line, of a readable length, and harmless to a terminal.
/// Neither of the ways in which `bstr` shows bytes will do: one keeps controls, the other adds quotes.
#[cold]
pub fn shown(bytes: &[u8]) -> String {
    const LONGEST: usize = 256;
    let mut text = String::new();
    for character in bytes[..bytes.len().min(LONGEST)].chars() {
        if character.is_control() {
            text.extend(character.escape_default());
        } else {
            text.push(character);
        }
    }
    if bytes.len() > LONGEST { text + "..." } else { text }
}

/// The candidate of which `word` is most likely a misspelling, if one is close enough.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let tolerance = tolerated_edits(word)?;
    let near = candidates.into_iter().filter(|candidate| candidate.len().abs_diff(word.len()) <= tolerance);
    let (distance, best) = near.map(|candidate| (edit_distance(word, candidate), candidate)).min()?;
    (distance <= tolerance).then_some(best)
}

/// The greatest edit distance from `word` that a candidate may have. `None` if `word` is too long to get advice.
pub fn tolerated_edits(word: &str) -> Option<usize> {
    const LONGEST: usize = 64;
    (word.len() <= LONGEST).then(|| (word.len() / 3).clamp(1, 2))
}

/// Counts insertions, deletions, replacements and swaps of neighbours, whatever the case.
fn edit_distance(from: &str, to: &str) -> usize {
    let (from, to) = (from.to_ascii_lowercase().into_bytes(), to.to_ascii_lowercase().into_bytes());
    let mut costs: Vec<Vec<usize>> = (0..=from.len()).map(|row| (row..=row + to.len()).collect()).collect();
    for row in 1..=from.len() {
        for column in 1..=to.len() {
            let replaced = costs[row - 1][column - 1] + usize::from(from[row - 1] != to[column - 1]);
            let mut best = replaced.min(costs[row - 1][column] + 1).min(costs[row][column - 1] + 1);
            if row > 1 && column > 1 && from[row - 1] == to[column - 2] && from[row - 2] == to[column - 1] {
                best = best.min(costs[row - 2][column - 2] + 1);
            }
            costs[row][column] = best;
        }
    }
    costs[from.len()][to.len()]
}

/// The program: the text of all its files, joined as POSIX asks, with a newline between them. Clones share it.
#[derive(Clone, Default)]
pub struct Sources {
    text: Arc<Vec<u8>>,
    /// The name of each file, and the offset at which it begins.
    files: Vec<(String, usize)>,
    /// The offset of each line. They are found when first needed, and forgotten when a file is added.
    line_starts: OnceLock<Vec<usize>>,
    /// The offsets of characters at even distances, from which columns in long lines are counted. They last as long.
    checkpoints: OnceLock<Vec<usize>>,
}

impl Sources {
    /// Returns the offset at which the file begins.
    pub fn add(&mut self, name: String, text: &[u8]) -> usize {
        let whole = Arc::make_mut(&mut self.text);
        if !self.files.is_empty() {
            whole.push(b'\n');
        }
        let start = whole.len();
        self.files.push((name, start));
        whole.extend_from_slice(text);
        self.line_starts.take();
        self.checkpoints.take();
        start
    }

    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// The offset at which each file begins.
    pub fn file_starts(&self) -> Vec<usize> {
        self.files.iter().map(|&(_, start)| start).collect()
    }

    /// The index of the line that holds `offset`, and where it starts.
    fn line_at(&self, offset: usize) -> (usize, usize) {
        let later_starts = || memchr::memchr_iter(b'\n', &self.text).map(|end| end + 1);
        let starts = self.line_starts.get_or_init(|| std::iter::once(0).chain(later_starts()).collect());
        let index = starts.partition_point(|&start| start <= offset) - 1;
        (index, starts[index])
    }

    pub fn file_and_line(&self, position: Position) -> (&str, usize) {
        let (name, start) = &self.files[self.files.partition_point(|&(_, start)| start <= position.offset()) - 1];
        (name, self.line_at(position.offset()).0 - self.line_at(*start).0 + 1)
    }

    /// The line that holds `position`, in the parts before it and from it on, as far as an excerpt could show them.
    fn split_line(&self, position: Position) -> (Vec<char>, Vec<char>) {
        let (_, line_start) = self.line_at(position.offset());
        let before =
            &self.text[line_start.max(position.offset().saturating_sub(BYTES_READ_AT_EACH_SIDE))..position.offset()];
        let rest = &self.text[position.offset()..self.text.len().min(position.offset() + BYTES_READ_AT_EACH_SIDE)];
        let after = rest.lines().next().unwrap_or_default();
        let after = if after.len() < BYTES_READ_AT_EACH_SIDE { after.trim_ascii_end() } else { after };
        let visible = |character: char| if character.is_control() && character != '\t' { ' ' } else { character };
        let characters = |bytes: &[u8]| bytes.chars().map(visible).collect();
        (characters(before), characters(after))
    }

    /// `file:line:column`
    pub fn locate(&self, position: Position) -> String {
        let (file, line) = self.file_and_line(position);
        format!("{file}:{line}:{}", self.column(position))
    }

    /// The column of `position`, in characters, from 1.
    fn column(&self, position: Position) -> usize {
        let (_, line_start) = self.line_at(position.offset());
        let before = &self.text[line_start..position.offset()];
        if before.len() <= CHARACTERS_PER_CHECKPOINT {
            return before.chars().count() + 1;
        }
        self.characters_before(position.offset()) - self.characters_before(line_start) + 1
    }

    fn characters_before(&self, offset: usize) -> usize {
        let starts = self.text.char_indices().map(|(start, ..)| start);
        let checkpoints = self.checkpoints.get_or_init(|| starts.step_by(CHARACTERS_PER_CHECKPOINT).collect());
        let index = checkpoints.partition_point(|&checkpoint| checkpoint <= offset) - 1;
        index * CHARACTERS_PER_CHECKPOINT + self.text[checkpoints[index]..offset].chars().count()
    }

    /// The source line, with a caret under `position`.
    fn excerpt(&self, position: Position) -> String {
        let (mut before, mut after) = self.split_line(position);
        if before.len() + after.len() > 2 * CHARACTERS_SHOWN_AT_EACH_SIDE {
            if before.len() > CHARACTERS_SHOWN_AT_EACH_SIDE {
                before.splice(..before.len() - CHARACTERS_SHOWN_AT_EACH_SIDE, ['.'; 3]);
            }
            if after.len() > CHARACTERS_SHOWN_AT_EACH_SIDE {
                after.splice(CHARACTERS_SHOWN_AT_EACH_SIDE.., ['.'; 3]);
            }
        }
        let indent: String = before.iter().map(|&character| if character == '\t' { '\t' } else { ' ' }).collect();
        let line: String = before.into_iter().chain(after).collect();
        format!("    {line}\n    {indent}^\n")
    }
}
