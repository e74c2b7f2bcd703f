//! The chunks of a regular file.
//!
//! The file is divided into *slices* of equal length. A thread claims the next and reads it, and its chunk is the
//! records that end there. If quotes or the count of records matter, it waits for the [`Carry`] of the slice before.

use std::ops::Range;
use std::sync::Arc;

use super::chunk::{Chunk, Portion};
use super::cutter::{CONTEXT, Cutter, count_rows};
use crate::eval::parallel::queue::{Carry, OrderedQueue};
use crate::sys::descriptor::Descriptor;

/// So much before a slice is read with it, in the hope that its first record starts there.
const MARGIN: u64 = 2 << 10;
/// A record that starts further before its slice is left to the main loop. Too few such would be under way at once
/// to pay for their buffers, and in CSV it most likely comes of a stray quote.
const LONGEST_OVERHANG: u64 = 512 << 10;

pub struct FileChunks {
    pub file: Arc<Descriptor>,
    pub offsets: Range<u64>,
    pub slice_length: u64,
    pub cutter: Cutter,
    /// The rules read `NR` or `FNR`.
    pub counts_records: bool,
    /// A record follows the last slice, so the byte after each chunk can be read for its bookmark.
    pub leaves_last: bool,
}

impl FileChunks {
    pub fn count(&self) -> u64 {
        (self.offsets.end - self.offsets.start).div_ceil(self.slice_length)
    }

    /// Whether a slice must hear of those before it. If not, it can be read at any time.
    pub fn needs_carry(&self) -> bool {
        self.counts_records || self.cutter.has_quotes()
    }

    fn slice(&self, index: u64) -> Range<u64> {
        let start = self.offsets.start + index * self.slice_length;
        start..self.offsets.end.min(start + self.slice_length)
    }

    /// Reads the records that end in a slice. `None` is a fallback.
    pub fn read<R>(&self, index: u64, chunk: &mut Chunk, queue: &OrderedQueue<R>) -> Option<Portion> {
        let slice = self.slice(index);
        let extra = u64::from(self.leaves_last);
        let first_read = slice.start.saturating_sub(MARGIN)..slice.end + extra;
        chunk.read(&self.file, first_read.clone()).ok()?;
        let mut portion = match self.cutter.has_quotes() {
            true => self.cut_in_turn(index, chunk, queue)?,
            false => Portion { offsets: self.cut_alone(slice.clone(), chunk)?, records_before: 0 },
        };
        let offsets = portion.offsets.clone();
        if slice.start - offsets.start > LONGEST_OVERHANG {
            return None;
        }
        // The first record starts before what was read, or the search for its start has read other bytes.
        if offsets.start.min(chunk.start()) < first_read.start {
            chunk.read(&self.file, offsets.start..offsets.end + extra).ok()?;
        }
        if self.counts_records && !self.cutter.has_quotes() {
            let count = self.cutter.count(chunk.padded(), chunk.span(offsets));
            let (before, _) = queue.pass_carry(index, |carry| Carry { records: carry.records + count, ..carry })?;
            portion.records_before = before.records;
        }
        Some(portion)
    }

    fn last_cut(&self, chunk: &Chunk, offsets: Range<u64>, ends_quoted: bool) -> Option<u64> {
        Some(chunk.start() + self.cutter.last_cut(chunk.padded(), chunk.span(offsets), ends_quoted)? as u64)
    }

    /// In CSV, where only the slices before tell whether this one starts inside quotes.
    fn cut_in_turn<R>(&self, index: u64, chunk: &Chunk, queue: &OrderedQueue<R>) -> Option<Portion> {
        let slice = self.slice(index);
        let has_odd_quotes = self.cutter.has_odd_quotes(chunk.padded(), chunk.span(slice.clone()));
        let counts = if self.counts_records { count_rows(chunk.padded(), chunk.span(slice.clone())) } else { [0, 0] };
        let (before, after) = queue.pass_carry(index, |carry| {
            let is_quoted = carry.is_quoted != has_odd_quotes;
            let offset = self.last_cut(chunk, slice, is_quoted).unwrap_or(carry.offset);
            Carry { offset, records: carry.records + counts[usize::from(carry.is_quoted)], is_quoted }
        })?;
        Some(Portion { offsets: before.offset..after.offset, records_before: before.records })
    }

    /// The offsets of the records that end in a slice. To find the first, it may read earlier bytes into the chunk.
    fn cut_alone(&self, slice: Range<u64>, chunk: &mut Chunk) -> Option<Range<u64>> {
        // Only the slice in which a long record ends looks for its start, so that the search is linear.
        let Some(end) = self.last_cut(chunk, slice.clone(), false) else { return Some(slice.start..slice.start) };
        let first = self.offsets.start;
        let mut earlier = slice.start.saturating_sub(MARGIN - CONTEXT as u64).max(first)..slice.start;
        loop {
            if let Some(start) = self.last_cut(chunk, earlier.clone(), false) {
                return Some(start..end);
            }
            if earlier.start == first {
                return Some(first..end);
            }
            let searched = slice.start - earlier.start;
            if searched >= LONGEST_OVERHANG {
                return None;
            }
            earlier = earlier.start.saturating_sub(searched).max(first)..earlier.start;
            chunk.read(&self.file, earlier.start.saturating_sub(CONTEXT as u64)..earlier.end).ok()?;
        }
    }
}
