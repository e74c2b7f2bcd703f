//! What the threads share while they work on the remainder of one file, and what they say of each block.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::relay::{Baton, Relay};
use crate::eval::state::{Briefing, Journal, Parcel, Remainder};
use crate::record::Block;
use crate::sys::allocator;

/// So much before a stretch is read with it, in the hope that its first record starts there.
const MARGIN: u64 = 2 << 10;
/// A longer block most likely comes of a stray quote.
const LONGEST_BLOCK: u64 = 8 << 20;

pub struct Shift {
    pub remainder: Remainder,
    pub briefing: Briefing,
    pub relay: Relay<Result<Report, Setback>>,
    /// The rules read `NR` or `FNR`.
    pub counts_records: bool,
}

/// The whole records that have fallen to a stretch.
pub struct Portion {
    pub offsets: Range<u64>,
    /// How many records of the shift it takes to come before them.
    pub records_before: u64,
    pub reading_time: Duration,
}

pub struct Report {
    pub worker: usize,
    pub end: u64,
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
        let (Remainder { file, cutter, .. }, stretch) = (&self.remainder, self.relay.stretch(index));
        block.read(file, stretch.start.saturating_sub(MARGIN)..stretch.end).ok()?;
        let census = cutter.census(block, stretch.clone(), self.counts_records);
        let advance = |baton: Baton| {
            let is_quoted = baton.is_quoted != census.has_odd_quotes;
            let offset = cutter.last_cut(block, stretch.clone(), is_quoted).unwrap_or(baton.offset);
            Baton { offset, records: baton.records + census.ends(baton.is_quoted), is_quoted }
        };
        let (before, after) = self.relay.pass(index, advance, allocator::has_stranded_thread)?;
        if stretch.end - before.offset > LONGEST_BLOCK {
            return None;
        }
        if before.offset < block.start() {
            block.read(file, before.offset..after.offset).ok()?;
        }
        Some(Portion {
            offsets: before.offset..after.offset,
            records_before: before.records,
            reading_time: began.elapsed(),
        })
    }
}
