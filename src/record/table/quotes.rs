//! What a quote means in a table that is not plain CSV, and finding the cells of such a record.
//!
//! Some quotes open a cell only *tentatively*: if the next quote that is not doubled also ends a cell. Otherwise they
//! are text, and so cannot take another cell or row.

use std::ops::Range;

use super::cells;
use crate::text::scan::{WINDOW, Window, take_lowest};
use crate::value::Text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quotes {
    /// A quote opens at the start of a field, and is doubled inside it.
    Standard,
    /// Under a header: blanks may stand around a quoted cell. A quote after blanks is tentative.
    Padded,
    /// Tab-separated values, which are mostly not quoted: every quote is tentative.
    Tentative,
    /// As `Padded`, and inside quotes this byte escapes a quote or itself.
    Escaped(u8),
    /// A quote is text like any other.
    Text,
}

/// All that decides where the records of a table end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CsvSyntax {
    pub separator: u8,
    pub quotes: Quotes,
    /// A line that starts so is no record.
    pub comment: Option<&'static [u8]>,
}

impl CsvSyntax {
    pub const STANDARD: Self = Self { separator: b',', quotes: Quotes::Standard, comment: None };
    /// Lines, whatever they hold.
    pub const LINES: Self = Self { quotes: Quotes::Text, ..Self::STANDARD };

    /// Between tabs, quotes are tentative unless a setting has said what they mean.
    pub fn with_separator(self, separator: u8) -> Self {
        let is_tentative = separator == b'\t' && self.quotes.reads_standard_cells();
        Self { separator, quotes: if is_tentative { Quotes::Tentative } else { self.quotes }, ..self }
    }

    pub fn is_comment(&self, line: &[u8]) -> bool {
        self.comment.is_some_and(|start| line.starts_with(start))
    }
}

type Spans = Vec<Range<usize>>;

impl Quotes {
    pub fn escape(self) -> Option<u8> {
        if let Self::Escaped(byte) = self { Some(byte) } else { None }
    }

    /// Whether blanks around a quoted cell are no part of it.
    pub fn allows_blanks(self, separator: u8) -> bool {
        !matches!(self, Self::Standard | Self::Text) && !matches!(separator, b' ' | b'\t')
    }

    /// Whether a cell that the writer has quoted, or left bare, reads back the same.
    #[inline]
    pub fn reads_standard_cells(self) -> bool {
        !matches!(self, Self::Escaped(_) | Self::Text)
    }

    /// As [`cells::split`].
    #[inline(always)]
    pub fn split(self, record: &Text, separator: u8, start: usize, wanted: usize, spans: &mut Spans) -> Option<usize> {
        match self {
            Self::Standard => cells::split(record, separator, start, wanted, spans),
            Self::Padded => Self::split_quickly::<true>(record, separator, start, wanted, spans),
            Self::Tentative => Self::split_quickly::<false>(record, separator, start, wanted, spans),
            _ => self.split_plainly(record.bytes(), separator, start, wanted, spans),
        }
    }

    /// The fast path for padded or else tentative quotes. It goes on while the cells are those of standard CSV.
    #[inline(always)]
    fn split_quickly<const IS_PADDED: bool>(
        record: &Text,
        separator: u8,
        mut start: usize,
        wanted: usize,
        spans: &mut Spans,
    ) -> Option<usize> {
        let (padded, length) = (record.padded(), record.len());
        let is_bare = |first: u8| if IS_PADDED { !may_be_quoted(first) } else { first != b'"' };
        let mut base = start;
        while base < length {
            let mut separators = Window::new(padded, base, length).equal(separator);
            while separators != 0 {
                let end = base + take_lowest(&mut separators);
                let first = padded[start];
                if is_bare(first) || first == b'"' && cells::is_closed(&padded[start + 1..end]) {
                    spans.push(start..end);
                    start = end + 1;
                    if spans.len() >= wanted {
                        return Some(start);
                    }
                } else if !IS_PADDED || first != b'"' || padded[end - 1] == b' ' {
                    let quotes = if IS_PADDED { Self::Padded } else { Self::Tentative };
                    return quotes.split_plainly(record.bytes(), separator, start, wanted, spans);
                }
            }
            base += WINDOW;
        }
        spans.push(start..length);
        None
    }

    /// The plain path. A span holds its cell's quotes and the blanks around them.
    #[inline(never)]
    pub fn split_plainly(
        self,
        record: &[u8],
        separator: u8,
        mut start: usize,
        wanted: usize,
        spans: &mut Spans,
    ) -> Option<usize> {
        loop {
            let end = start + self.cell_length(&record[start..], separator);
            spans.push(start..end);
            if end == record.len() {
                return None;
            }
            start = end + 1;
            if spans.len() >= wanted {
                return Some(start);
            }
        }
    }

    /// The length of the cell with which `rest` starts.
    fn cell_length(self, rest: &[u8], separator: u8) -> usize {
        let next_separator = |from: usize| memchr::memchr(separator, &rest[from..]).map_or(rest.len(), |at| from + at);
        let opening = self.leading_blanks(rest, separator);
        if self == Self::Text || rest.get(opening) != Some(&b'"') {
            return next_separator(0);
        }
        if opening == 0 && matches!(self, Self::Standard | Self::Padded) {
            let mut end = next_separator(0);
            while end < rest.len() && !cells::is_closed(self.trimmed_end(&rest[1..end], separator)) {
                end = next_separator(end + 1);
            }
            return end;
        }
        let is_tentative = opening > 0 || self == Self::Tentative;
        let Some(closing) = self.closing_quote(rest, opening + 1) else {
            return if is_tentative { next_separator(0) } else { rest.len() };
        };
        let end = closing + 1 + self.leading_blanks(&rest[closing + 1..], separator);
        let ends_cell = rest.get(end).is_none_or(|&byte| byte == separator);
        next_separator(if is_tentative && !ends_cell { 0 } else { end })
    }

    /// The first quote from `offset` on that is neither doubled nor escaped.
    fn closing_quote(self, bytes: &[u8], mut offset: usize) -> Option<usize> {
        loop {
            offset += memchr::memchr2(b'"', self.escape().unwrap_or(b'"'), bytes.get(offset..)?)?;
            if bytes[offset] == b'"' && bytes.get(offset + 1) != Some(&b'"') {
                return Some(offset);
            }
            offset += 2;
        }
    }

    fn leading_blanks(self, bytes: &[u8], separator: u8) -> usize {
        if self.allows_blanks(separator) { bytes.iter().take_while(|&&byte| byte == b' ').count() } else { 0 }
    }

    fn trimmed_end(self, mut bytes: &[u8], separator: u8) -> &[u8] {
        while let (true, [rest @ .., b' ']) = (self.allows_blanks(separator), bytes) {
            bytes = rest;
        }
        bytes
    }

    /// Where the quotes of a cell are, with what is between them, if they are just as they should be.
    pub fn quoted_part(self, cell: &[u8], separator: u8) -> Option<Range<usize>> {
        let part = self.leading_blanks(cell, separator)..self.trimmed_end(cell, separator).len();
        let opens = self != Self::Text && cell.get(part.start) == Some(&b'"');
        (opens && self.closing_quote(cell, part.start + 1) == Some(part.end - 1)).then_some(part)
    }

    /// The value of the cell that `split` found at `span`, whose first byte [`may_be_quoted`].
    #[inline(never)]
    pub fn cell(self, record: &Text, separator: u8, span: Range<usize>) -> Text {
        match (self, &record.bytes()[span.clone()]) {
            (Self::Standard, [b'"', ..]) | (Self::Padded, [b'"', .., b'"']) => cells::unquoted(record, span),
            _ => self.unquoted(record, separator, span),
        }
    }

    #[inline(never)]
    fn unquoted(self, record: &Text, separator: u8, span: Range<usize>) -> Text {
        let cell = &record.bytes()[span.clone()];
        let part = match self.quoted_part(cell, separator) {
            Some(part) => part,
            None if !cell.starts_with(b"\"") || matches!(self, Self::Tentative | Self::Text) => {
                return record.slice(span);
            }
            None => return cells::unquoted(record, span),
        };
        let Self::Escaped(escape) = self else {
            return cells::unquoted(record, span.start + part.start..span.start + part.end);
        };
        let (mut value, mut inside) = (Vec::new(), &cell[part.start + 1..part.end - 1]);
        while let [byte, rest @ ..] = inside {
            inside = rest;
            match rest {
                [next, after @ ..] if [b'"', escape].contains(byte) && [b'"', escape].contains(next) => {
                    value.push(*next);
                    inside = after;
                }
                _ => value.push(*byte),
            }
        }
        Text::new(&value)
    }

    /// Whether a cell, as it stands, leaves alone what is written after it. See [`cells::is_open`].
    pub fn can_stand(self, cell: &[u8], separator: u8, is_last: bool) -> bool {
        let opening = self.leading_blanks(cell, separator);
        match self {
            _ if cell.get(opening) != Some(&b'"') => true,
            Self::Text => true,
            Self::Standard | Self::Padded if opening == 0 => {
                !cells::is_open(self.trimmed_end(cell, separator), is_last)
            }
            _ => self.closing_quote(cell, opening + 1).is_some(),
        }
    }

    /// How such a table spells a cell, where that is not the way of standard CSV.
    pub fn spelling(self, value: &[u8], separator: u8) -> Option<Vec<u8>> {
        let holds_separator = value.iter().any(|byte| [separator, b'\r', b'\n'].contains(byte));
        match self {
            Self::Text if !holds_separator => Some(value.to_vec()),
            Self::Escaped(escape) if holds_separator || value.iter().any(|byte| [b'"', escape].contains(byte)) => {
                let mut cell = vec![b'"'];
                for &byte in value {
                    if byte == b'"' || byte == escape {
                        cell.push(escape);
                    }
                    cell.push(byte);
                }
                cell.push(b'"');
                Some(cell)
            }
            _ => None,
        }
    }
}

/// Whether the first byte of a cell is a quote or a blank, which differ in one bit.
#[inline(always)]
pub fn may_be_quoted(first: u8) -> bool {
    first | (b'"' ^ b' ') == b'"'
}
