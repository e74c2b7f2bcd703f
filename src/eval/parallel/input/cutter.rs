//! Where records end, found without reading from the start of the input.
//!
//! In CSV a cut is a guess, made as if every quote opened or closed a cell. A chunk that ends inside a cell
//! gives its reader a quote that is never closed, so a wrong guess is always a fallback.
//!
//! Each method takes a `span` of some `bytes`. Those before the span are its context, and `WINDOW` more must follow it.

use std::ops::Range;

use memchr::memmem;

use crate::eval::parallel::support::{LONGEST_LITERAL, literal_of};
use crate::record::{Quotes, RecordSeparator, quote_parity};
use crate::text::Encoding;
use crate::text::scan::{WINDOW, Window, count_equal};

/// So many bytes before a span are enough to tell whether a separator that ends in it is a true one.
pub const CONTEXT: usize = 2 * LONGEST_LITERAL;

#[derive(Clone)]
pub enum Cutter {
    Byte(u8),
    /// An `RS` of several bytes that stand for themselves.
    Literal(Vec<u8>),
    /// Line feeds outside quotes.
    Csv,
}

impl Cutter {
    /// `pattern` is the text of `RS`, if that is matched as it is written.
    pub fn of(separator: &RecordSeparator, pattern: Option<&[u8]>) -> Option<Self> {
        match *separator {
            RecordSeparator::Byte(byte) => Some(Self::Byte(byte)),
            RecordSeparator::Csv(syntax) if syntax.quotes == Quotes::Text => Some(Self::Byte(b'\n')),
            RecordSeparator::Csv(_) => Some(Self::Csv),
            RecordSeparator::Regex(_) if Encoding::has_trail_bytes() => None,
            RecordSeparator::Regex(_) => literal_of(pattern?).map(Self::Literal),
            RecordSeparator::Paragraph | RecordSeparator::WholeParagraph => None,
        }
    }

    pub fn has_quotes(&self) -> bool {
        matches!(self, Self::Csv)
    }

    /// Whether a span that starts outside quotes ends inside them, and the other way round.
    pub fn has_odd_quotes(&self, bytes: &[u8], span: Range<usize>) -> bool {
        self.has_quotes() && count_equal(b'"', &bytes[span]) % 2 == 1
    }

    /// How many records end in a span that starts with a record.
    pub fn count(&self, bytes: &[u8], span: Range<usize>) -> u64 {
        match self {
            Self::Byte(byte) => count_equal(*byte, &bytes[span]) as u64,
            Self::Literal(literal) => memmem::find_iter(&bytes[span], literal).count() as u64,
            Self::Csv => count_rows(bytes, span)[0],
        }
    }

    /// The index just after the last record that surely ends in the span.
    pub fn last_cut(&self, bytes: &[u8], span: Range<usize>, ends_quoted: bool) -> Option<usize> {
        match self {
            Self::Byte(byte) => memchr::memrchr(*byte, &bytes[span.clone()]).map(|index| span.start + index + 1),
            Self::Literal(literal) => last_literal_end(literal, bytes, span),
            Self::Csv => last_row_end(&bytes[span.clone()], ends_quoted).map(|end| span.start + end),
        }
    }

    /// The same for a span that starts with a record, where no cut need be in doubt.
    pub fn last_cut_from_start(&self, bytes: &[u8], end: usize) -> Option<usize> {
        match self {
            Self::Literal(literal) if (1..literal.len()).any(|length| literal.ends_with(&literal[..length])) => {
                memmem::find_iter(&bytes[..end], literal).last().map(|start| start + literal.len())
            }
            _ => self.last_cut(bytes, 0..end, self.has_odd_quotes(bytes, 0..end)),
        }
    }

    /// The index at which the last line of the span starts for which `is_record` holds.
    pub fn last_line_where(&self, bytes: &[u8], is_record: impl Fn(&[u8]) -> bool) -> Option<usize> {
        let line_end = match *self {
            Self::Byte(byte) => byte,
            Self::Csv => b'\n',
            Self::Literal(_) => return None,
        };
        let mut end = bytes.len();
        for previous_end in memchr::memrchr_iter(line_end, bytes) {
            if is_record(&bytes[previous_end + 1..end]) {
                return Some(previous_end + 1);
            }
            end = previous_end;
        }
        None
    }
}

/// How many rows of CSV end in the span if it starts outside quotes, and how many if it starts inside.
pub fn count_rows(bytes: &[u8], span: Range<usize>) -> [u64; 2] {
    if memchr::memchr(b'"', &bytes[span.clone()]).is_none() {
        return [count_equal(b'\n', &bytes[span]) as u64, 0];
    }
    let (mut counts, mut carried) = ([0, 0], 0);
    for start in span.clone().step_by(WINDOW) {
        let window = Window::new(bytes, start, span.end);
        let (quoted, line_ends) = (quote_parity(window.equal(b'"')) ^ carried, window.equal(b'\n'));
        counts[0] += u64::from((line_ends & !quoted).count_ones());
        counts[1] += u64::from((line_ends & quoted).count_ones());
        carried = 0u64.wrapping_sub(quoted >> (WINDOW - 1));
    }
    counts
}

fn last_row_end(bytes: &[u8], mut is_quoted: bool) -> Option<usize> {
    for index in memchr::memrchr2_iter(b'\n', b'"', bytes) {
        if bytes[index] == b'"' {
            is_quoted = !is_quoted;
        } else if !is_quoted {
            return Some(index + 1);
        }
    }
    None
}

/// An occurrence that an earlier one overlaps, as in `\n\n\n`, may be no separator, and so is passed over.
fn last_literal_end(literal: &[u8], bytes: &[u8], span: Range<usize>) -> Option<usize> {
    let (finder, overlap) = (memmem::FinderRev::new(literal), literal.len() - 1);
    let (first, mut end) = (span.start.saturating_sub(overlap), span.end);
    loop {
        let start = first + finder.rfind(&bytes[first..end])?;
        end = start + overlap;
        if finder.rfind(&bytes[start.saturating_sub(overlap)..end]).is_none() {
            return Some(start + literal.len());
        }
    }
}
