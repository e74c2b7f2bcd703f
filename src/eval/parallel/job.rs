//! What the threads share while they work on one input, and the result of each chunk.

use std::time::Duration;

use super::input::{Chunk, FileChunks, PipeChunks, Portion};
use super::queue::OrderedQueue;
use super::reduce::Partial;
use super::transfer::VariableCopy;
use crate::eval::state::Snapshot;
use crate::record::Bookmark;
use crate::value::FrozenArray;

pub struct Job {
    pub source: Source,
    pub expected_length: u64,
    /// `NR` and `FNR` at the start.
    pub counts: [f64; 2],
    /// The rules read them.
    pub counts_records: bool,
    pub variables: JobVariables,
    pub queue: OrderedQueue<Result<ChunkResult, Fallback>>,
}

pub enum Source {
    File(FileChunks),
    Pipe(PipeChunks),
}

/// All that the rules can see of the main thread's state, apart from the counts of records.
pub struct JobVariables {
    pub settings: Snapshot,
    /// The read-only variables of which each worker makes a copy.
    pub copied: Vec<(String, VariableCopy)>,
    /// In the order of their names.
    pub frozen: Vec<FrozenArray>,
}

pub struct ChunkResult {
    pub worker: usize,
    pub start: u64,
    /// `None` if no record ends in the chunk.
    pub end: Option<Bookmark>,
    pub records_before: u64,
    pub records: u64,
    /// Of CSV, blank ones too.
    pub rows: u64,
    pub output: Vec<u8>,
    /// In the order of the plan. `None` for one that the chunk has not assigned.
    pub privates: Vec<Option<VariableCopy>>,
    /// One for each reduction of the plan.
    pub partials: Vec<Partial>,
    /// What the last `mktime` of the chunk has found.
    pub utc_offset: Option<i64>,
    pub duration: Duration,
}

/// Why a chunk is left to the main loop.
#[derive(Clone, Copy)]
pub enum Fallback {
    /// The reduction of this index must keep its addends in order.
    Fraction(usize),
    /// Committing takes more than the workers save.
    Costly,
    Other,
}

impl ChunkResult {
    /// The bytes of memory that it holds for variables.
    pub fn variables_capacity(&self) -> usize {
        let privates = self.privates.iter().flatten().map(VariableCopy::capacity);
        let lists = size_of_val(&self.privates[..]) + size_of_val(&self.partials[..]);
        lists + privates.chain(self.partials.iter().map(Partial::capacity)).sum::<usize>()
    }
}

impl Job {
    /// Whether later chunks wait for a chunk to be read.
    pub fn needs_carry(&self) -> bool {
        matches!(&self.source, Source::File(file) if file.needs_carry())
    }

    /// Reads a chunk that has been claimed. `None` is a fallback.
    pub fn read(&self, index: u64, chunk: &mut Chunk) -> Option<Portion> {
        let portion = match &self.source {
            Source::File(file) => file.read(index, chunk, &self.queue),
            Source::Pipe(pipe) => pipe.read(index, chunk),
        };
        if portion.is_none() {
            // Later chunks may be waiting for the carry.
            self.queue.stop_before(index + 1);
        }
        portion
    }
}
