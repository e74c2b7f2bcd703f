//! Writing rows of CSV. A cell is quoted only if it would otherwise be read back as something else.

use std::ops::Range;

use super::form::Form;
use super::{csv, utf16};
use crate::text::scan::{Lane, WINDOW, Window};
use crate::text::utf8;
use crate::value::{Text, decimal_prefix};

/// How rows are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Style {
    pub separator: u8,
    /// Whoever opens the output writes the mark.
    pub form: Form,
    /// Text that a spreadsheet would run as a formula gets an apostrophe.
    pub guards_formulas: bool,
}

impl Style {
    pub const CSV: Self = Self { separator: b',', form: Form::PLAIN, guards_formulas: false };
    pub const TSV: Self = Self { separator: b'\t', ..Self::CSV };
    pub const SPREADSHEET: Self =
        Self { separator: b',', form: Form { mark: utf8::BYTE_ORDER_MARK, line_end: b"\r\n" }, guards_formulas: true };
}

/// One row in the making.
pub struct Row {
    style: Style,
    /// The cells so far, each with a separator after it.
    bytes: Vec<u8>,
}

impl Row {
    /// `room` is a buffer to use again.
    #[inline]
    pub fn new(style: Style, mut room: Vec<u8>) -> Self {
        room.clear();
        Self { style, bytes: room }
    }

    /// The row with its line end.
    #[inline]
    pub fn finish(mut self) -> Vec<u8> {
        // One empty cell must not read back as a row of none.
        if self.bytes.pop().is_some() && self.bytes.is_empty() {
            self.bytes.extend_from_slice(b"\"\"");
        }
        for &byte in self.style.form.line_end {
            self.bytes.push(byte);
        }
        self.bytes
    }

    /// The plain path to a cell.
    #[inline]
    pub fn add(&mut self, cell: &Text) {
        let is_guarded = self.style.guards_formulas && is_formula(cell.bytes());
        if is_guarded || self.needs_quotes(cell) {
            self.add_with_care(cell, is_guarded);
        } else {
            cell.append_to(&mut self.bytes);
        }
        self.bytes.push(self.style.separator);
    }

    #[inline(always)]
    fn needs_quotes(&self, cell: &Text) -> bool {
        let separator = self.style.separator;
        let marks = |lane: Lane| quote_or_line_end(lane).or(lane.equal(separator));
        let holds_any = match cell.as_inline() {
            Some((word, length)) => marks(Lane::load(&word.to_le_bytes())).mask() & ((1 << length) - 1) != 0,
            None => find(cell, 0, marks) < cell.len(),
        };
        holds_any || self.bytes.is_empty() && starts_with_mark(cell.bytes())
    }

    #[inline(never)]
    fn add_with_care(&mut self, cell: &Text, is_guarded: bool) {
        let is_quoted = !is_guarded || self.needs_quotes(cell);
        self.bytes.extend(is_quoted.then_some(b'"'));
        self.bytes.extend(is_guarded.then_some(b'\''));
        let mut start = 0;
        while start < cell.len() {
            let quote = find(cell, start, |lane| lane.equal(b'"'));
            self.bytes.extend_from_slice(&cell.bytes()[start..quote]);
            if quote < cell.len() {
                self.bytes.extend_from_slice(b"\"\"");
            }
            start = quote + 1;
        }
        self.bytes.extend(is_quoted.then_some(b'"'));
    }

    /// Whether [`Self::add_copies`] can take the fields of this record of CSV.
    #[inline]
    pub(super) fn can_copy(&self, line: &Text, separator: u8) -> bool {
        separator == self.style.separator && !self.style.guards_formulas && !starts_with_mark(line.bytes())
    }

    /// The fast path to a record's fields: each run of those that stand in `line` just as [`Self::add`] would
    /// write them is copied at once. A field without a span has been assigned, and `assigned` gives it by its index.
    #[inline]
    pub(super) fn add_copies(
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
                    csv::field(line, span)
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
    pub(super) fn into_record(self) -> Vec<u8> {
        Self { style: Style { form: Form { mark: b"", line_end: b"" }, ..self.style }, ..self }.finish()
    }
}

#[inline(always)]
fn quote_or_line_end(lane: Lane) -> Lane {
    lane.equal(b'"').or(lane.equal(b'\n')).or(lane.equal(b'\r'))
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
fn starts_with_mark(cell: &[u8]) -> bool {
    let is_marked = || cell.starts_with(utf8::BYTE_ORDER_MARK) || utf16::MARKS.iter().any(|it| cell.starts_with(&it.0));
    cell.first() >= utf8::BYTE_ORDER_MARK.first() && is_marked()
}

fn is_formula(cell: &[u8]) -> bool {
    match cell {
        [b'+' | b'-', rest @ ..] => decimal_prefix(rest).is_none_or(|(_, length)| length < rest.len()),
        [b'=' | b'@' | b'\t' | b'\r', ..] => true,
        _ => false,
    }
}
