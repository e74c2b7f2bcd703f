//! The records of comma-separated values.
//!
//! A quote opens only at the start of a field. A record ends at a line end, unless such a quote has
//! not met an undoubled one yet.
//!
//! Tables with other rules for quotes are read the same way for as long as that makes no difference.

use std::io;

use bstr::ByteSlice;

use super::quotes::{CsvSyntax, Quotes};
use super::row_end::{self, QuoteDoubt, RowEnd, RowSearch};
use crate::record::buffer::Buffer;
use crate::text::scan::{WINDOW, Window};
use crate::value::Text;

/// After this many records without a quote, the next are expected to have none.
const PLAIN_RUN: u32 = 16;

/// The state of reading one file's records.
#[derive(Default)]
pub struct Lines {
    /// The two bytes that end a line, which are mostly the same. Unknown until the first record is asked for.
    line_ends: Option<[u8; 2]>,
    /// The line end for the fast paths: it is known, and there is only one.
    only_line_end: Option<u8>,
    /// The end of the input is not that of the file.
    is_middle: bool,
    /// Whether the first record that had an end had CRLF.
    has_returns: Option<bool>,
    count: u64,
    /// Whether a header has been read, so that the first record is a row like any other.
    is_below_header: bool,
    /// How many records in a row have had no quote, up to [`PLAIN_RUN`].
    plain_count: u32,
    /// The kinds of doubt that have had their one warning.
    warned_of: Vec<QuoteDoubt>,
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
    has_quote_inside_field: bool,
}

impl Search {
    const START: Self = Self {
        offset: 0,
        is_quoted: false,
        may_open: true,
        has_quotes: false,
        has_inner_line_end: false,
        has_quote_inside_field: false,
    };

    /// Whether a record that has quotes is so far the same under these rules for quotes as under the standard ones.
    #[inline(always)]
    fn suits(&self, quotes: Quotes) -> bool {
        match quotes {
            Quotes::Standard => true,
            Quotes::Padded => !self.has_quote_inside_field,
            Quotes::Tentative => !self.has_inner_line_end,
            Quotes::Escaped(_) | Quotes::Text => false,
        }
    }

    #[inline(always)]
    fn end(&self) -> RowEnd {
        let Self { offset, has_quotes, has_inner_line_end, .. } = *self;
        RowEnd { offset, has_quotes, has_inner_line_end, doubt: None }
    }

    /// Moves to the first line end outside quotes, and says whether there is one in the buffer.
    /// It gives up on a record that does not suit `syntax`.
    #[inline(always)]
    fn advance(&mut self, buffer: &Buffer, syntax: &CsvSyntax, line_end: u8) -> bool {
        let separator = syntax.separator;
        let (padded, length) = buffer.padded();
        while self.offset < length {
            let window = Window::new(padded, self.offset, length);
            let (mut quotes, line_ends) = (window.equal(b'"'), window.equal(line_end));
            let is_plain = !self.is_quoted && quotes & up_to_lowest(line_ends) == 0;
            self.has_quotes |= !is_plain;
            let quoted = if is_plain { 0 } else { self.quoted(&mut quotes, window.equal(separator), line_ends) };
            let outer = line_ends & !quoted;
            self.has_inner_line_end |= line_ends & quoted & up_to_lowest(outer) != 0;
            if !is_plain && !self.suits(syntax.quotes) {
                return false;
            }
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
    fn quoted(&mut self, quotes: &mut u64, separators: u64, line_ends: u64) -> u64 {
        let mut quoted = parity(*quotes) ^ if self.is_quoted { u64::MAX } else { 0 };
        loop {
            let may_open = (separators | *quotes) << 1 | u64::from(self.may_open);
            let in_record = up_to_lowest(line_ends & !quoted);
            let misplaced = *quotes & quoted & !may_open & in_record;
            if misplaced == 0 {
                return quoted;
            }
            self.has_quote_inside_field = true;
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
        let (line_ends, only_line_end) = (Some([b'\n'; 2]), Some(b'\n'));
        Self { line_ends, only_line_end, is_middle: true, is_below_header: true, ..Self::default() }
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn pass_over(&mut self, count: u64) {
        self.count += count;
    }

    /// Finds out which bytes end the lines of a table with a header, unless that is known.
    pub fn probe_table(&mut self, buffer: &mut Buffer, has_quotes: bool) -> io::Result<()> {
        if self.line_ends.is_none() {
            self.set_line_ends(row_end::probe_line_ends(buffer, has_quotes)?);
        }
        Ok(())
    }

    fn probe(&mut self, buffer: &mut Buffer) -> io::Result<[u8; 2]> {
        match self.line_ends {
            Some(known) => Ok(known),
            None => Ok(self.set_line_ends([row_end::probe_line_end(buffer)?; 2])),
        }
    }

    fn set_line_ends(&mut self, [usual, other]: [u8; 2]) -> [u8; 2] {
        self.only_line_end = (usual == other).then_some(usual);
        *self.line_ends.insert([usual, other])
    }

    pub fn line_end(&self) -> u8 {
        self.line_ends.map_or(b'\n', |[usual, _]| usual)
    }

    #[inline(always)]
    pub fn only_line_end(&self) -> Option<u8> {
        self.only_line_end
    }

    #[inline(always)]
    pub fn is_record_bare(&self) -> bool {
        self.plain_count > 0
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
        (self.count, self.plain_count) = (0, 0);
        self.is_below_header = is_below_header;
        self.warned_of.clear();
    }

    #[inline(always)]
    pub fn next_in_buffer(&mut self, buffer: &mut Buffer, syntax: &CsvSyntax) -> Option<Text> {
        let line_end = self.only_line_end?;
        if self.plain_count == PLAIN_RUN
            && let Some(line) = buffer.take_unquoted_up_to(line_end)
        {
            self.count += 1;
            return Some(without_return(line));
        }
        if syntax.comment.is_some() || syntax.quotes == Quotes::Text {
            return self.next_of_other_syntax(buffer, syntax, line_end);
        }
        let mut search = Search::START;
        search.advance(buffer, syntax, line_end).then(|| self.take(buffer, &search.end(), 1))
    }

    /// The fast path where there may be comments, or quotes are text. No run of plain records begins here, as it would
    /// not notice a comment.
    #[inline(never)]
    fn next_of_other_syntax(&mut self, buffer: &mut Buffer, syntax: &CsvSyntax, line_end: u8) -> Option<Text> {
        if syntax.is_comment(buffer.unread()) {
            return None;
        }
        if syntax.quotes == Quotes::Text {
            let line = buffer.take_up_to(line_end)?;
            self.count += 1;
            return Some(without_return(line));
        }
        let mut search = Search::START;
        let record = search.advance(buffer, syntax, line_end).then(|| self.take(buffer, &search.end(), 1));
        self.plain_count = self.plain_count.min(1);
        record
    }

    /// The next line with its end, if it is a comment.
    pub fn next_comment(&mut self, buffer: &mut Buffer, syntax: &CsvSyntax) -> io::Result<Option<Text>> {
        let Some(start) = syntax.comment else { return Ok(None) };
        let line_ends = self.probe(buffer)?;
        if !buffer.starts_with(start)? {
            return Ok(None);
        }
        let offset = RowSearch { buffer, syntax: CsvSyntax::LINES, line_ends }.find()?.offset;
        let length = offset + ending_length(buffer, offset, line_ends)?;
        let comment = buffer.view(0..length);
        buffer.skip(length);
        Ok(Some(comment))
    }

    /// The next record, and the text that ended it.
    pub fn next(
        &mut self,
        buffer: &mut Buffer,
        syntax: &CsvSyntax,
        warnings: &mut Vec<String>,
    ) -> io::Result<Option<(Text, Text)>> {
        while self.next_comment(buffer, syntax)?.is_some() {}
        let line_ends = self.probe(buffer)?;
        let end = match self.only_line_end {
            Some(line_end) if syntax.quotes == Quotes::Standard => standard_end(buffer, syntax, line_end)?,
            _ => RowSearch { buffer, syntax: *syntax, line_ends }.find()?,
        };
        if buffer.unread().is_empty() {
            return Ok(None);
        }
        let length = ending_length(buffer, end.offset, line_ends)?;
        let ending = buffer.view(end.offset..end.offset + length);
        if !ending.is_empty() {
            self.has_returns.get_or_insert(buffer.unread()[..end.offset].ends_with(b"\r"));
        }
        self.note_lengths(&buffer.unread()[..end.offset], ending.len());
        let record = self.take(buffer, &end, ending.len());
        if syntax.comment.is_some() {
            self.plain_count = 0;
        }
        if let Some(doubt) = end.doubt {
            warnings.extend(self.warning_of(doubt));
        }
        if self.count == 1 && !self.is_below_header {
            warnings.extend(other_separator(record.bytes(), syntax.separator));
        }
        Ok(Some((record, ending)))
    }

    #[cold]
    fn warning_of(&mut self, doubt: QuoteDoubt) -> Option<String> {
        if self.warned_of.contains(&doubt) {
            return None;
        }
        self.warned_of.push(doubt);
        let fate = match doubt {
            QuoteDoubt::NeverClosed => "is never closed",
            // In the middle of a file, it may yet be closed.
            QuoteDoubt::TextAtEnd if !self.is_middle => return None,
            QuoteDoubt::TextAtEnd | QuoteDoubt::TextAfterLongSearch => {
                "is not closed nearby, and is taken as text; if all quotes are, use the setting quote=none"
            }
            QuoteDoubt::TakesRows => "takes in a tab and a line end; if quotes are text, use -i 'tsv quote=none'",
        };
        Some(format!("the quote that opens in record {} {fate}", self.count))
    }

    /// Sets `last_lengths`. A carriage return before the ending belongs to the line end.
    #[inline]
    fn note_lengths(&mut self, line: &[u8], ending_length: usize) {
        let has_return = ending_length > 0 && line.ends_with(b"\r");
        self.last_lengths = Some((line.len() + ending_length, ending_length + usize::from(has_return)));
    }

    #[inline(always)]
    fn take(&mut self, buffer: &mut Buffer, end: &RowEnd, ending_length: usize) -> Text {
        let has_return = ending_length > 0 && buffer.unread()[..end.offset].ends_with(b"\r");
        let record = buffer.view(0..end.offset - usize::from(has_return));
        buffer.skip(end.offset + ending_length);
        self.count += 1;
        self.plain_count = if end.has_quotes { 0 } else { PLAIN_RUN.min(self.plain_count + 1) };
        if end.has_inner_line_end { self.with_line_feeds(record.bytes()) } else { record }
    }

    /// A line break inside quotes is a line feed, however the file ends its lines.
    #[inline(never)]
    fn with_line_feeds(&self, record: &[u8]) -> Text {
        let plain = record.replace("\r\n", "\n");
        if self.line_end() == b'\r' { Text::new(&plain.replace("\r", "\n")) } else { Text::new(&plain) }
    }
}

#[inline(always)]
pub fn without_return(line: Text) -> Text {
    if line.bytes().ends_with(b"\r") { line.slice(0..line.len() - 1) } else { line }
}

fn standard_end(buffer: &mut Buffer, syntax: &CsvSyntax, line_end: u8) -> io::Result<RowEnd> {
    let mut search = Search::START;
    while !search.advance(buffer, syntax, line_end) {
        if !buffer.fill()? {
            return Ok(RowEnd { doubt: search.is_quoted.then_some(QuoteDoubt::NeverClosed), ..search.end() });
        }
    }
    Ok(search.end())
}

/// The length of the line end at `offset`. Where either of its bytes ends a line, CRLF is still only one end.
fn ending_length(buffer: &mut Buffer, offset: usize, line_ends: [u8; 2]) -> io::Result<usize> {
    Ok(match buffer.unread().get(offset) {
        None => 0,
        Some(b'\r') if line_ends[1] == b'\n' => 1 + usize::from(row_end::byte_at(buffer, offset + 1)? == Some(b'\n')),
        Some(_) => 1,
    })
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
