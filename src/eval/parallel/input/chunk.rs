//! A thread's buffer for the chunk that it runs.

use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::unix::fs::FileExt;

use crate::record::{Bookmark, Reader};
use crate::text::scan::WINDOW;
use crate::value::Text;

/// Some bytes of the input, addressed by their offsets there. Its memory serves one chunk after another.
#[derive(Default)]
pub struct Chunk {
    text: Text,
    start: u64,
}

/// The whole records in a [`Chunk`].
pub struct Portion {
    /// If it is empty, it need not lie between two records.
    pub offsets: Range<u64>,
    /// How many records of the job are taken to come before them, if the rules read `NR`.
    pub records_before: u64,
}

impl Chunk {
    fn buffer_for(&mut self, start: u64, length: usize) -> &mut [u8] {
        if self.text.as_mut_bytes().is_none_or(|bytes| bytes.len() < length + WINDOW) {
            self.text = Text::zero_extended(b"", length + length / 16 + WINDOW);
        }
        self.start = start;
        &mut self.text.as_mut_bytes().expect("no view of the chunk is left")[..length]
    }

    /// It fails if the file has become too short.
    pub fn read(&mut self, file: &File, offsets: Range<u64>) -> io::Result<()> {
        file.read_exact_at(self.buffer_for(offsets.start, (offsets.end - offsets.start) as usize), offsets.start)
    }

    pub fn copy(&mut self, start: u64, bytes: &[u8]) {
        self.buffer_for(start, bytes.len()).copy_from_slice(bytes);
    }

    pub fn start(&self) -> u64 {
        self.start
    }

    /// All that has been read, and at least `WINDOW` bytes more.
    pub fn padded(&self) -> &[u8] {
        self.text.bytes()
    }

    /// Where these offsets are in [`Self::padded`].
    pub fn span(&self, offsets: Range<u64>) -> Range<usize> {
        (offsets.start - self.start) as usize..(offsets.end - self.start) as usize
    }

    /// The bookmark's byte is meaningful only if the byte at `offset` has been read.
    pub fn bookmark(&self, offset: u64) -> Bookmark {
        Bookmark { offset, byte: Some(self.padded()[(offset - self.start) as usize]) }
    }

    /// A reader of the records at these offsets, which are not the start of the input.
    pub fn reader(&self, offsets: Range<u64>) -> Reader {
        Reader::of_middle(self.text.clone(), self.span(offsets))
    }
}
