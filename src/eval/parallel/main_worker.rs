//! The chunks that the main thread does itself, between the reports of the others, so that it need never sleep.
//!
//! It runs one only when all before it have been accepted: unlike the others, it could not be left behind in an
//! endless loop. So it claims its stretches some turns ahead, and holds them until then.

use std::collections::VecDeque;

use super::job::{ChunkResult, Fallback, Job, Portion};
use super::worker::WorkerJob;
use crate::record::Chunk;

/// The number of its worker.
pub const MAIN_WORKER: usize = 0;
/// With fewer, it would often come to its next chunk while another thread is still on an earlier one.
const MOST_HELD: usize = 3;

pub struct MainWorker<'a> {
    job: &'a Job,
    worker_job: WorkerJob<'a>,
    held: VecDeque<Held>,
    pub buffers: &'a mut Buffers,
    /// For tests, in which it could do a whole file before another thread has started.
    takes_turns: bool,
    last_claim: Option<u64>,
}

/// Its memory, which is kept from one job to the next.
#[derive(Default)]
pub struct Buffers {
    chunks: Vec<Chunk>,
    pub output: Vec<u8>,
}

struct Held {
    index: u64,
    /// `None` if nobody waits for the carry: then the stretch is read when it is run, and one buffer serves for all.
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

    /// Claims what it will have time for.
    pub fn stock_up(&mut self) {
        let suits = |index: u64, last: Option<u64>| !self.takes_turns || last.is_none_or(|last| index > last + 2);
        while self.held.len() < MOST_HELD
            && let Some(index) = self.job.queue.claim_at_leisure(|index| suits(index, self.last_claim))
        {
            let reading = self.job.needs_carry().then(|| self.buffers.read(self.job, index));
            self.held.push_back(Held { index, reading });
            self.last_claim = Some(index);
        }
    }

    /// The report on stretch `index`, if it holds that. `records` is the true count so far, if the rules read it.
    pub fn run(&mut self, index: u64, records: Option<u64>) -> Option<Result<ChunkResult, Fallback>> {
        self.held.front().filter(|held| held.index == index)?;
        let Held { reading, .. } = self.held.pop_front()?;
        self.job.queue.take_own();
        let (chunk, portion) = reading.unwrap_or_else(|| self.buffers.read(self.job, index));
        let portion = portion.filter(|portion| records.is_none_or(|count| count == portion.records_before));
        let room = std::mem::take(&mut self.buffers.output);
        let report = portion.ok_or(Fallback::Other).and_then(|portion| self.worker_job.run(&chunk, portion, room));
        self.buffers.chunks.push(chunk);
        Some(report)
    }
}
