//! How far a job has come, and whether it pays.

use std::time::{Duration, Instant};

use super::job::{ChunkResult, Fallback};
use super::reduce::Reducer;
use crate::record::Bookmark;

/// After so many chunks it looks what share of the work merging their variables has been.
const TRIAL_CHUNKS: u64 = 16;
/// For an extreme, each worker numbers all the elements. Beyond this, they only crowd each other out of the cache.
pub const MOST_NUMBERED: usize = 1 << 16;
/// In seconds: how far a job may fall behind one core, and how much of a lead counts against a later loss.
const GREATEST_LAG: f64 = 0.01;
const GREATEST_LEAD: f64 = 0.1;
/// One long pause proves nothing: a table may have been enlarged, or the process stopped.
const GREATEST_LAG_OF_A_CHUNK: f64 = 0.003;

/// What has been committed.
#[derive(Clone, Copy, Default)]
pub struct Progress {
    pub start: u64,
    /// `None` until a record has been committed.
    pub end: Option<Bookmark>,
    pub chunks: u64,
    pub records: u64,
    pub rows: u64,
    pub times: Times,
    pub fallback: Option<Fallback>,
}

#[derive(Clone, Copy, Default)]
pub struct Times {
    /// The time of all workers together.
    pub working: Duration,
    pub merging: Duration,
    pub writing: Duration,
}

impl Progress {
    pub fn at(start: u64) -> Self {
        Self { start, ..Self::default() }
    }

    /// Where the next record starts.
    pub fn offset(&self) -> u64 {
        self.end.map_or(self.start, |end| end.offset)
    }

    pub fn count(&mut self, result: &ChunkResult, merging: Duration, writing: Duration) {
        self.chunks += 1;
        self.end = result.end.or(self.end);
        self.records += result.records;
        self.rows += result.rows;
        self.times.working += result.duration;
        self.times.merging += merging;
        self.times.writing += writing;
    }

    /// The line for `AWK_SHOW_SHIFTS`, which calls a job a shift and a chunk a block.
    pub fn summary(&self) -> String {
        let Self { chunks, records, times, .. } = self;
        let [working, merging, writing] = [times.working, times.merging, times.writing].map(|time| time.as_micros());
        let ending = if self.fallback.is_some() { "broken off" } else { "finished" };
        format!(
            "shift {ending}: {chunks} blocks, {records} records; us working {working} merging {merging} writing {writing}\n"
        )
    }
}

pub struct Monitor {
    /// The seconds that one core takes for a byte.
    pace: f64,
    /// How many seconds the job is ahead of one core. Writing is left out, as a slow reader would hold up both.
    lead: f64,
    last_chunk: Option<(Instant, Progress)>,
    last_trial: Times,
    was_costly: bool,
}

impl Monitor {
    pub fn new(pace: f64) -> Self {
        Self { pace, lead: 0.0, last_chunk: None, last_trial: Times::default(), was_costly: false }
    }

    /// Is asked after each chunk whether the job should end.
    pub fn verdict(&mut self, progress: &Progress, reducers: &[Reducer]) -> Option<Fallback> {
        let now = Instant::now();
        if let Some((then, earlier)) = self.last_chunk.replace((now, *progress)) {
            let taken = (now - then).saturating_sub(progress.times.writing - earlier.times.writing);
            let usual = self.pace * (progress.offset() - earlier.offset()) as f64;
            let lag = GREATEST_LAG_OF_A_CHUNK.min(taken.as_secs_f64() - usual);
            self.lead = GREATEST_LEAD.min(self.lead - lag);
        }
        if progress.chunks.is_multiple_of(TRIAL_CHUNKS) && self.is_merging_costly(progress.times, reducers) {
            return Some(Fallback::Costly);
        }
        // The pace of one core may itself have changed, so it is worth measuring that again.
        (self.lead < -GREATEST_LAG).then_some(Fallback::Other)
    }

    /// One costly trial is excused: at first every key is new, and a new key costs many times what a known one does.
    fn is_merging_costly(&mut self, times: Times, reducers: &[Reducer]) -> bool {
        let last = std::mem::replace(&mut self.last_trial, times);
        let is_most_of_it = 3 * (times.merging - last.merging) > 2 * (times.working - last.working);
        // In a large table merging is itself a saving, as it waits for memory less often than the rules would.
        let has_large_table = reducers.iter().any(Reducer::outgrows_cache);
        let was_costly = std::mem::replace(&mut self.was_costly, is_most_of_it && !has_large_table);
        was_costly && self.was_costly || reducers.iter().any(|reducer| reducer.cell_count() > MOST_NUMBERED)
    }
}
