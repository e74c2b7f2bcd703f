//! Whether and when to use more than one core. The main loop pauses in each large file to ask.
//!
//! It goes by the clock, which is safe because no choice of its own can change what the program does.

use std::os::unix::fs::MetadataExt;
use std::time::{Duration, Instant};

use super::commit::Progress;
use super::job::Fallback;
use super::limits::{Jobs, Limits};
use super::monitor::{MOST_NUMBERED, Monitor};
use super::pool::Pool;
use crate::eval::driver::PauseHandler;
use crate::eval::lower::Unit;
use crate::eval::state::{Outcome, Remainder, Runtime, Snapshot};
use crate::sys::allocator;
use crate::sys::descriptor::{Descriptor, write_diagnostic};

const SHORTEST_FILE: u64 = 256 << 10;
const BYTES_OF_A_READ: u64 = 64 << 10;
const SMALLEST_CHUNK: u64 = 32 << 10;
const LARGEST_CHUNK: u64 = 128 << 10;
/// What threads must save for it to pay to start them, and to wake them.
const COST_OF_SPAWNING: Duration = Duration::from_millis(2);
const COST_OF_A_JOB: Duration = Duration::from_micros(250);
/// The same for each element that is copied to the workers, or that is new to them.
const COST_OF_AN_ELEMENT: Duration = Duration::from_nanos(500);
const SECONDS_FOR_A_FRESH_BYTE: f64 = 1e-9;
/// A job that gets through so many chunks has paid for its fallback.
const CHUNKS_OF_A_SUCCESS: u64 = 64;
const FAILURES_OF_A_COSTLY_JOB: u32 = 7;
/// After an attempt that has lost time, one core goes on for so many times as long, in this file and the next.
const REST_FOR_A_LOSS: u32 = 16;
/// A longer loss may only mean that the process was stopped.
const LONGEST_LOSS: Duration = Duration::from_millis(500);

pub struct Scheduler {
    unit: Unit<'static>,
    jobs: Jobs,
    /// Made at the first pause, so that a small input pays nothing.
    limits: Option<Limits>,
    pool: Option<Pool>,
    /// How many attempts in a row have come to little. Each doubles the reads before the next in its file.
    failures: u32,
    rest_until: Option<Instant>,
    /// How many large files there have been.
    files: u32,
    last_pause: Option<Pause>,
    /// The seconds that one core has last taken for a byte.
    pace: Option<f64>,
}

struct Pause {
    time: Instant,
    offset: u64,
    /// `NR` less `FNR`, which tells one file from the next.
    file: f64,
    read_only: usize,
    reduced: usize,
}

impl Scheduler {
    pub fn new(unit: Unit<'static>, jobs: Jobs) -> Self {
        Self {
            unit,
            jobs,
            limits: None,
            pool: None,
            failures: 0,
            rest_until: None,
            files: 0,
            last_pause: None,
            pace: None,
        }
    }

    fn is_forced(&self) -> bool {
        self.jobs.forced_chunk_size.is_some()
    }

    /// Judges by what the main thread has done since the last pause. A pool that has done well goes straight on.
    fn would_pay(&mut self, limits: &Limits, remainder: &Remainder) -> bool {
        let reduced = limits.numbered_count();
        let file = remainder.counts[0] - remainder.counts[1];
        let read_only = limits.filling(file == 0.0);
        let time = Instant::now();
        let now = Pause { time, offset: remainder.start, file, read_only, reduced };
        let is_steady = match self.last_pause.take().filter(|last| last.file == file && last.offset < now.offset) {
            Some(last) => {
                let taken = now.time - last.time;
                self.pace = Some(taken.as_secs_f64() / (now.offset - last.offset) as f64);
                read_only == last.read_only && cost_of_elements(reduced.saturating_sub(last.reduced)) < taken
            }
            None => {
                self.files = self.files.saturating_add((remainder.start < SHORTEST_FILE).into());
                self.pool.is_some()
            }
        };
        self.last_pause = Some(now);
        // As many files may be expected to follow as there have been, and they share the cost of a pool.
        let cost_of_pool = if self.pool.is_some() { Duration::ZERO } else { COST_OF_SPAWNING / self.files.max(1) };
        let cost = cost_of_pool + COST_OF_A_JOB + cost_of_elements(limits.copied_elements());
        let seconds_left = self.pace.unwrap_or(0.0) * (remainder.end - remainder.start) as f64;
        let seconds_saved = seconds_left - seconds_left / limits.threads as f64;
        let seconds_gained = seconds_saved - cost.as_secs_f64();
        let is_resting = self.rest_until.is_some_and(|end| time < end);
        if is_resting || !is_steady || reduced > MOST_NUMBERED || seconds_gained <= 0.0 {
            return false;
        }
        // To weigh the copies takes time too, so it comes last.
        let pays = seconds_gained > limits.copied_bytes() as f64 * SECONDS_FOR_A_FRESH_BYTE;
        if !pays {
            self.rest_after(time.elapsed());
        }
        pays
    }

    /// Returns after how many reads to try again in this file.
    fn delegate(&mut self, limits: &mut Limits, remainder: Remainder, runtime: &mut Runtime) -> Outcome<Option<usize>> {
        self.last_pause = None;
        let (began, start) = (Instant::now(), remainder.start);
        let lenders = limits.lend(runtime);
        let Some(snapshot) = limits.snapshot(&lenders, runtime) else { return Ok(Some(self.back_off())) };
        let Some(progress) = self.run_job(limits, remainder, snapshot, runtime)? else {
            return Ok(Some(self.back_off()));
        };
        if self.jobs.shows_jobs {
            write_diagnostic(progress.summary().as_bytes());
        }
        let taken = began.elapsed().saturating_sub(progress.times.writing);
        let bytes_done = progress.end.map_or(0, |end| end.offset - start);
        let usual = self.pace.and_then(|pace| Duration::try_from_secs_f64(pace * bytes_done as f64).ok());
        let loss = usual.map_or(Duration::ZERO, |usual| taken.saturating_sub(usual));
        if progress.fallback.is_none() || progress.chunks >= CHUNKS_OF_A_SUCCESS && loss.is_zero() {
            self.failures = 0;
        }
        match progress.fallback {
            Some(Fallback::Fraction(reduction)) if !limits.config.reduce_options[reduction].keeps_order => {
                limits.config.reduce_options[reduction].keeps_order = true;
                return Ok(Some(1));
            }
            Some(Fallback::Costly) => self.failures += FAILURES_OF_A_COSTLY_JOB,
            _ => {}
        }
        self.rest_after(loss);
        Ok(progress.fallback.map(|_| self.back_off()))
    }

    fn rest_after(&mut self, loss: Duration) {
        self.rest_until = Some(Instant::now() + REST_FOR_A_LOSS * loss.min(LONGEST_LOSS));
    }

    /// `None` if no pool can be had. One that comes to the end is kept.
    fn run_job(
        &mut self,
        limits: &mut Limits,
        remainder: Remainder,
        snapshot: Snapshot,
        runtime: &mut Runtime,
    ) -> Outcome<Option<Progress>> {
        let Some(mut pool) = self.pool.take().or_else(|| limits.spawn()) else { return Ok(None) };
        let length = remainder.end - remainder.start;
        let chunk_size = match self.jobs.forced_chunk_size {
            Some(size) => size.max(length / 64),
            None => (length / (4 * limits.threads as u64)).clamp(SMALLEST_CHUNK, LARGEST_CHUNK),
        };
        // A forced run measures no pace.
        let monitor = self.pace.map(|pace| Monitor::new(pace * chunk_size as f64));
        let progress = pool.run_job(remainder, snapshot, chunk_size, monitor, runtime)?;
        self.pool = progress.fallback.is_none().then_some(pool);
        Ok(Some(progress))
    }

    /// The first wait is long enough to get past the chunk that was given up.
    fn back_off(&mut self) -> usize {
        self.failures += 1;
        let first = if self.is_forced() { 1 } else { 6 };
        first << (self.failures - 1).min(20)
    }
}

impl PauseHandler for Scheduler {
    fn start(&mut self, runtime: &mut Runtime) {
        runtime.pause_in_files_of(Some(if self.is_forced() { 0 } else { SHORTEST_FILE }));
        if let Some(size) = self.jobs.forced_chunk_size {
            runtime.limit_first_read(size as usize);
        }
    }

    /// At a pause, it has as much of the present file done as it can, and may ask for another pause.
    fn attend(&mut self, runtime: &mut Runtime) -> Outcome<()> {
        let Some(remainder) = runtime.remainder().filter(|it| it.start < it.end && !is_output_too(&it.file)) else {
            return Ok(());
        };
        let limits = self.limits.take().or_else(|| Limits::of(self.unit, self.jobs, runtime));
        let Some(mut limits) = limits.filter(|_| !allocator::has_thread_run_out()) else {
            runtime.pause_in_files_of(None);
            return Ok(());
        };
        // Such a command would see how far awk has read ahead, which workers change.
        let is_shared_input =
            limits.config.plan.lends_input && is_same_file(&remainder.file, &Descriptor::standard_input());
        if limits.choose_lent_tables(runtime) {
            self.pool = None;
        }
        let wait = if is_shared_input {
            None
        } else if self.is_forced() || self.would_pay(&limits, &remainder) {
            self.delegate(&mut limits, remainder, runtime)?
        } else {
            // Soon at first, to learn the pace, and then more and more seldom.
            let is_first_read = remainder.start <= BYTES_OF_A_READ;
            Some(if is_first_read { 1 } else { 8 + (remainder.start / (16 * LARGEST_CHUNK)) as usize })
        };
        if let Some(reads) = wait {
            runtime.pause_after(reads);
        }
        self.limits = Some(limits);
        Ok(())
    }
}

impl Drop for Scheduler {
    fn drop(&mut self) {
        self.pool.take().into_iter().for_each(Pool::shut_down);
    }
}

fn cost_of_elements(count: usize) -> Duration {
    COST_OF_AN_ELEMENT.saturating_mul(count.try_into().unwrap_or(u32::MAX))
}

/// What such a program reads depends on when it writes.
fn is_output_too(file: &Descriptor) -> bool {
    is_same_file(file, &Descriptor::standard_output())
}

fn is_same_file(one: &Descriptor, other: &Descriptor) -> bool {
    let identity = |file: &Descriptor| file.metadata().ok().map(|metadata| (metadata.dev(), metadata.ino()));
    identity(one) == identity(other)
}
