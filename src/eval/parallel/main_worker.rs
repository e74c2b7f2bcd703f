//! The chunks that the main thread runs itself, between the results of the others, so that it need never sleep.
//!
//! Nothing can interrupt it, so it does not speculate: it runs a chunk only when all before it are committed.
//! It claims its chunks some turns ahead, and holds them until then.

use std::collections::VecDeque;
use std::time::Instant;

use super::input::{Chunk, Portion};
use super::job::{ChunkResult, Fallback, Job, Source};
use super::worker::WorkerJob;

/// The main thread's number among the workers.
pub const MAIN_WORKER: usize = 0;
/// With fewer, it would often come to its next chunk while another thread is still on an earlier one.
const MOST_HELD: usize = 3;

pub struct MainWorker<'a> {
    job: &'a Job,
    worker_job: WorkerJob<'a>,
    held: VecDeque<Held>,
    pub buffers: &'a mut Buffers,
    /// For tests, in which it could run a whole file before another thread has started.
    takes_turns: bool,
    last_claim: Option<u64>,
}

/// The memory of the main thread's worker, which is kept from one job to the next.
#[derive(Default)]
pub struct Buffers {
    chunks: Vec<Chunk>,
    pub output: Vec<u8>,
}

struct Held {
    index: u64,
    /// `None` if nobody waits for the carry: then the chunk is read when it is run, and one buffer serves for all.
    reading: Option<(Chunk, Option<Portion>)>,
}

impl Buffers {
    fn read(&mut self, job: &Job, index: u64) -> (Chunk, Option<Portion>) {
        let mut chunk = self.chunks.pop().unwrap_or_default();
        let portion = job.read(index, &mut chunk);
        (chunk, portion)
    }
}

impl<'a> MainWorker<'a> {
    pub fn new(job: &'a Job, worker_job: WorkerJob<'a>, buffers: &'a mut Buffers, takes_turns: bool) -> Self {
        Self { job, worker_job, held: VecDeque::new(), buffers, takes_turns, last_claim: None }
    }

    /// Claims the chunks that it will have time for.
    pub fn claim_chunks(&mut self) {
        // It also reads the pipe, and meanwhile the others must not run out of chunks.
        let (most, reserved) =
            if matches!(self.job.source, Source::Pipe(_)) { (MOST_HELD - 1, 1) } else { (MOST_HELD, 0) };
        let suits = |index: u64, last: Option<u64>| !self.takes_turns || index > last.map_or(0, |last| last + 2);
        while self.held.len() < most
            && let Some(index) = self.job.queue.claim_if_idle(reserved, |index| suits(index, self.last_claim))
        {
            let reading = self.job.needs_carry().then(|| self.buffers.read(self.job, index));
            self.held.push_back(Held { index, reading });
            self.last_claim = Some(index);
        }
    }

    /// The result of chunk `index`, if it holds that. `records` is the true count so far, if the rules read it.
    pub fn run(&mut self, index: u64, records: Option<u64>) -> Option<Result<ChunkResult, Fallback>> {
        self.held.front().filter(|held| held.index == index)?;
        let (Held { reading, .. }, began) = (self.held.pop_front()?, Instant::now());
        self.job.queue.take_own();
        let (chunk, portion) = reading.unwrap_or_else(|| self.buffers.read(self.job, index));
        let result = match portion.filter(|portion| records.is_none_or(|count| count == portion.records_before)) {
            Some(portion) => self.worker_job.run(&chunk, portion, std::mem::take(&mut self.buffers.output), began),
            None => Err(Fallback::Other),
        };
        self.buffers.chunks.push(chunk);
        Some(result)
    }
}
