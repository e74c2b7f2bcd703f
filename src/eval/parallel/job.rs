//! What the threads share while they work on the remainder of one file, and what they say of each chunk.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::queue::{Carry, OrderedQueue};
use super::reduce::accumulator::Partial;
use crate::eval::state::{Remainder, Snapshot, VariableCopy};
use crate::record::{Bookmark, Chunk};
use crate::sys::allocator;

/// So much before a stretch is read with it, in the hope that its first record starts there.
const MARGIN: u64 = 2 << 10;
/// A record that starts further before its stretch is left to the main loop. Too few such would be under way at once
/// to pay for their buffers, and in CSV it most likely comes of a spill quote.
const LONGEST_OVERHANG: u64 = 512 << 10;

pub struct Job {
    pub remainder: Remainder,
    pub snapshot: Snapshot,
    pub queue: OrderedQueue<Result<ChunkResult, Fallback>>,
    /// The rules read `NR` or `FNR`.
    pub counts_records: bool,
}

/// The whole records that end in a stretch.
pub struct Portion {
    /// An empty range need not lie between two records.
    pub offsets: Range<u64>,
    /// How many records of the job it takes to come before them, if the rules read that.
    pub records_before: u64,
    pub reading_time: Duration,
}

pub struct ChunkResult {
    pub worker: usize,
    pub start: u64,
    /// `None` if no record ends in its stretch.
    pub end: Option<Bookmark>,
    pub records_before: u64,
    pub records: u64,
    pub rows: u64,
    pub output: Vec<u8>,
    /// In the order of the plan. `None` for one that the chunk has not assigned.
    pub privates: Vec<Option<VariableCopy>>,
    pub partials: Vec<Partial>,
    pub duration: Duration,
}

/// Why a chunk is left to the main loop.
#[derive(Clone, Copy)]
pub enum Fallback {
    /// This reduction must keep its addends in order.
    Fraction(usize),
    /// Merging takes more than the workers save.
    Costly,
    Other,
}

impl ChunkResult {
    /// The bytes that wait in it.
    pub fn size(&self) -> usize {
        self.output.len() + self.partials.iter().map(Partial::size).sum::<usize>()
    }
}

impl Job {
    /// Whether a stretch must hear of those before it. If not, it can be read at any time.
    pub fn needs_carry(&self) -> bool {
        self.counts_records || self.remainder.cutter.has_quotes()
    }

    /// Reads the records of a stretch that has been claimed.
    pub fn read(&self, index: u64, chunk: &mut Chunk) -> Option<Portion> {
        let portion = self.try_to_read(index, chunk);
        if portion.is_none() {
            // Later ones may be waiting for the carry.
            self.queue.stop_before(index + 1);
        }
        portion
    }

    fn try_to_read(&self, index: u64, chunk: &mut Chunk) -> Option<Portion> {
        let began = Instant::now();
        let (file, stretch) = (&self.remainder.file, self.queue.stretch(index));
        // The byte after the records is for the bookmark.
        let first_read = stretch.start.saturating_sub(MARGIN)..stretch.end + 1;
        chunk.read(file, first_read.clone()).ok()?;
        let (offsets, records_before) =
            if self.needs_carry() { self.cut_in_turn(index, chunk)? } else { (self.cut_alone(index, chunk)?, 0) };
        if stretch.start - offsets.start > LONGEST_OVERHANG {
            return None;
        }
        // The first record starts before what was read, or the search for its start has put other bytes in the chunk.
        if offsets.start.min(chunk.start()) < first_read.start {
            chunk.read(file, offsets.start..offsets.end + 1).ok()?;
        }
        Some(Portion { offsets, records_before, reading_time: began.elapsed() })
    }

    /// The offsets of the records that end in a stretch, and how many come before them.
    fn cut_in_turn(&self, index: u64, chunk: &Chunk) -> Option<(Range<u64>, u64)> {
        let (cutter, stretch) = (self.remainder.cutter, self.queue.stretch(index));
        let count = cutter.count(chunk, stretch.clone(), self.counts_records);
        let advance = |carry: Carry| {
            let is_quoted = carry.is_quoted != count.has_odd_quotes;
            let offset = cutter.last_cut(chunk, stretch.clone(), is_quoted).unwrap_or(carry.offset);
            Carry { offset, records: carry.records + count.ends(carry.is_quoted), is_quoted }
        };
        let (before, after) = self.queue.pass(index, advance, allocator::has_thread_run_out)?;
        Some((before.offset..after.offset, before.records))
    }

    /// The offsets of the records that end in a stretch. To find the first, it may read earlier bytes into the chunk.
    fn cut_alone(&self, index: u64, chunk: &mut Chunk) -> Option<Range<u64>> {
        let (Remainder { file, cutter, start: first, .. }, stretch) = (&self.remainder, self.queue.stretch(index));
        // Only the stretch in which a long record ends looks for its start, so that the search is linear.
        let Some(end) = cutter.last_cut(chunk, stretch.clone(), false) else {
            return Some(stretch.start..stretch.start);
        };
        let mut earlier = chunk.start().max(*first)..stretch.start;
        loop {
            if let Some(start) = cutter.last_cut(chunk, earlier.clone(), false) {
                return Some(start..end);
            }
            if earlier.start == *first {
                return Some(*first..end);
            }
            let searched = Some(stretch.start - earlier.start).filter(|&searched| searched < LONGEST_OVERHANG)?;
            earlier = earlier.start.saturating_sub(searched).max(*first)..earlier.start;
            chunk.read(file, earlier.clone()).ok()?;
        }
    }
}
