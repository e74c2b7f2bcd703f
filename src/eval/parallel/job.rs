//! What the threads share while they work on the remainder of one file, and what they say of each block.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::queue::{Baton, Relay};
use super::reduce::accumulator::Journal;
use crate::eval::state::{Briefing, Parcel, Remainder};
use crate::record::{Block, Bookmark};
use crate::sys::allocator;

/// So much before a stretch is read with it, in the hope that its first record starts there.
const MARGIN: u64 = 2 << 10;
/// A record that starts further before its stretch is left to the main loop. Too few such would be under way at once
/// to pay for their buffers, and in CSV it most likely comes of a stray quote.
const LONGEST_OVERHANG: u64 = 512 << 10;

pub struct Shift {
    pub remainder: Remainder,
    pub briefing: Briefing,
    pub relay: Relay<Result<Report, Setback>>,
    /// The rules read `NR` or `FNR`.
    pub counts_records: bool,
}

/// The whole records that end in a stretch.
pub struct Portion {
    /// An empty range need not lie between two records.
    pub offsets: Range<u64>,
    /// How many records of the shift it takes to come before them, if the rules read that.
    pub records_before: u64,
    pub reading_time: Duration,
}

pub struct Report {
    pub worker: usize,
    pub start: u64,
    /// `None` if no record ends in its stretch.
    pub end: Option<Bookmark>,
    pub records_before: u64,
    pub records: u64,
    pub rows: u64,
    pub output: Vec<u8>,
    /// In the order of the plan. `None` for one that the block has not assigned.
    pub temporaries: Vec<Option<Parcel>>,
    pub journals: Vec<Journal>,
    pub duration: Duration,
}

/// Why a block is left to the main loop.
#[derive(Clone, Copy)]
pub enum Setback {
    /// This account must keep its addends in order.
    Fraction(usize),
    /// Merging takes more than the workers save.
    Costly,
    Other,
}

impl Report {
    /// The bytes that wait in it.
    pub fn size(&self) -> usize {
        self.output.len() + self.journals.iter().map(Journal::size).sum::<usize>()
    }
}

impl Shift {
    /// Whether a stretch must hear of those before it. If not, it can be read at any time.
    pub fn needs_baton(&self) -> bool {
        self.counts_records || self.remainder.cutter.has_quotes()
    }

    /// Reads the records of a stretch that has been claimed.
    pub fn read(&self, index: u64, block: &mut Block) -> Option<Portion> {
        let portion = self.try_to_read(index, block);
        if portion.is_none() {
            // Later ones may be waiting for the baton.
            self.relay.stop_before(index + 1);
        }
        portion
    }

    fn try_to_read(&self, index: u64, block: &mut Block) -> Option<Portion> {
        let began = Instant::now();
        let (file, stretch) = (&self.remainder.file, self.relay.stretch(index));
        // The byte after the records is for the bookmark.
        let first_read = stretch.start.saturating_sub(MARGIN)..stretch.end + 1;
        block.read(file, first_read.clone()).ok()?;
        let (offsets, records_before) =
            if self.needs_baton() { self.cut_in_turn(index, block)? } else { (self.cut_alone(index, block)?, 0) };
        if stretch.start - offsets.start > LONGEST_OVERHANG {
            return None;
        }
        // The first record starts before what was read, or the search for its start has put other bytes in the block.
        if offsets.start.min(block.start()) < first_read.start {
            block.read(file, offsets.start..offsets.end + 1).ok()?;
        }
        Some(Portion { offsets, records_before, reading_time: began.elapsed() })
    }

    /// The offsets of the records that end in a stretch, and how many come before them.
    fn cut_in_turn(&self, index: u64, block: &Block) -> Option<(Range<u64>, u64)> {
        let (cutter, stretch) = (self.remainder.cutter, self.relay.stretch(index));
        let census = cutter.census(block, stretch.clone(), self.counts_records);
        let advance = |baton: Baton| {
            let is_quoted = baton.is_quoted != census.has_odd_quotes;
            let offset = cutter.last_cut(block, stretch.clone(), is_quoted).unwrap_or(baton.offset);
            Baton { offset, records: baton.records + census.ends(baton.is_quoted), is_quoted }
        };
        let (before, after) = self.relay.pass(index, advance, allocator::has_stranded_thread)?;
        Some((before.offset..after.offset, before.records))
    }

    /// The offsets of the records that end in a stretch. To find the first, it may read earlier bytes into the block.
    fn cut_alone(&self, index: u64, block: &mut Block) -> Option<Range<u64>> {
        let (Remainder { file, cutter, start: first, .. }, stretch) = (&self.remainder, self.relay.stretch(index));
        // Only the stretch in which a long record ends looks for its start, so that the search is linear.
        let Some(end) = cutter.last_cut(block, stretch.clone(), false) else {
            return Some(stretch.start..stretch.start);
        };
        let mut earlier = block.start().max(*first)..stretch.start;
        loop {
            if let Some(start) = cutter.last_cut(block, earlier.clone(), false) {
                return Some(start..end);
            }
            if earlier.start == *first {
                return Some(*first..end);
            }
            let searched = Some(stretch.start - earlier.start).filter(|&searched| searched < LONGEST_OVERHANG)?;
            earlier = earlier.start.saturating_sub(searched).max(*first)..earlier.start;
            block.read(file, earlier.clone()).ok()?;
        }
    }
}
