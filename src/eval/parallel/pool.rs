//! The workers, which are kept from one job to the next.

use std::sync::Arc;

use super::analysis::Plan;
use super::commit::Committer;
use super::input::{FileChunks, PipeChunks, PipeFeeder, Remainder};
use super::job::{Fallback, Job, JobVariables, Source};
use super::limits::Limits;
use super::main_worker::{Buffers, MAIN_WORKER, MainWorker};
use super::monitor::{Monitor, Progress};
use super::queue::{BufferPool, Layout, OrderedQueue};
use super::worker::{Worker, WorkerConfig, WorkerThread};
use crate::eval::state::{Outcome, Runtime};
use crate::record::Bookmark;
use crate::sys::budget::Budget;
use crate::sys::{locale, stack, threads};
use crate::text::Encoding;

/// How many chunks may be under way for each thread.
const CHUNKS_AHEAD: usize = 8;

pub struct Pool {
    plan: Arc<Plan<'static>>,
    threads: Vec<WorkerThread>,
    is_crowded: bool,
    own_worker: Worker,
    own_buffers: Buffers,
    buffers: BufferPool,
}

impl Pool {
    /// It has fewer threads than the limits allow if the system has no more to give. No other pool may exist.
    pub fn spawn(config: &WorkerConfig, limits: Limits) -> Option<Self> {
        // These load the locale at their first use, which cannot be done beside other threads.
        Encoding::of_locale();
        if config.unit.mode.dialect.groups_thousands() {
            locale::punctuation();
        }
        if stack::address_space_limit() != usize::MAX {
            threads::share_one_heap();
        }
        let spawn = |number| WorkerThread::spawn(config.clone(), number, limits.budget).ok();
        let threads: Vec<_> = (1..limits.threads).map_while(spawn).collect();
        let pool = Self {
            plan: config.plan.clone(),
            is_crowded: threads.len() >= limits.cores,
            threads,
            own_worker: Worker::new(config, MAIN_WORKER, Arc::new(Budget::of_main_thread(limits.budget)))?,
            own_buffers: Buffers::default(),
            buffers: BufferPool::new(),
        };
        (!pool.threads.is_empty()).then_some(pool)
    }

    /// False once something that must not meet its threads has stopped them.
    pub fn is_running(&self) -> bool {
        threads::are_running()
    }

    /// Whether the main thread's worker has passed its budget. Only dropping the pool frees all that it holds.
    pub fn is_over_budget(&self) -> bool {
        self.own_worker.is_interrupted()
    }

    /// Has the workers run the remainder up to the first fallback, and leaves the input just after what is committed.
    pub fn run_job(
        &mut self,
        remainder: Remainder,
        variables: JobVariables,
        chunk_size: u64,
        monitor: Option<Monitor>,
        runtime: &mut Runtime,
    ) -> Outcome<Progress> {
        let (job, feeder) = self.make_job(&remainder, variables, chunk_size);
        for thread in &self.threads {
            thread.start(job.clone());
        }
        let is_forced = monitor.is_none();
        let committer = Committer::new(&self.plan, 1 + self.threads.len(), remainder.start, monitor, runtime);
        let progress = match self.own_worker.join(&job) {
            Some(worker_job) => {
                let main_worker = MainWorker::new(&job, worker_job, &mut self.own_buffers, is_forced);
                committer.run(&job, main_worker, feeder, runtime)
            }
            None => Ok(Progress { fallback: Some(Fallback::Other), ..Progress::at(remainder.start) }),
        };
        self.buffers = job.queue.end();
        for thread in &self.threads {
            thread.interrupt();
        }
        let progress = progress?;
        remainder.reader.borrow_mut().count_rows(progress.rows);
        if let (Some(bookmark), Source::File(_)) = (progress.end, &job.source) {
            runtime.resume_at(Bookmark { byte: bookmark.byte.filter(|_| remainder.leaves_last), ..bookmark })?;
        }
        Ok(progress)
    }

    fn make_job(
        &mut self,
        remainder: &Remainder,
        variables: JobVariables,
        chunk_size: u64,
    ) -> (Arc<Job>, Option<PipeFeeder>) {
        let (cutter, leaves_last) = (remainder.cutter.clone(), remainder.leaves_last);
        let counts_records = self.plan.counts_records();
        let layout =
            Layout { window: CHUNKS_AHEAD * (1 + self.threads.len()), chunk_size, is_crowded: self.is_crowded };
        let (source, count, feeder) = match remainder.end {
            Some(end) => {
                let (file, offsets) = (remainder.descriptor.clone(), remainder.start..end);
                let chunks =
                    FileChunks { file, offsets, slice_length: chunk_size, cutter, counts_records, leaves_last };
                let count = chunks.count();
                (Source::File(chunks), Some(count), None)
            }
            None => {
                let feeder =
                    PipeFeeder::new(remainder.reader.clone(), cutter, counts_records, leaves_last, chunk_size as usize);
                (Source::Pipe(PipeChunks::new(layout.window)), None, Some(feeder))
            }
        };
        let queue = OrderedQueue::new(layout, count, remainder.start, std::mem::take(&mut self.buffers));
        let (expected_length, counts) = (remainder.expected_length(), remainder.counts);
        (Arc::new(Job { source, expected_length, counts, counts_records, variables, queue }), feeder)
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        threads::stop_all();
    }
}
