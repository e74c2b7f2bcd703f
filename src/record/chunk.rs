//! Cutting a regular file into chunks of whole records, which several threads then read.
//!
//! In CSV a cut is a guess, made as if every quote opened or closed a cell. A chunk that ends inside a cell
//! gives its reader a quote that is never closed, so a wrong guess is always found out.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::unix::fs::FileExt;

use super::buffer::Buffer;
use super::reader::{Bookmark, Reader, RecordSeparator};
use super::table::csv::parity;
use crate::text::scan::{WINDOW, Window, count_equal};
use crate::value::Text;

/// The rule by which a file's records end.
#[derive(Clone, Copy)]
pub struct Cutter {
    separator: u8,
    has_quotes: bool,
}

/// What can be known of a stretch of the file without knowing whether it starts inside quotes.
pub struct ChunkCounts {
    pub has_odd_quotes: bool,
    /// How many records end in it if it starts outside quotes, and how many if inside.
    ends: [u64; 2],
}

impl ChunkCounts {
    pub fn ends(&self, starts_quoted: bool) -> u64 {
        self.ends[usize::from(starts_quoted)]
    }
}

impl Cutter {
    /// `None` if the end of a record cannot be told without reading from the start.
    pub fn of(separator: &RecordSeparator) -> Option<Self> {
        match *separator {
            RecordSeparator::Byte(separator) => Some(Self { separator, has_quotes: false }),
            RecordSeparator::Csv(_) => Some(Self { separator: b'\n', has_quotes: true }),
            _ => None,
        }
    }

    pub fn separator(self) -> u8 {
        self.separator
    }

    pub fn has_quotes(self) -> bool {
        self.has_quotes
    }

    /// Records are counted only if `counts` says so.
    pub fn count(self, chunk: &Chunk, stretch: Range<u64>, counts: bool) -> ChunkCounts {
        let count = |byte| count_equal(byte, chunk.bytes(stretch.clone())) as u64;
        let quotes = if self.has_quotes { count(b'"') } else { 0 };
        let ends = match quotes {
            _ if !counts => [0, 0],
            0 => [count(self.separator), 0],
            _ => self.count_among_quotes(chunk, chunk.span(stretch.clone())),
        };
        ChunkCounts { has_odd_quotes: quotes % 2 == 1, ends }
    }

    fn count_among_quotes(self, chunk: &Chunk, span: Range<usize>) -> [u64; 2] {
        let (mut ends, mut carried) = ([0, 0], 0);
        for start in span.clone().step_by(WINDOW) {
            let window = Window::new(chunk.text.padded(), start, span.end);
            let (quoted, separators) = (parity(window.equal(b'"')) ^ carried, window.equal(self.separator));
            ends[0] += u64::from((separators & !quoted).count_ones());
            ends[1] += u64::from((separators & quoted).count_ones());
            carried = 0u64.wrapping_sub(quoted >> (WINDOW - 1));
        }
        ends
    }

    /// The offset just after the last record that ends in `stretch`.
    pub fn last_cut(self, chunk: &Chunk, stretch: Range<u64>, ends_quoted: bool) -> Option<u64> {
        let (bytes, mut is_quoted) = (chunk.bytes(stretch.clone()), ends_quoted);
        let quote = if self.has_quotes { b'"' } else { self.separator };
        for offset in memchr::memrchr2_iter(self.separator, quote, bytes) {
            if bytes[offset] != self.separator {
                is_quoted = !is_quoted;
            } else if !is_quoted {
                return Some(stretch.start + offset as u64 + 1);
            }
        }
        None
    }
}

/// Some bytes of a file, addressed by their offsets there. Its memory serves one stretch after another.
#[derive(Default)]
pub struct Chunk {
    text: Text,
    start: u64,
}

impl Chunk {
    /// It fails if the file has become too short.
    pub fn read(&mut self, file: &File, stretch: Range<u64>) -> io::Result<()> {
        let length = (stretch.end - stretch.start) as usize;
        if self.text.as_mut_bytes().is_none_or(|bytes| bytes.len() < length + WINDOW) {
            self.text = Text::zero_extended(b"", length + length / 16 + WINDOW);
        }
        self.start = stretch.start;
        let bytes = self.text.as_mut_bytes().expect("no view of the chunk is left");
        file.read_exact_at(&mut bytes[..length], stretch.start)
    }

    pub fn start(&self) -> u64 {
        self.start
    }

    fn span(&self, stretch: Range<u64>) -> Range<usize> {
        (stretch.start - self.start) as usize..(stretch.end - self.start) as usize
    }

    pub fn bytes(&self, stretch: Range<u64>) -> &[u8] {
        &self.text.bytes()[self.span(stretch)]
    }

    pub fn bookmark(&self, offset: u64) -> Bookmark {
        Bookmark { offset, byte: self.bytes(offset..offset + 1)[0] }
    }

    /// A reader of the records in `stretch`, which is not the start of the file.
    pub fn reader(&self, stretch: Range<u64>) -> Reader {
        Reader::of_middle(Buffer::holding(self.text.clone(), self.span(stretch)))
    }
}
