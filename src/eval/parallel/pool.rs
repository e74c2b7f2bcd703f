//! The workers, which are kept from one file to the next.

use std::sync::Arc;
use std::sync::mpsc::Sender;

use super::analysis::Plan;
use super::commit::{Committer, Progress};
use super::job::Job;
use super::main_worker::{Buffers, MAIN_WORKER, MainWorker};
use super::monitor::Monitor;
use super::queue::{BufferPool, OrderedQueue};
use super::worker::{self, Worker, WorkerConfig};
use crate::eval::state::{Outcome, Remainder, Runtime, Snapshot};
use crate::sys::locale;
use crate::text::Encoding;

/// How many chunks may be under way for each thread.
const LEAD: usize = 8;

pub struct Pool {
    plan: Arc<Plan<'static>>,
    threads: Vec<Sender<Arc<Job>>>,
    is_crowded: bool,
    own_worker: Worker,
    own_buffers: Buffers,
    buffers: BufferPool,
}

impl Pool {
    /// `size` counts the main thread. It has fewer if the system has no more to give.
    pub fn spawn(config: &WorkerConfig, size: usize, cores: usize) -> Option<Self> {
        // The C library's locale must not change while they run.
        Encoding::of_locale();
        if config.unit.mode.dialect.groups_thousands() {
            locale::punctuation();
        }
        let threads: Vec<_> = (1..size).map_while(|number| worker::start(config.clone(), number).ok()).collect();
        if threads.is_empty() {
            return None;
        }
        Some(Self {
            plan: config.plan.clone(),
            is_crowded: threads.len() >= cores,
            threads,
            own_worker: Worker::new(config, MAIN_WORKER)?,
            own_buffers: Buffers::default(),
            buffers: BufferPool::new(),
        })
    }

    /// Has the workers read the remainder up to the first fallback, and leaves the input just after what they have done.
    /// After a fallback the pool is of no more use.
    pub fn run_job(
        &mut self,
        remainder: Remainder,
        snapshot: Snapshot,
        chunk_size: u64,
        monitor: Option<Monitor>,
        runtime: &mut Runtime,
    ) -> Outcome<Progress> {
        let (size, buffers) = (1 + self.threads.len(), std::mem::take(&mut self.buffers));
        let queue =
            OrderedQueue::new(remainder.start..remainder.end, chunk_size, LEAD * size, self.is_crowded, buffers);
        let job = Arc::new(Job { remainder, snapshot, queue, counts_records: self.plan.counts_records });
        for thread in &self.threads {
            let _ = thread.send(job.clone());
        }
        let is_forced = monitor.is_none();
        let committer = Committer::open(&self.plan, size, monitor, runtime);
        let progress = match self.own_worker.join(&job) {
            Some(worker_job) => {
                committer.follow(&job, MainWorker::new(&job, worker_job, &mut self.own_buffers, is_forced), runtime)
            }
            None => Ok(Progress::stopped_at_once()),
        };
        self.buffers = job.queue.end();
        let progress = progress?;
        if let Some(end) = progress.end {
            runtime.resume_at(end, progress.rows)?;
        }
        Ok(progress)
    }

    /// For the end of the input. The threads end, but the buffers stay: to free one stops every core, and they are
    /// few and go with the process.
    pub fn shut_down(self) {
        std::mem::forget((self.own_buffers, self.buffers));
    }
}
