//! Writing rows of CSV. Unless asked otherwise, a cell is quoted only if it would be read back as something else.

use std::ops::Range;

use super::form::Form;
use super::utf16;
use crate::text::scan::{Lane, WINDOW, Window};
use crate::text::utf8;
use crate::value::{Text, Value, decimal_prefix, has_decimal_comma};

/// How rows are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Style {
    pub separator: u8,
    /// The line end, and the byte order mark, which whoever opens the output must write.
    pub form: Form,
    /// Text that a spreadsheet would run as a formula gets an apostrophe.
    pub guards_formulas: bool,
    pub quoting: Quoting,
    /// A field that was not assigned is written as it stands in its record, with or without quotes.
    pub keeps_cells: bool,
}

/// Which cells are written in quotes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quoting {
    /// Those that would otherwise be read back as something else.
    Minimal,
    None,
    All,
}

impl Style {
    pub const CSV: Self = Self {
        separator: b',',
        form: Form::PLAIN,
        guards_formulas: false,
        quoting: Quoting::Minimal,
        keeps_cells: false,
    };
    pub const TSV: Self = Self { separator: b'\t', ..Self::CSV };
    pub const SPREADSHEET: Self =
        Self { form: Form { bom: utf8::BYTE_ORDER_MARK, line_end: b"\r\n" }, guards_formulas: true, ..Self::CSV };
}

/// One row in the making.
pub struct Row {
    style: Style,
    /// The cells so far, each with a separator after it.
    bytes: Vec<u8>,
    /// A cell is written as it is, unless it needs quotes.
    is_minimal: bool,
    /// Under [`Quoting::None`], a cell holds the separator or a line end.
    has_broken_cell: bool,
}

impl Row {
    /// Starts a row in `buffer`, which is cleared and reused.
    #[inline]
    pub fn new(style: Style, mut buffer: Vec<u8>) -> Self {
        buffer.clear();
        let is_minimal = !style.guards_formulas && style.quoting == Quoting::Minimal;
        Self { style, bytes: buffer, is_minimal, has_broken_cell: false }
    }

    /// The row with its line end.
    #[inline]
    pub fn finish(mut self) -> Vec<u8> {
        // One empty cell must not read back as a row of none.
        if self.bytes.pop().is_some() && self.bytes.is_empty() && self.style.quoting != Quoting::None {
            self.bytes.extend_from_slice(b"\"\"");
        }
        for &byte in self.style.form.line_end {
            self.bytes.push(byte);
        }
        self.bytes
    }

    #[inline]
    pub fn style(&self) -> &Style {
        &self.style
    }

    /// Whether a cell will be read back as several, for want of quotes.
    #[inline]
    pub fn has_broken_cell(&self) -> bool {
        self.has_broken_cell
    }

    /// Adds a cell that already has the quotes that it is to have.
    pub fn add_verbatim(&mut self, cell: &[u8]) {
        self.bytes.extend_from_slice(cell);
        self.bytes.push(self.style.separator);
    }

    /// Adds a cell, with quotes if it needs them. This is the plain path.
    #[inline(always)]
    pub fn add(&mut self, cell: &Text) {
        if !self.is_minimal {
            self.add_as_asked(cell);
        } else if self.needs_quotes(cell, false) {
            self.add_escaped(cell, true, false);
        } else {
            cell.append_to(&mut self.bytes);
        }
        self.bytes.push(self.style.separator);
    }

    #[inline(always)]
    fn needs_quotes(&self, cell: &Text, is_guarded: bool) -> bool {
        let separator = self.style.separator;
        contains(cell, |lane| quote_or_line_end(lane).or(lane.equal(separator)))
            || self.bytes.is_empty() && !is_guarded && starts_with_bom(cell.bytes())
    }

    #[inline(never)]
    fn add_as_asked(&mut self, cell: &Text) {
        let is_guarded = self.style.guards_formulas && is_formula(cell.bytes());
        let separator = self.style.separator;
        let is_quoted = match self.style.quoting {
            Quoting::Minimal => self.needs_quotes(cell, is_guarded) || is_guarded && separator == b'\'',
            Quoting::All => true,
            Quoting::None => {
                self.has_broken_cell |= contains(cell, |lane| line_end(lane).or(lane.equal(separator)));
                false
            }
        };
        if is_quoted || is_guarded {
            self.add_escaped(cell, is_quoted, is_guarded)
        } else {
            cell.append_to(&mut self.bytes)
        }
    }

    #[inline(never)]
    fn add_escaped(&mut self, cell: &Text, is_quoted: bool, is_guarded: bool) {
        if is_quoted {
            self.bytes.push(b'"');
        }
        if is_guarded {
            self.bytes.push(b'\'');
        }
        if is_quoted && contains(cell, quote) {
            self.add_doubling_quotes(cell);
        } else {
            cell.append_to(&mut self.bytes);
        }
        if is_quoted {
            self.bytes.push(b'"');
        }
    }

    fn add_doubling_quotes(&mut self, cell: &Text) {
        let mut start = 0;
        loop {
            let end = find(cell, start, quote);
            self.bytes.extend_from_slice(&cell.bytes()[start..end]);
            if end == cell.len() {
                return;
            }
            self.bytes.extend_from_slice(b"\"\"");
            start = end + 1;
        }
    }

    /// Whether [`Self::add_if_bare`] and [`Self::add_copies`] can take the fields of this record of CSV.
    #[inline]
    pub fn can_copy(&self, line: &Text, separator: u8) -> bool {
        separator == self.style.separator && self.is_minimal && !starts_with_bom(line.bytes())
    }

    /// The fastest path: a record without quotes or line ends need not even be split. Says whether it was one.
    #[inline]
    pub fn add_if_bare(&mut self, line: &Text) -> bool {
        let is_bare = !line.is_empty() && !contains(line, quote_or_line_end);
        if is_bare {
            line.append_to(&mut self.bytes);
            self.bytes.push(self.style.separator);
        }
        is_bare
    }

    /// The fast path to a record's fields: each run of those that stand in `line` just as [`Self::add`] would
    /// write them is copied at once. A field without a span has been assigned. `assigned` gives any by its index.
    #[inline]
    pub fn add_copies(
        &mut self,
        line: &Text,
        spans: impl Iterator<Item = Option<Range<usize>>>,
        assigned: impl Fn(usize) -> Text,
    ) {
        let bytes = line.bytes();
        // A field that ends by here holds nothing that calls for quotes.
        let mut plain_end = find(line, 0, quote_or_line_end);
        let mut run: Option<Range<usize>> = None;
        for (index, span) in spans.enumerate() {
            let cell = match span {
                Some(span) => {
                    let is_plain = span.end <= plain_end;
                    if !is_plain {
                        plain_end = find(line, span.end, quote_or_line_end);
                    }
                    if is_plain || self.is_quoted_as_needed(line, span.clone()) {
                        run.get_or_insert(span.clone()).end = span.end;
                        continue;
                    }
                    assigned(index)
                }
                None => assigned(index),
            };
            self.add_run(bytes, run.take());
            self.add(&cell);
        }
        self.add_run(bytes, run);
    }

    #[inline(always)]
    fn add_run(&mut self, line: &[u8], run: Option<Range<usize>>) {
        if let Some(run) = run {
            self.bytes.extend_from_slice(&line[run]);
            self.bytes.push(self.style.separator);
        }
    }

    /// Whether a field is in quotes, needs them, and has every quote inside doubled. It errs towards "no".
    #[inline]
    fn is_quoted_as_needed(&self, line: &Text, span: Range<usize>) -> bool {
        if span.len() > WINDOW || !matches!(line.bytes()[span.clone()], [b'"', .., b'"']) {
            return false;
        }
        let inside = Window::new(line.padded(), span.start + 1, span.end - 1);
        let mut quotes = inside.equal(b'"');
        if quotes == 0 {
            return inside.equal(self.style.separator) != 0;
        }
        while quotes != 0 {
            let pair = 0b11 << quotes.trailing_zeros();
            if quotes & pair != pair {
                return false;
            }
            quotes ^= pair;
        }
        true
    }

    /// The cells without a line end, as `$0`.
    pub fn into_record(self) -> Vec<u8> {
        Self { style: Style { form: Form { bom: b"", line_end: b"" }, ..self.style }, ..self }.finish()
    }
}

#[inline(always)]
fn quote(lane: Lane) -> Lane {
    lane.equal(b'"')
}

#[inline(always)]
fn line_end(lane: Lane) -> Lane {
    lane.equal(b'\n').or(lane.equal(b'\r'))
}

#[inline(always)]
fn quote_or_line_end(lane: Lane) -> Lane {
    quote(lane).or(line_end(lane))
}

/// Whether `marks` marks any byte.
#[inline(always)]
fn contains(text: &Text, marks: impl Fn(Lane) -> Lane) -> bool {
    match text.as_inline() {
        Some((word, length)) => marks(Lane::load(&word.to_le_bytes())).mask() & ((1 << length) - 1) != 0,
        None => find(text, 0, marks) < text.len(),
    }
}

/// The offset of the first byte from `start` on that `marks` marks, or else the length.
#[inline(always)]
fn find(text: &Text, mut start: usize, marks: impl Fn(Lane) -> Lane) -> usize {
    let (padded, length) = (text.padded(), text.len());
    while start < length {
        let found = Window::new(padded, start, length).mask(&marks);
        if found != 0 {
            return start + found.trailing_zeros() as usize;
        }
        start += WINDOW;
    }
    length
}

/// At the start of a file, a reader would take these bytes for a byte order mark.
#[inline]
fn starts_with_bom(cell: &[u8]) -> bool {
    let has_bom = || cell.starts_with(utf8::BYTE_ORDER_MARK) || utf16::BOMS.iter().any(|it| cell.starts_with(&it.0));
    cell.first() >= utf8::BYTE_ORDER_MARK.first() && has_bom()
}

fn is_formula(cell: &[u8]) -> bool {
    match cell {
        [b'+' | b'-', ..]
            if has_decimal_comma() && Value::from(Text::new(cell).into_input()).to_numeric().is_some() =>
        {
            false
        }
        [b'+' | b'-', rest @ ..] => decimal_prefix(rest).is_none_or(|(_, length)| length < rest.len()),
        [b'=' | b'@' | b'\t' | b'\r', ..] => true,
        _ => false,
    }
}
