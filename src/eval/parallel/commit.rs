//! The main thread's part in a job: it takes the reports in the order of the file, and does with each what it
//! would have done had it read the chunk itself.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::analysis::Plan;
use super::job::{ChunkResult, Fallback, Job};
use super::main_worker::{MAIN_WORKER, MainWorker};
use super::monitor::{Monitor, Times};
use super::reduce::reducer::{Reducer, Rejection};
use crate::eval::state::{Outcome, Runtime};
use crate::record::Bookmark;
use crate::sys::allocator;

pub struct Committer<'a> {
    plan: &'a Plan<'a>,
    reducers: Vec<Reducer>,
    progress: Progress,
    /// `None` for tests, in which workers go on whether that pays or not.
    monitor: Option<Monitor>,
}

/// How far a job has come.
#[derive(Default)]
pub struct Progress {
    pub chunks: u64,
    pub fallback: Option<Fallback>,
    pub end: Option<Bookmark>,
    records: u64,
    pub rows: u64,
    pub times: Times,
}

impl<'a> Committer<'a> {
    pub fn open(plan: &'a Plan, workers: usize, monitor: Option<Monitor>, runtime: &Runtime) -> Self {
        let mut reducers = Vec::new();
        for reduction in &plan.reductions {
            let payloads = runtime.globals.find_all(&reduction.payloads);
            let open = |variable: &_| Reducer::open(Clone::clone(variable), reduction.merge, payloads, workers);
            reducers.extend(runtime.globals.find(reduction.name).map(open));
        }
        Self { plan, reducers, progress: Progress::default(), monitor }
    }

    /// Goes on to the end of the job, or to the first fallback.
    pub fn follow(mut self, job: &Arc<Job>, mut main_worker: MainWorker, runtime: &mut Runtime) -> Outcome<Progress> {
        while self.progress.chunks < job.queue.stretch_count() && self.progress.fallback.is_none() {
            main_worker.stock_up();
            let records = job.counts_records.then_some(self.progress.records);
            let report = main_worker.run(self.progress.chunks, records).unwrap_or_else(|| await_report(job, records));
            let report = match report.and_then(|report| self.merge(report, job, runtime)) {
                Ok(report) => report,
                Err(fallback) => return Ok(Progress { fallback: Some(fallback), ..self.progress }),
            };
            let began = Instant::now();
            runtime.adopt_chunk(report.records, &report.output)?;
            self.progress.times.writing += began.elapsed();
            let Progress { chunks, times, .. } = self.progress;
            self.progress.fallback =
                self.monitor.as_mut().and_then(|monitor| monitor.verdict(chunks, times, &self.reducers));
            match report.worker {
                MAIN_WORKER => main_worker.buffers.output = report.output,
                worker => job.queue.give_back(worker, report.output),
            }
        }
        Ok(self.progress)
    }

    /// Changes the variables as the chunk would have, or else not at all.
    fn merge(&mut self, report: ChunkResult, job: &Job, runtime: &Runtime) -> Result<ChunkResult, Fallback> {
        let (began, Self { plan, reducers, progress, .. }) = (Instant::now(), self);
        // Blank rows and spill quotes make the count of line ends a wrong guess.
        if plan.counts_records && report.records_before != progress.records {
            return Err(Fallback::Other);
        }
        // A gap or an overlap means that the file has been written over between two reads.
        if report.end.is_some() && report.start != progress.end.map_or(job.remainder.start, |end| end.offset) {
            return Err(Fallback::Other);
        }
        for (reduction, (reducer, partial)) in reducers.iter_mut().zip(&report.partials).enumerate() {
            reducer.check(report.worker, partial).map_err(|rejection| match rejection {
                Rejection::Fraction => Fallback::Fraction(reduction),
                Rejection::Other => Fallback::Other,
            })?;
        }
        for (reducer, partial) in reducers.iter_mut().zip(&report.partials) {
            reducer.apply(report.worker, partial, runtime.settings.conversion());
        }
        for (name, copy) in plan.privates.iter().zip(&report.privates) {
            if let (Some(variable), Some(copy)) = (runtime.globals.find(name), copy) {
                copy.deliver(variable);
            }
        }
        progress.count(&report, began.elapsed());
        Ok(report)
    }
}

impl Progress {
    pub fn stopped_at_once() -> Self {
        Self { fallback: Some(Fallback::Other), ..Self::default() }
    }

    fn count(&mut self, report: &ChunkResult, merging_time: Duration) {
        self.chunks += 1;
        self.end = report.end.or(self.end);
        self.records += report.records;
        self.rows += report.rows;
        self.times.working += report.duration;
        self.times.merging += merging_time;
    }

    pub fn summary(&self) -> String {
        let Self { chunks, records, times, .. } = self;
        let [working, merging, writing] = [times.working, times.merging, times.writing].map(|time| time.as_micros());
        let ending = if self.fallback.is_some() { "broken off" } else { "finished" };
        format!(
            "job {ending}: {chunks} chunks, {records} records; us working {working} merging {merging} writing {writing}\n"
        )
    }
}

/// `records` is the true count so far, if the rules read it. With a wrong `NR` a worker may never finish.
fn await_report(job: &Arc<Job>, records: Option<u64>) -> Result<ChunkResult, Fallback> {
    let is_misled = || records.zip(job.queue.records_before_next()).is_some_and(|(count, guess)| count != guess);
    let is_deserted = || Arc::strong_count(job) == 1 || allocator::has_thread_run_out();
    job.queue.take(|| is_deserted() || is_misled()).unwrap_or(Err(Fallback::Other))
}
