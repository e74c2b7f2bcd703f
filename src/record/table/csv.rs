//! Comma-separated values.
//!
//! A quote opens only at the start of a field. A record ends at a line end, unless such a quote has
//! not met an undoubled one yet. Within a record, as in OpenBSD's awk, a quoted field goes on to an
//! undoubled quote just before a separator.

use std::io;
use std::ops::Range;

use bstr::ByteSlice;

use crate::record::buffer::Buffer;
use crate::text::scan::{WINDOW, Window, take_lowest};
use crate::value::Text;

/// If this many bytes at the start of a file hold no line feed, a carriage return may end its lines.
const PROBE_SIZE: usize = 64 << 10;
/// After this many records without a quote, the next are expected to have none.
const PLAIN_RUN: u32 = 16;

/// The state of reading one file's records.
#[derive(Default)]
pub struct Lines {
    /// Unknown until the first record is asked for.
    line_end: Option<u8>,
    /// Whether the first record that had an end had CRLF.
    has_returns: Option<bool>,
    count: u64,
    /// Whether a header has been read, so that the first record is a row like any other.
    is_below_header: bool,
    /// How many records in a row have had no quote, up to [`PLAIN_RUN`].
    plain_count: u32,
    /// The length in the file of the last row that no fast path read, and the length of its line end.
    pub last_lengths: Option<(usize, usize)>,
}

/// How far the search for the end of one record has come.
struct Search {
    offset: usize,
    is_quoted: bool,
    /// A quote at `offset` would start a field, or be the second of a doubled one.
    may_open: bool,
    has_quotes: bool,
    has_inner_line_end: bool,
}

impl Search {
    const START: Self =
        Self { offset: 0, is_quoted: false, may_open: true, has_quotes: false, has_inner_line_end: false };

    /// Moves to the first line end outside quotes, and says whether there is one in the buffer.
    #[inline(always)]
    fn advance(&mut self, buffer: &Buffer, separator: u8, line_end: u8) -> bool {
        let (padded, length) = buffer.padded();
        while self.offset < length {
            let window = Window::new(padded, self.offset, length);
            let (mut quotes, line_ends) = (window.equal(b'"'), window.equal(line_end));
            let is_plain = !self.is_quoted && quotes & up_to_lowest(line_ends) == 0;
            self.has_quotes |= !is_plain;
            let quoted = if is_plain { 0 } else { self.quoted(&mut quotes, window.equal(separator), line_ends) };
            let outer = line_ends & !quoted;
            self.has_inner_line_end |= line_ends & quoted & up_to_lowest(outer) != 0;
            if outer != 0 {
                self.offset += outer.trailing_zeros() as usize;
                return true;
            }
            let last = WINDOW.min(length - self.offset) - 1;
            self.is_quoted = quoted >> last & 1 != 0;
            self.may_open = quotes >> last & 1 != 0 || padded[self.offset + last] == separator;
            self.offset += last + 1;
        }
        false
    }

    /// The bytes of a window that are inside quotes, as far as the record goes. It first assumes that
    /// all the `quotes` open or close, and takes out those that would open in the middle of a field.
    #[inline(always)]
    fn quoted(&self, quotes: &mut u64, separators: u64, line_ends: u64) -> u64 {
        let mut quoted = parity(*quotes) ^ if self.is_quoted { u64::MAX } else { 0 };
        loop {
            let may_open = (separators | *quotes) << 1 | u64::from(self.may_open);
            let in_record = up_to_lowest(line_ends & !quoted);
            let misplaced = *quotes & quoted & !may_open & in_record;
            if misplaced == 0 {
                return quoted;
            }
            let first = misplaced.trailing_zeros();
            *quotes ^= 1 << first;
            quoted ^= u64::MAX << first;
        }
    }
}

/// The bits up to and with the lowest one that is set, or all of them if none is.
#[inline]
fn up_to_lowest(bits: u64) -> u64 {
    bits ^ bits.wrapping_sub(1)
}

/// Sets each bit at which an odd number of bits have been seen.
#[inline]
pub fn parity(bits: u64) -> u64 {
    [1, 2, 4, 8, 16, 32].into_iter().fold(bits, |bits, distance| bits ^ bits << distance)
}

impl Lines {
    /// For the middle of a file whose lines end with line feeds.
    pub fn of_middle() -> Self {
        Self { line_end: Some(b'\n'), is_below_header: true, ..Self::default() }
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn pass_over(&mut self, count: u64) {
        self.count += count;
    }

    /// Finds out which byte ends the lines, unless that is known.
    pub fn probe(&mut self, buffer: &mut Buffer) -> io::Result<u8> {
        match self.line_end {
            Some(known) => Ok(known),
            None => Ok(*self.line_end.insert(probe_line_end(buffer)?)),
        }
    }

    #[inline(always)]
    pub fn line_end(&self) -> u8 {
        self.line_end.unwrap_or(b'\n')
    }

    pub fn whole_line_end(&self) -> &'static [u8] {
        match (self.line_end(), self.has_returns) {
            (b'\r', _) => b"\r",
            (_, Some(true)) => b"\r\n",
            _ => b"\n",
        }
    }

    /// Counts records from 1 again.
    pub fn restart(&mut self, is_below_header: bool) {
        self.count = 0;
        self.is_below_header = is_below_header;
    }

    #[inline(always)]
    pub fn next_in_buffer(&mut self, buffer: &mut Buffer, separator: u8) -> Option<Text> {
        let line_end = self.line_end?;
        if self.plain_count == PLAIN_RUN
            && let Some(line) = buffer.take_unquoted_up_to(line_end)
        {
            self.count += 1;
            return Some(without_return(line));
        }
        let mut search = Search::START;
        search.advance(buffer, separator, line_end).then(|| self.take(buffer, &search, 1))
    }

    /// The next record, and the text that ended it.
    pub fn next(
        &mut self,
        buffer: &mut Buffer,
        separator: u8,
        warnings: &mut Vec<String>,
    ) -> io::Result<Option<(Text, Text)>> {
        let line_end = self.probe(buffer)?;
        let mut search = Search::START;
        while !search.advance(buffer, separator, line_end) && buffer.fill()? {}
        let ending = buffer.view(search.offset..buffer.unread().len().min(search.offset + 1));
        if buffer.unread().is_empty() {
            return Ok(None);
        }
        if !ending.is_empty() {
            self.has_returns.get_or_insert(buffer.unread()[..search.offset].ends_with(b"\r"));
        }
        self.note_lengths(&buffer.unread()[..search.offset], ending.len());
        let record = self.take(buffer, &search, ending.len());
        if ending.is_empty() && search.is_quoted {
            warnings.push(format!("the quote that opens in record {} is never closed", self.count));
        }
        if self.count == 1 && !self.is_below_header {
            warnings.extend(other_separator(record.bytes(), separator));
        }
        Ok(Some((record, ending)))
    }

    /// Sets `last_lengths`. A carriage return before the ending belongs to the line end.
    #[inline]
    pub fn note_lengths(&mut self, line: &[u8], ending_length: usize) {
        let has_return = ending_length > 0 && line.ends_with(b"\r");
        self.last_lengths = Some((line.len() + ending_length, ending_length + usize::from(has_return)));
    }

    #[inline(always)]
    fn take(&mut self, buffer: &mut Buffer, search: &Search, ending_length: usize) -> Text {
        let has_return = ending_length > 0 && buffer.unread()[..search.offset].ends_with(b"\r");
        let record = buffer.view(0..search.offset - usize::from(has_return));
        buffer.skip(search.offset + ending_length);
        self.count += 1;
        self.plain_count = if search.has_quotes { 0 } else { PLAIN_RUN.min(self.plain_count + 1) };
        if search.has_inner_line_end { self.with_line_feeds(record.bytes()) } else { record }
    }

    /// A line break inside quotes is a line feed, however the file ends its lines.
    #[inline(never)]
    fn with_line_feeds(&self, record: &[u8]) -> Text {
        let plain = record.replace("\r\n", "\n");
        if self.line_end == Some(b'\r') { Text::new(&plain.replace("\r", "\n")) } else { Text::new(&plain) }
    }
}

#[inline(always)]
pub fn without_return(line: Text) -> Text {
    if line.bytes().ends_with(b"\r") { line.slice(0..line.len() - 1) } else { line }
}

fn probe_line_end(buffer: &mut Buffer) -> io::Result<u8> {
    let mut searched = 0;
    loop {
        let start = &buffer.unread()[..buffer.unread().len().min(PROBE_SIZE + 1)];
        if start[searched..].contains(&b'\n') {
            return Ok(b'\n');
        }
        searched = start.len();
        if searched > PROBE_SIZE || !buffer.fill()? {
            let start = &buffer.unread()[..searched.min(PROBE_SIZE)];
            return Ok(if start.contains(&b'\r') { b'\r' } else { b'\n' });
        }
    }
}

/// A warning, if the first record suggests that the file has another separator.
fn other_separator(record: &[u8], separator: u8) -> Option<String> {
    if record.contains(&separator) {
        return None;
    }
    let candidates = [(b';', "semicolons", "';'"), (b'\t', "tabs", "'\\t'"), (b',', "commas", ",")];
    // Spreadsheets may announce the separator in a first line such as `sep=;`.
    let is_likely = |byte| memchr::memchr_iter(byte, record).count() > 1 || record == [b"sep=", &[byte][..]].concat();
    let (_, name, option) = candidates.into_iter().find(|&(byte, ..)| is_likely(byte))?;
    Some(format!("its fields seem to be separated by {name}; if so, use --csv={option}"))
}

/// Adds the spans of the fields from `start` on, with their quotes, until there are at least `wanted`.
/// Returns the offset at which to resume, or `None` at the end of the record.
#[inline(always)]
pub fn split(
    record: &Text,
    separator: u8,
    mut start: usize,
    wanted: usize,
    spans: &mut Vec<Range<usize>>,
) -> Option<usize> {
    let (padded, length) = (record.padded(), record.len());
    let mut base = start;
    while base < length {
        let window = Window::new(padded, base, length);
        let mut separators = window.equal(separator);
        while separators != 0 {
            let end = base + take_lowest(&mut separators);
            if padded[start] != b'"' || is_closed(&padded[start + 1..end]) {
                spans.push(start..end);
                start = end + 1;
                if spans.len() >= wanted {
                    return Some(start);
                }
            }
        }
        base += WINDOW;
    }
    spans.push(start..length);
    None
}

/// Whether the text after an opening quote ends with a quote that is not doubled.
#[inline]
fn is_closed(inside: &[u8]) -> bool {
    inside.iter().rev().take_while(|&&byte| byte == b'"').count() % 2 == 1
}

/// Whether a field, as it stands, would take in what is written after it: a separator, or if it `is_last` a line end.
pub fn is_open(field: &[u8], is_last: bool) -> bool {
    let [b'"', inside @ ..] = field else { return false };
    !is_closed(inside) && (!is_last || memchr::memchr_iter(b'"', inside).count().is_multiple_of(2))
}

/// Whether a field is in quotes, and has each quote between them doubled.
pub fn is_well_quoted(field: &[u8]) -> bool {
    let [b'"', inside @ .., b'"'] = field else { return false };
    inside.split(|&byte| byte != b'"').all(|quotes| quotes.len().is_multiple_of(2))
}

/// The value of the field that `split` found at `span`.
#[inline(always)]
pub fn field(record: &Text, span: Range<usize>) -> Text {
    if record.bytes()[span.clone()].starts_with(b"\"") { unquoted(record, span) } else { record.slice(span) }
}

#[inline(never)]
fn unquoted(record: &Text, span: Range<usize>) -> Text {
    let bytes = record.bytes();
    let end = span.end - usize::from(is_closed(&bytes[span.start + 1..span.end]));
    let (mut value, mut start) = (Text::EMPTY, span.start + 1);
    for base in (start..end).step_by(WINDOW) {
        let mut quotes = Window::new(record.padded(), base, end).equal(b'"');
        while quotes != 0 {
            let quote = base + take_lowest(&mut quotes);
            if quote >= start && quote + 1 < end && bytes[quote + 1] == b'"' {
                value = value.joined(&record.slice(start..quote + 1));
                start = quote + 2;
            }
        }
    }
    value.joined(&record.slice(start..end))
}
