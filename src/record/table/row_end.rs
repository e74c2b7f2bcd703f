//! Where a row ends, found cell by cell: the plain path for a table that is not standard CSV. Also which byte ends the
//! lines of a file.

use std::io;

use super::quotes::{CsvSyntax, Quotes};
use crate::record::buffer::Buffer;

/// If this many bytes at the start of a file hold no line feed, a carriage return may end its lines.
const PROBE_SIZE: usize = 64 << 10;
/// A tentative quote is text if it is not closed within this many bytes, so that it never holds a whole file in memory.
const LONGEST_TENTATIVE_CELL: usize = 8 << 20;

/// The end of the row with which a buffer starts.
#[derive(Default)]
pub struct RowEnd {
    /// That of the line end, or else of the end of the input.
    pub offset: usize,
    pub has_quotes: bool,
    pub has_inner_line_end: bool,
    pub doubt: Option<QuoteDoubt>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum QuoteDoubt {
    /// A quote has taken the rest of the input.
    NeverClosed,
    /// A tentative quote is text, as the input has ended.
    TextAtEnd,
    /// A tentative quote is text, as the search for its end was given up.
    TextAfterLongSearch,
    /// A tentative quote has taken both a separator and a line end, as two stray quotes would.
    TakesRows,
}

/// A search, which reads no more of the input than it must.
pub struct RowSearch<'a> {
    pub buffer: &'a mut Buffer,
    pub syntax: CsvSyntax,
    /// Either byte ends a line. Mostly they are the same.
    pub line_ends: [u8; 2],
}

impl RowSearch<'_> {
    pub fn find(&mut self) -> io::Result<RowEnd> {
        let mut end = RowEnd::default();
        let [one, other] = self.line_ends;
        if self.syntax.quotes == Quotes::Text {
            end.offset = self.next_of([one, other, other], 0, usize::MAX)?;
            return Ok(end);
        }
        loop {
            let opening = self.after_blanks(end.offset)?;
            if self.byte_at(opening)? == Some(b'"') {
                self.pass_quoted(opening, &mut end)?;
            }
            end.offset = self.next_of([one, other, self.syntax.separator], end.offset, usize::MAX)?;
            if self.byte_at(end.offset)? != Some(self.syntax.separator) {
                return Ok(end);
            }
            end.offset += 1;
        }
    }

    /// Moves `end` from the start of a cell over as much as the quote at `opening` covers.
    fn pass_quoted(&mut self, opening: usize, end: &mut RowEnd) -> io::Result<()> {
        let is_tentative = opening > end.offset || self.syntax.quotes == Quotes::Tentative;
        let limit = if is_tentative { opening + LONGEST_TENTATIVE_CELL } else { usize::MAX };
        end.has_quotes = true;
        let Some(closing) = self.closing_quote(opening + 1, limit)? else {
            let length = self.buffer.unread().len();
            if is_tentative {
                end.doubt.get_or_insert(if length < limit {
                    QuoteDoubt::TextAtEnd
                } else {
                    QuoteDoubt::TextAfterLongSearch
                });
            } else {
                (end.offset, end.has_inner_line_end, end.doubt) = (length, true, Some(QuoteDoubt::NeverClosed));
            }
            return Ok(());
        };
        let inside = &self.buffer.unread()[opening..closing];
        let has_line_end = memchr::memchr2(self.line_ends[0], self.line_ends[1], inside).is_some();
        if is_tentative && has_line_end {
            let has_separator = inside.contains(&self.syntax.separator);
            if !self.ends_cell(closing + 1)? {
                return Ok(());
            }
            if has_separator && self.syntax.quotes == Quotes::Tentative {
                end.doubt = Some(QuoteDoubt::TakesRows);
            }
        }
        end.has_inner_line_end |= has_line_end;
        end.offset = closing + 1;
        Ok(())
    }

    fn closing_quote(&mut self, mut offset: usize, limit: usize) -> io::Result<Option<usize>> {
        let escape = self.syntax.quotes.escape().unwrap_or(b'"');
        loop {
            offset = self.next_of([b'"', escape, escape], offset, limit)?;
            if offset >= limit {
                return Ok(None);
            }
            match (self.byte_at(offset)?, self.byte_at(offset + 1)?) {
                (Some(b'"'), next) if next != Some(b'"') => return Ok(Some(offset)),
                (_, None) => return Ok(None),
                _ => offset += 2,
            }
        }
    }

    fn ends_cell(&mut self, offset: usize) -> io::Result<bool> {
        let next = self.after_blanks(offset)?;
        Ok(self.byte_at(next)?.is_none_or(|byte| [self.syntax.separator, b'\r', b'\n'].contains(&byte)))
    }

    fn after_blanks(&mut self, mut offset: usize) -> io::Result<usize> {
        while self.syntax.quotes.allows_blanks(self.syntax.separator) && self.byte_at(offset)? == Some(b' ') {
            offset += 1;
        }
        Ok(offset)
    }

    fn byte_at(&mut self, offset: usize) -> io::Result<Option<u8>> {
        byte_at(self.buffer, offset)
    }

    /// The offset of the next of three bytes, or else that of the end of the input or one beyond `limit`.
    fn next_of(&mut self, [one, two, three]: [u8; 3], mut offset: usize, limit: usize) -> io::Result<usize> {
        loop {
            if let Some(distance) = memchr::memchr3(one, two, three, &self.buffer.unread()[offset..]) {
                return Ok(offset + distance);
            }
            offset = self.buffer.unread().len();
            if offset >= limit || !self.buffer.fill()? {
                return Ok(offset);
            }
        }
    }
}

pub fn byte_at(buffer: &mut Buffer, offset: usize) -> io::Result<Option<u8>> {
    while offset >= buffer.unread().len() && buffer.fill()? {}
    Ok(buffer.unread().get(offset).copied())
}

/// The byte that ends the lines of CSV. As in OpenBSD's awk, a carriage return is data if there are line feeds.
pub fn probe_line_end(buffer: &mut Buffer) -> io::Result<u8> {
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

/// The two bytes that end the lines of a table with a header, the usual one first. Carriage returns do if one ends the
/// first line, and they are no fewer than the line feeds outside quotes.
pub fn probe_line_ends(buffer: &mut Buffer, has_quotes: bool) -> io::Result<[u8; 2]> {
    let (mut returns, mut feeds, mut has_quoted_feed) = (0, 0, false);
    let (mut is_quoted, mut may_open) = (false, true);
    for offset in 0..PROBE_SIZE {
        let Some(byte) = byte_at(buffer, offset)? else { break };
        match byte {
            b'"' if has_quotes && (is_quoted || may_open) => is_quoted = !is_quoted,
            b'\n' if is_quoted => has_quoted_feed = true,
            b'\n' if returns == 0 => return Ok([b'\n'; 2]),
            b'\n' => feeds += 1,
            b'\r' if !is_quoted && !matches!(byte_at(buffer, offset + 1)?, Some(b'\n' | b'\r')) => returns += 1,
            _ => {}
        }
        may_open = b",;\t|\r\n".contains(&byte) || byte == b'"' && may_open || is_quoted;
    }
    Ok(match feeds {
        // A quote that is never closed has hidden the line ends.
        0 if returns == 0 && has_quoted_feed => [b'\n'; 2],
        0 if returns == 0 => [probe_line_end(buffer)?; 2],
        0 => [b'\r'; 2],
        _ if returns >= feeds => [b'\r', b'\n'],
        _ => [b'\n'; 2],
    })
}
