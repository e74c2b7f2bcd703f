//! What the detection of a header needs of a reader: rows that can be read again.

use std::io;
use std::ops::Range;

use super::{Reader, RecordSeparator};

impl Reader {
    /// Begins to hold what is read, and returns the offset of the first row.
    pub fn begin_detection(&mut self, separator: &RecordSeparator, has_quotes: bool) -> io::Result<usize> {
        if !self.has_begun {
            self.begin(true)?;
        }
        if separator.cuts_lines() {
            self.csv.probe_table(&mut self.buffer, has_quotes)?;
        }
        self.buffer.hold(true);
        Ok(self.offset())
    }

    /// Ends the detection at the first row below the header.
    pub fn end_detection(&mut self) {
        self.buffer.hold(false);
        self.csv.restart(true);
        self.csv.last_lengths = None;
    }

    pub fn offset(&self) -> usize {
        self.ready.as_ref().map_or(self.buffer.offset(), |(_, next)| *next)
    }

    /// Goes to a row as if it were the first, and forgets the warnings of others.
    pub fn go_to(&mut self, offset: usize, doubts_separator: bool) {
        match &mut self.ready {
            Some((_, next)) => *next = offset,
            None => self.buffer.go_to(offset),
        }
        self.csv.restart(!doubts_separator);
        self.warnings.clear();
    }

    pub fn held_text(&self, offsets: Range<usize>) -> &[u8] {
        if self.ready.is_some() { b"" } else { self.buffer.between(offsets) }
    }

    /// Holds nothing before `offset` any more, and returns what that offset has become.
    pub fn release_up_to(&mut self, offset: usize) -> usize {
        if self.ready.is_some() { offset } else { self.buffer.release_up_to(offset) }
    }

    /// Whether the next row can be read without waiting, as far as that can be told without reading it.
    pub fn has_row_at_hand(&mut self, separator: &RecordSeparator) -> io::Result<bool> {
        if self.is_all_at_hand || self.ready.is_some() {
            return Ok(true);
        }
        let mut searched = 0;
        while separator.cuts_lines() {
            if self.buffer.unread()[searched..].contains(&self.csv.line_end()) {
                return Ok(true);
            }
            searched = self.buffer.unread().len();
            if self.waiting_bytes() == 0 || !self.buffer.fill()? {
                break;
            }
        }
        Ok(false)
    }

    /// For a source in memory, which is then read as a regular file would be.
    #[cfg(any(test, fuzzing))]
    pub fn assume_all_at_hand(&mut self) {
        self.is_all_at_hand = true;
    }

    pub fn add_warnings(&mut self, warnings: Vec<String>) {
        self.warnings.extend(warnings);
    }
}
