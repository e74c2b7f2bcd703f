//! Finding fields, for records and for `split`. It stops at the last field wanted, and can resume.
//!
//! Which splitter a value of `FS` means, also between paragraphs, is decided in `eval::state::settings`.

use std::ops::{ControlFlow, Range};
use std::rc::Rc;

use super::table::cells;
use super::table::quotes::{Quotes, may_be_quoted};
use crate::dispatch::sparse;
use crate::regex::Regex;
use crate::text::Encoding;
use crate::text::byte_set::ByteSet;
use crate::text::literal::Literal;
use crate::text::scan::{WINDOW, Window, take_lowest};
use crate::value::{Text, Value};

#[derive(Clone)]
#[repr(u16)]
pub enum Splitter {
    /// Runs of spaces, tabs and newlines separate, and are ignored at both ends.
    Blanks = sparse(0),
    Byte(u8) = sparse(1),
    /// Each member separates.
    Set(Rc<ByteSet>) = sparse(2),
    /// Each run of members separates.
    Runs(Rc<ByteSet>) = sparse(3),
    Regex(Rc<Regex>) = sparse(4),
    /// Every character is a field.
    Characters(Encoding) = sparse(5),
    Csv(u8, Quotes) = sparse(6),
    /// `FIELDWIDTHS`: for each field, how many characters to skip and how many to take.
    Widths(Rc<[(usize, usize)]>, Encoding) = sparse(7),
    /// `FPAT`: each match is a field.
    Content(Rc<Regex>, Encoding) = sparse(8),
    /// Several bytes in a row.
    Literal(Rc<Literal>) = sparse(9),
}

/// Where splitting goes on: the offset of the rest of the text, or `None` when there is no more.
pub type Rest = Option<usize>;

type Spans = Vec<Range<usize>>;

impl Splitter {
    /// Expressions such as `[,;]`, `[ \t]+` and `::` are split by a vector scan, with no search for each match.
    pub fn from_regex(regex: Rc<Regex>) -> Self {
        match regex.as_one_set().filter(|set| !set.is_wide) {
            Some(set) if set.is_repeated => Self::Runs(Rc::new(set.bytes.clone())),
            Some(set) => Self::Set(Rc::new(set.bytes.clone())),
            None => regex.as_literal().cloned().map_or(Self::Regex(regex), Self::Literal),
        }
    }

    /// Reads `FIELDWIDTHS`. Each word is a width, `skipped:width`, or at the end `*` for the rest.
    pub fn from_widths(text: &[u8], encoding: Encoding) -> Option<Self> {
        let words: Vec<&str> = str::from_utf8(text).ok()?.split_ascii_whitespace().collect();
        let positive = |digits: &str| digits.parse().ok().filter(|&count: &usize| count > 0);
        let mut widths = Vec::new();
        for (index, &word) in words.iter().enumerate() {
            let (skipped, width) = match word.split_once(':') {
                Some((skipped, width)) => (positive(skipped)?, width),
                None => (0, word),
            };
            let takes_rest = width == "*" && index + 1 == words.len();
            widths.push((skipped, if takes_rest { usize::MAX } else { positive(width)? }));
        }
        Some(Self::Widths(widths.into(), encoding))
    }

    /// Adds the spans of the fields from `start` on, until there are at least `wanted`.
    #[inline(always)]
    pub fn split(&self, text: &Text, start: usize, wanted: usize, spans: &mut Spans) -> Rest {
        match self {
            _ if text.is_empty() => None,
            Self::Blanks => split_at_blanks(text, start, wanted, spans),
            Self::Byte(byte) => split_at_byte(*byte, text, start, wanted, spans),
            Self::Csv(separator, Quotes::Standard) => cells::split(text, *separator, start, wanted, spans),
            Self::Csv(separator, Quotes::Tentative) => split_tentatively(*separator, text, start, wanted, spans),
            Self::Csv(separator, quotes) => split_cells(*separator, *quotes, text, start, wanted, spans),
            _ => self.split_otherwise(text, start, wanted, spans),
        }
    }

    /// Adds the spans of all the fields, without a call for the usual rows of tables. A bare one has no quoted cell.
    #[inline(always)]
    pub fn split_whole(&self, text: &Text, is_bare: bool, spans: &mut Spans) {
        let (padded, length) = (text.padded(), text.len());
        let byte = match *self {
            _ if length == 0 => return,
            Self::Csv(separator, _) if is_bare => separator,
            Self::Csv(separator, Quotes::Padded) => {
                Quotes::Padded.split(text, separator, 0, usize::MAX, spans);
                return;
            }
            Self::Byte(byte) => byte,
            _ => {
                self.split(text, 0, usize::MAX, spans);
                return;
            }
        };
        at_each(|base| Window::new(padded, base, length).equal(byte), 0..length, usize::MAX, spans);
    }

    #[inline(never)]
    fn split_otherwise(&self, text: &Text, start: usize, wanted: usize, spans: &mut Spans) -> Rest {
        let (padded, length) = (text.padded(), text.len());
        match self {
            Self::Blanks | Self::Byte(_) | Self::Csv(..) => self.split(text, start, wanted, spans),
            Self::Set(set) => at_each(|base| set.mask(padded, base, length), start..length, wanted, spans),
            Self::Runs(set) => {
                if start == 0 && set.contains(padded[0]) {
                    spans.push(0..0);
                }
                let rest = between_runs(|base| set.mask(padded, base, length), start..length, wanted, spans);
                if rest.is_none() && set.contains(padded[length - 1]) {
                    spans.push(length..length);
                }
                rest
            }
            Self::Literal(literal) => at_literal(literal, text, start, wanted, spans),
            Self::Regex(regex) => at_matches(regex, text, start, wanted, spans),
            Self::Content(regex, encoding) => by_content(regex, *encoding, text.bytes(), start, wanted, spans),
            Self::Characters(encoding) => into_characters(*encoding, text.bytes(), start, wanted, spans),
            Self::Widths(widths, encoding) => {
                by_widths(widths, *encoding, text.bytes(), spans);
                None
            }
        }
    }

    #[inline]
    pub fn has_quotes(&self) -> bool {
        matches!(self, Self::Csv(..))
    }

    /// The value of the field that `split` found at `span`.
    #[inline(always)]
    pub fn field(&self, text: &Text, span: Range<usize>) -> Value {
        self.cell(text, span).into_input().into()
    }

    /// The text of the field that `split` found at `span`.
    #[inline(always)]
    pub fn cell(&self, text: &Text, span: Range<usize>) -> Text {
        match *self {
            Self::Csv(separator, quotes) if text.padded().get(span.start).is_some_and(|&it| may_be_quoted(it)) => {
                quotes.cell(text, separator, span)
            }
            _ => text.slice(span),
        }
    }

    /// Whether some field is not blank, as far as that can be told without splitting.
    #[inline(always)]
    pub fn surely_has_data(&self, text: &Text) -> bool {
        // White space and the quote come before all the other printing characters but `!`.
        let is_data = |byte: u8| byte > b'"';
        match self {
            Self::Csv(separator, _) | Self::Byte(separator) => {
                text.bytes().iter().any(|&it| is_data(it) && it != *separator)
            }
            Self::Blanks => text.bytes().iter().any(|&it| is_data(it)),
            Self::Set(set) | Self::Runs(set) => text.bytes().iter().any(|&it| is_data(it) && !set.contains(it)),
            _ => false,
        }
    }

    /// Adds the values of all the fields, which may be views of `text`. `spans` is scratch space, which stays small.
    #[inline]
    pub fn split_into(&self, text: &Text, spans: &mut Spans, values: &mut Vec<Value>) {
        match self {
            // To OpenBSD's awk an empty record has no fields, but an empty string is one empty CSV field.
            Self::Csv(..) if text.is_empty() => return values.push(Text::EMPTY.into()),
            Self::Characters(encoding) if *encoding == Encoding::Bytes || text.bytes().is_ascii() => {
                return text.append_bytes_as_input(values);
            }
            _ => {}
        }
        let mut rest = Some(0);
        while let Some(start) = rest {
            spans.clear();
            rest = self.split(text, start, 1024, spans);
            if self.has_quotes() {
                self.append_cells(text, spans, values);
            } else {
                text.append_slices_as_input(spans, values);
            }
        }
    }

    #[inline(never)]
    fn append_cells(&self, text: &Text, spans: &Spans, values: &mut Vec<Value>) {
        values.extend(spans.iter().map(|span| self.field(text, span.clone())));
    }
}

#[inline(never)]
fn split_at_blanks(text: &Text, start: usize, wanted: usize, spans: &mut Spans) -> Rest {
    let (padded, length) = (text.padded(), text.len());
    let blanks = |base| {
        Window::new(padded, base, length).mask(|lane| lane.equal(b' ').or(lane.equal(b'\t')).or(lane.equal(b'\n')))
    };
    between_runs(blanks, start..length, wanted, spans)
}

#[inline(never)]
fn split_at_byte(byte: u8, text: &Text, start: usize, wanted: usize, spans: &mut Spans) -> Rest {
    let (padded, length) = (text.padded(), text.len());
    at_each(|base| Window::new(padded, base, length).equal(byte), start..length, wanted, spans)
}

#[inline(never)]
fn split_tentatively(separator: u8, text: &Text, start: usize, wanted: usize, spans: &mut Spans) -> Rest {
    Quotes::Tentative.split(text, separator, start, wanted, spans)
}

#[inline(never)]
fn split_cells(separator: u8, quotes: Quotes, text: &Text, start: usize, wanted: usize, spans: &mut Spans) -> Rest {
    quotes.split(text, separator, start, wanted, spans)
}

/// Ends a field at every byte that `separators` marks in the window at a given offset.
#[inline]
fn at_each(separators: impl Fn(usize) -> u64, range: Range<usize>, wanted: usize, spans: &mut Spans) -> Rest {
    let (mut start, mut base) = (range.start, range.start);
    while base < range.end {
        let mut ends = separators(base);
        while ends != 0 {
            let end = base + take_lowest(&mut ends);
            spans.push(start..end);
            start = end + 1;
            if spans.len() >= wanted {
                return Some(start);
            }
        }
        base += WINDOW;
    }
    spans.push(start..range.end);
    None
}

/// Makes a field of every run of bytes that `separators` leaves unmarked.
#[inline]
fn between_runs(separators: impl Fn(usize) -> u64, range: Range<usize>, wanted: usize, spans: &mut Spans) -> Rest {
    let mut base = range.start;
    // The start of a field that runs on from the window before.
    let mut open = None;
    while base <= range.end {
        let valid = if range.end - base >= WINDOW { u64::MAX } else { (1 << (range.end - base)) - 1 };
        let inside = !separators(base) & valid;
        let mut edges = inside ^ (inside << 1 | u64::from(open.is_some()));
        while edges != 0 {
            let start = open.take().unwrap_or_else(|| base + take_lowest(&mut edges));
            if edges == 0 {
                open = Some(start);
                break;
            }
            let end = base + take_lowest(&mut edges);
            spans.push(start..end);
            if spans.len() >= wanted {
                return Some(end);
            }
        }
        base += WINDOW;
    }
    None
}

#[inline(never)]
fn at_literal(literal: &Literal, text: &Text, mut start: usize, wanted: usize, spans: &mut Spans) -> Rest {
    let flow = literal.for_each(text.padded(), start..text.len(), |offset| {
        end_field(offset..offset + literal.length, &mut start, wanted, spans)
    });
    end_search(flow, start..text.len(), spans)
}

#[inline(never)]
fn at_matches(regex: &Regex, text: &Text, mut start: usize, wanted: usize, spans: &mut Spans) -> Rest {
    let flow =
        regex.for_each_separator(text.padded(), start..text.len(), |found| end_field(found, &mut start, wanted, spans));
    end_search(flow, start..text.len(), spans)
}

/// Adds the field from `start` to a separator, and moves `start` past that. It breaks off when there are enough.
#[inline(always)]
fn end_field(separator: Range<usize>, start: &mut usize, wanted: usize, spans: &mut Spans) -> ControlFlow<()> {
    spans.push(*start..separator.start);
    *start = separator.end;
    if spans.len() >= wanted { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
}

/// The `rest` is the last field, unless the search for separators has broken off.
#[inline]
fn end_search(flow: ControlFlow<()>, rest: Range<usize>, spans: &mut Spans) -> Rest {
    if flow.is_break() {
        return Some(rest.start);
    }
    spans.push(rest);
    None
}

/// As in gawk, each search sees only the rest of the text, and an empty match directly after a field
/// does not count: a character is passed over as the separator.
fn by_content(
    regex: &Regex,
    encoding: Encoding,
    bytes: &[u8],
    mut start: usize,
    wanted: usize,
    spans: &mut Spans,
) -> Rest {
    let find = |from: usize| regex.find(&bytes[from..], 0).map(|found| from + found.start..from + found.end);
    while start < bytes.len() {
        if spans.len() >= wanted {
            return Some(start);
        }
        let is_first = start == 0 && spans.is_empty();
        let mut found = find(start)?;
        if found.end == start && !is_first {
            found = find(encoding.step(bytes, start))?;
        }
        start = found.end;
        spans.push(found);
    }
    None
}

fn into_characters(encoding: Encoding, bytes: &[u8], mut start: usize, wanted: usize, spans: &mut Spans) -> Rest {
    let rest = &bytes[start..bytes.len().min(start.saturating_add(wanted.saturating_sub(spans.len())))];
    if encoding == Encoding::Bytes || rest.is_ascii() {
        spans.extend((start..start + rest.len()).map(|offset| offset..offset + 1));
        start += rest.len();
    }
    while start < bytes.len() && spans.len() < wanted {
        let end = encoding.step(bytes, start);
        spans.push(start..end);
        start = end;
    }
    (start < bytes.len()).then_some(start)
}

fn by_widths(widths: &[(usize, usize)], encoding: Encoding, bytes: &[u8], spans: &mut Spans) {
    let after = |offset: usize, count: usize| offset + encoding.advance(&bytes[offset..], count).0;
    let mut end = 0;
    for &(skipped, width) in widths {
        if end == bytes.len() {
            break;
        }
        let start = after(end, skipped);
        end = after(start, width);
        spans.push(start..end);
    }
}
