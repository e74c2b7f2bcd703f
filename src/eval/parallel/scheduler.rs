//! Whether and when to use more than one core. The main loop pauses in each long input to ask.
//!
//! It goes by the clock, which is safe because no choice of its own can change what the program does.

use std::fs::File;
use std::io::{IsTerminal, Write};
use std::time::{Duration, Instant};

use super::analysis::Allowance;
use super::input::Remainder;
use super::job::Fallback;
use super::limits::{Jobs, Log};
use super::monitor::{MOST_NUMBERED, Monitor, Progress};
use super::pool::Pool;
use super::sharing::Sharing;
use crate::eval::driver::PauseHandler;
use crate::eval::lower::Unit;
use crate::eval::state::{Outcome, Runtime};
use crate::syntax::ast::Item;
use crate::sys::budget;
use crate::sys::descriptor::{Descriptor, write_diagnostic};

/// A shorter file, and so much of a pipe, stays on one core.
const SHORTEST_INPUT: u64 = 256 << 10;
/// A pipe in which less is waiting has a writer that one core keeps up with. Some systems' pipes hold only twice this.
const LEAST_BACKLOG: usize = 8 << 10;
/// The most reads between two looks at such a pipe.
const LONGEST_WAIT_FOR_BACKLOG: usize = 64;
const BYTES_OF_A_READ: u64 = 64 << 10;
const SMALLEST_CHUNK: u64 = 32 << 10;
const LARGEST_CHUNK: u64 = 128 << 10;
/// In forced mode, an input is cut into about so many chunks at most.
const MOST_FORCED_CHUNKS: u64 = 64;
/// What threads must save for it to pay to start them, and to wake them.
const COST_OF_SPAWNING: Duration = Duration::from_millis(2);
const COST_OF_A_JOB: Duration = Duration::from_micros(250);
/// What they must save for each element that is copied to them, or that is new to them.
const COST_OF_AN_ELEMENT: Duration = Duration::from_nanos(500);
const SECONDS_FOR_A_COPIED_BYTE: f64 = 1e-9;
/// What it takes to read a pipe, which only the main thread can, and to write it, which needs a core too.
const SECONDS_FOR_A_PIPED_BYTE: f64 = 0.4e-9;
/// A job that commits so many chunks, and loses no time, has paid for its fallback.
const CHUNKS_OF_A_SUCCESS: u64 = 4;
const READS_BETWEEN_ANALYSES: usize = 4;
const FAILURES_OF_A_COSTLY_JOB: u32 = 7;
/// After a job that has lost time, one core goes on for so many times as long, in this input and the next.
const REST_FOR_A_LOSS: u32 = 16;
/// A longer loss may only mean that the process was stopped.
const LONGEST_LOSS: Duration = Duration::from_millis(500);

pub struct Scheduler {
    unit: Unit<'static>,
    jobs: Jobs,
    /// Made at the first pause in a long input, so that a short one pays nothing.
    sharing: Option<Sharing>,
    /// For the next try to make `sharing`.
    allowance: Allowance,
    started: Instant,
    pool: Option<Pool>,
    /// How many jobs in a row have come to little. Each doubles the reads before the next.
    failures: u32,
    /// How many reads to let pass if the pipe has no backlog now.
    wait_for_backlog: usize,
    rest_until: Option<Instant>,
    /// How many long inputs there have been.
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
    filled_elements: usize,
    numbered_elements: usize,
}

/// After how many reads the main loop is to pause again. `None` for not in this input.
type NextPause = Option<usize>;

impl PauseHandler for Scheduler {
    fn start(&mut self, runtime: &mut Runtime) {
        runtime.pause_in_inputs_of(Some(if self.is_forced() { 0 } else { SHORTEST_INPUT }));
        if let Some(size) = self.jobs.forced_chunk_size {
            runtime.limit_first_read(size);
            runtime.pause_after(0);
        }
    }

    fn on_pause(&mut self, runtime: &mut Runtime) -> Outcome<()> {
        // In forced mode the first pause comes before any input is open, so that workers get the first record too.
        if self.is_forced() && !runtime.open_main_input()? {
            return Ok(());
        }
        let has_end = self.unit.program.items.iter().any(|item| matches!(item, Item::End(_) | Item::EndFile(_)));
        let next_pause = match Remainder::of(runtime, has_end) {
            Some(remainder) if remainder.end.is_none() && !self.has_backlog(&remainder) => Some(self.wait_for_backlog),
            Some(remainder) => self.consider(remainder, runtime)?,
            None => None,
        };
        if let Some(reads) = next_pause {
            runtime.pause_after(reads);
        }
        Ok(())
    }
}

impl Scheduler {
    pub fn new(unit: Unit<'static>, jobs: Jobs) -> Self {
        Self {
            unit,
            allowance: if jobs.forced_chunk_size.is_some() { Allowance::MOST } else { Allowance::LEAST },
            jobs,
            sharing: None,
            started: Instant::now(),
            pool: None,
            failures: 0,
            wait_for_backlog: 1,
            rest_until: None,
            files: 0,
            last_pause: None,
            pace: None,
        }
    }

    fn is_forced(&self) -> bool {
        self.jobs.forced_chunk_size.is_some()
    }

    /// Whether a pipe is long, and its writer ahead of awk.
    fn has_backlog(&mut self, pipe: &Remainder) -> bool {
        let least = if self.is_forced() { 1 } else { LEAST_BACKLOG };
        if (self.is_forced() || pipe.start >= SHORTEST_INPUT) && pipe.reader.borrow().waiting_bytes() >= least {
            self.wait_for_backlog = 1;
            return true;
        }
        if pipe.start < SHORTEST_INPUT && pipe.start >= BYTES_OF_A_READ {
            self.wait_for_backlog = self.wait_for_backlog.min(2);
        }
        // Time spent waiting for the writer says nothing of the pace.
        self.last_pause = None;
        self.wait_for_backlog = LONGEST_WAIT_FOR_BACKLOG.min(2 * self.wait_for_backlog);
        false
    }

    /// Makes `sharing` if the program can have workers. It is false if that must be decided later.
    fn analyse(&mut self, runtime: &Runtime) -> bool {
        while self.is_forced() || self.allowance.is_affordable_after(self.started.elapsed()) {
            self.sharing = Sharing::of(self.unit, &self.jobs, &mut self.allowance, runtime);
            match self.allowance.raised() {
                Some(raised) if self.sharing.is_none() => self.allowance = raised,
                _ => return true,
            }
        }
        false
    }

    fn consider(&mut self, remainder: Remainder, runtime: &mut Runtime) -> Outcome<NextPause> {
        if self.sharing.is_none() && !self.analyse(runtime) {
            return Ok(Some(READS_BETWEEN_ANALYSES));
        }
        let Some(mut sharing) = self.sharing.take().filter(|_| !budget::has_abandoned_thread()) else {
            self.pool = None;
            runtime.pause_in_inputs_of(None);
            return Ok(None);
        };
        // What a program reads from its own output depends on when it writes. And a command that reads standard
        // input would see how far awk has read ahead, which workers change. A terminal shows each line at once.
        // A pipe in doubt counts as standard input. To be standard output too it would take a FIFO, which has an inode.
        let is_observed = remainder.is_same_file_as(&Descriptor::standard_output()) == Some(true)
            || sharing.config.plan.shares_input
                && remainder.is_same_file_as(&Descriptor::standard_input()) != Some(false)
            || sharing.config.plan.may_delay_output && Descriptor::standard_output().is_terminal();
        if sharing.choose_frozen_arrays(runtime) || self.pool.as_ref().is_some_and(|pool| !pool.is_running()) {
            self.pool = None;
        }
        let next_pause = if is_observed {
            None
        } else if self.is_forced() || self.would_pay(&sharing, &remainder) {
            self.delegate(&mut sharing, remainder, runtime)?
        } else if remainder.start <= BYTES_OF_A_READ || self.pace.is_none() {
            Some(1)
        } else {
            // Soon at first, and then more and more seldom.
            Some(8 + (remainder.start / (16 * LARGEST_CHUNK)) as usize)
        };
        self.sharing = Some(sharing);
        Ok(next_pause)
    }

    /// Judges by what the main loop has done since the last pause. A pool that has done well goes straight on.
    fn would_pay(&mut self, sharing: &Sharing, remainder: &Remainder) -> bool {
        let (time, file) = (Instant::now(), remainder.counts[0] - remainder.counts[1]);
        let (filled_elements, numbered_elements) = (sharing.filled_elements(file == 0.0), sharing.numbered_elements());
        let now = Pause { time, offset: remainder.start, file, filled_elements, numbered_elements };
        let is_steady = match self.last_pause.take().filter(|last| last.file == file && last.offset < now.offset) {
            Some(last) => {
                let taken = now.time - last.time;
                self.pace = Some(taken.as_secs_f64() / (now.offset - last.offset) as f64);
                let new_elements = numbered_elements.saturating_sub(last.numbered_elements);
                filled_elements == last.filled_elements && cost_of_elements(new_elements) < taken
            }
            None => {
                self.files = self.files.saturating_add((remainder.start < SHORTEST_INPUT).into());
                self.pool.is_some() && self.failures <= 1
            }
        };
        self.last_pause = Some(now);
        // As many files may be expected to follow as there have been, and they share the cost of a pool.
        let cost_of_pool = if self.pool.is_some() { Duration::ZERO } else { COST_OF_SPAWNING / self.files.max(1) };
        let cost = cost_of_pool + COST_OF_A_JOB + cost_of_elements(sharing.copied_elements());
        let pace = self.pace.unwrap_or(0.0);
        let pace_of_input = if remainder.end.is_none() { SECONDS_FOR_A_PIPED_BYTE } else { 0.0 };
        let shared_pace = pace / sharing.limits.threads as f64 + pace_of_input;
        let seconds_gained = (pace - shared_pace) * remainder.expected_length() as f64 - cost.as_secs_f64();
        let is_resting = self.rest_until.is_some_and(|end| time < end);
        if is_resting || !is_steady || numbered_elements > MOST_NUMBERED || seconds_gained <= 0.0 {
            return false;
        }
        // To weigh the copies takes time too, so it comes last.
        let pays = seconds_gained > sharing.copied_bytes() as f64 * SECONDS_FOR_A_COPIED_BYTE;
        if !pays {
            self.rest_after(time.elapsed());
        }
        pays
    }

    /// Runs a job, and learns from how it went.
    fn delegate(&mut self, sharing: &mut Sharing, remainder: Remainder, runtime: &mut Runtime) -> Outcome<NextPause> {
        self.last_pause = None;
        let (began, is_pipe) = (Instant::now(), remainder.end.is_none());
        let Some(progress) = self.run_job(sharing, remainder, runtime)? else { return Ok(Some(self.back_off())) };
        self.log(&progress);
        self.pool.take_if(|pool| pool.is_over_budget());
        let taken = began.elapsed().saturating_sub(progress.times.writing);
        let bytes_done = progress.offset() - progress.start;
        let usual = self.pace.and_then(|pace| Duration::try_from_secs_f64(pace * bytes_done as f64).ok());
        let loss = usual.map_or(Duration::ZERO, |usual| taken.saturating_sub(usual));
        if progress.fallback.is_none() && bytes_done > 0 || progress.chunks >= CHUNKS_OF_A_SUCCESS && loss.is_zero() {
            self.failures = 0;
        }
        // A writer that stalled may have made one core seem slow. The time of the workers has no waits in it.
        if is_pipe && bytes_done > 0 {
            let measured = progress.times.working.as_secs_f64() / bytes_done as f64 + SECONDS_FOR_A_PIPED_BYTE;
            self.pace = self.pace.map(|pace| pace.min(measured));
        }
        match progress.fallback {
            Some(Fallback::Fraction(index)) if !sharing.config.reduce_options[index].keeps_order => {
                sharing.config.reduce_options[index].keeps_order = true;
                self.pool = None;
                return Ok(Some(1));
            }
            Some(Fallback::Costly) => self.failures += FAILURES_OF_A_COSTLY_JOB,
            _ => {}
        }
        self.rest_after(loss);
        Ok(match progress.fallback {
            None if !is_pipe => None,
            None if bytes_done > 0 => Some(1),
            _ => Some(self.back_off()),
        })
    }

    /// `None` if no job can start now.
    fn run_job(
        &mut self,
        sharing: &mut Sharing,
        remainder: Remainder,
        runtime: &mut Runtime,
    ) -> Outcome<Option<Progress>> {
        // Workers see `TZ` only in the real environment, and to change that stops them.
        runtime.export_time_zone();
        let Some((variables, _freeze_guards)) = sharing.share(runtime) else { return Ok(None) };
        if !self.pool.as_ref().is_some_and(Pool::is_running) {
            self.pool = None;
            sharing.guess_fractions();
            self.pool = Pool::spawn(&sharing.config, sharing.limits);
        }
        let Some(pool) = &mut self.pool else { return Ok(None) };
        let length = remainder.expected_length();
        let chunk_size = match (self.jobs.forced_chunk_size, remainder.end) {
            (Some(size), Some(_)) => (size as u64).max(length / MOST_FORCED_CHUNKS),
            (Some(size), None) => {
                let known_length = length + remainder.reader.borrow().waiting_bytes() as u64;
                (size as u64).max(known_length / MOST_FORCED_CHUNKS).min(LARGEST_CHUNK)
            }
            (None, _) => (length / (4 * sharing.limits.threads as u64)).clamp(SMALLEST_CHUNK, LARGEST_CHUNK),
        };
        // A forced run measures no pace.
        pool.run_job(remainder, variables, chunk_size, self.pace.map(Monitor::new), runtime).map(Some)
    }

    fn rest_after(&mut self, loss: Duration) {
        self.rest_until = Some(Instant::now() + REST_FOR_A_LOSS * loss.min(LONGEST_LOSS));
    }

    /// How many reads to let pass after a fallback. The first wait is long enough to get past its chunk.
    fn back_off(&mut self) -> usize {
        self.failures += 1;
        let first = if self.is_forced() { 1 } else { 1 + (LARGEST_CHUNK / BYTES_OF_A_READ) as usize };
        first << (self.failures - 1).min(20)
    }

    fn log(&self, progress: &Progress) {
        match &self.jobs.log {
            Some(Log::File(path)) => {
                let file = File::options().append(true).open(path);
                let _ = file.and_then(|mut file| file.write_all(progress.summary().as_bytes()));
            }
            Some(Log::StandardError) => write_diagnostic(progress.summary().as_bytes()),
            None => {}
        }
    }
}

fn cost_of_elements(count: usize) -> Duration {
    COST_OF_AN_ELEMENT.saturating_mul(count.try_into().unwrap_or(u32::MAX))
}
