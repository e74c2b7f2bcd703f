//! Whether a job that is under way pays.

use std::time::{Duration, Instant};

use super::job::Fallback;
use super::reduce::reducer::Reducer;

/// After so many chunks it looks what share of the work merging them has been.
const TRIAL_CHUNKS: u64 = 16;
/// For an extreme, each worker numbers all the elements. Beyond this, they only crowd each other out of the cache.
pub const MOST_NUMBERED: usize = 1 << 16;
/// In seconds: how far a job may fall behind one core, and how much of a lead counts towards a later loss.
const GREATEST_LAG: f64 = 0.01;
const GREATEST_LEAD: f64 = 0.1;
/// One long pause proves nothing: a table may have been enlarged, or the process stopped.
const GREATEST_LAG_OF_A_CHUNK: f64 = 0.003;

/// Where the time of a job has gone.
#[derive(Clone, Copy, Default)]
pub struct Times {
    /// That of all workers together.
    pub working: Duration,
    pub merging: Duration,
    pub writing: Duration,
}

pub struct Monitor {
    /// The seconds that one core would take for a chunk.
    usual_time: f64,
    /// How many seconds the job is ahead of one core. Writing is left out, as a slow reader would hold up both.
    lead: f64,
    last_chunk: Option<(Instant, Times)>,
    last_trial: Times,
    was_costly: bool,
}

impl Monitor {
    pub fn new(usual_time: f64) -> Self {
        Self { usual_time, lead: 0.0, last_chunk: None, last_trial: Times::default(), was_costly: false }
    }

    /// Is asked after each chunk.
    pub fn verdict(&mut self, chunks: u64, times: Times, reducers: &[Reducer]) -> Option<Fallback> {
        let now = Instant::now();
        if let Some((then, earlier)) = self.last_chunk.replace((now, times)) {
            let taken = (now - then).saturating_sub(times.writing - earlier.writing);
            let lag = GREATEST_LAG_OF_A_CHUNK.min(taken.as_secs_f64() - self.usual_time);
            self.lead = GREATEST_LEAD.min(self.lead - lag);
        }
        if chunks.is_multiple_of(TRIAL_CHUNKS) && self.is_merging_costly(times, reducers) {
            return Some(Fallback::Costly);
        }
        // The pace of one core may itself have changed, so it is worth measuring that again.
        (self.lead < -GREATEST_LAG).then_some(Fallback::Other)
    }

    /// One costly trial is forgiven: at first every key is new, and a new key costs many times what a known one does.
    fn is_merging_costly(&mut self, times: Times, reducers: &[Reducer]) -> bool {
        let last = std::mem::replace(&mut self.last_trial, times);
        let is_most_of_it = 3 * (times.merging - last.merging) > 2 * (times.working - last.working);
        // There merging is itself a saving, as it waits for memory less often than the rules would.
        let has_large_table = reducers.iter().any(Reducer::outgrows_cache);
        let was_costly = std::mem::replace(&mut self.was_costly, is_most_of_it && !has_large_table);
        was_costly && self.was_costly || reducers.iter().any(|reducer| reducer.cell_count() > MOST_NUMBERED)
    }
}
