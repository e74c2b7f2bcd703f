//! The main thread's part in a job: it takes the results in the order of the input, and does with each what it
//! would have done had it run the chunk itself.

use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use super::analysis::{Plan, Role};
use super::input::PipeFeeder;
use super::job::{ChunkResult, Fallback, Job, Source};
use super::main_worker::{MAIN_WORKER, MainWorker};
use super::monitor::{Monitor, Progress};
use super::reduce::{Reducer, Rejection};
use crate::eval::state::{Binding, Outcome, Runtime};

pub struct Committer {
    reducers: Vec<Reducer>,
    privates: Vec<Rc<Binding>>,
    progress: Progress,
    /// `None` for tests, in which workers go on whether that pays or not.
    monitor: Option<Monitor>,
}

impl Committer {
    /// The first chunk starts at `offset`.
    pub fn new(plan: &Plan, workers: usize, offset: u64, monitor: Option<Monitor>, runtime: &Runtime) -> Self {
        let mut reducers = Vec::new();
        for reduction in &plan.reductions {
            let variable = runtime.globals.find(reduction.name).expect("the program names it").clone();
            let payloads = runtime.globals.find_all(&reduction.payloads);
            reducers.push(Reducer::new(variable, reduction.kind, payloads, workers));
        }
        let privates = runtime.globals.find_all(&plan.names(|role| role == Role::Private));
        Self { reducers, privates, progress: Progress::at(offset), monitor }
    }

    /// Goes on to the end of a file, until a pipe runs dry, or to the first fallback.
    pub fn run(
        mut self,
        job: &Arc<Job>,
        mut main_worker: MainWorker,
        mut feeder: Option<PipeFeeder>,
        runtime: &mut Runtime,
    ) -> Outcome<Progress> {
        while self.progress.fallback.is_none() {
            if let (Some(feeder), Source::Pipe(chunks)) = (&mut feeder, &job.source) {
                feeder.supply(chunks, &job.queue, runtime);
            }
            if self.progress.chunks == job.queue.supplied() {
                break;
            }
            let result = match self.next_result(job, &mut main_worker).and_then(|it| self.check(it, job)) {
                Ok(result) => result,
                Err(fallback) => return Ok(Progress { fallback: Some(fallback), ..self.progress }),
            };
            if let Some(feeder) = &mut feeder {
                feeder.release();
            }
            self.apply(&result, runtime)?;
            self.progress.fallback = self.monitor.as_mut().and_then(|it| it.verdict(&self.progress, &self.reducers));
            match result.worker {
                MAIN_WORKER => main_worker.buffers.output = result.output,
                worker => job.queue.give_back(worker, result.output),
            }
        }
        Ok(self.progress)
    }

    fn next_result(&self, job: &Arc<Job>, main_worker: &mut MainWorker) -> Result<ChunkResult, Fallback> {
        main_worker.claim_chunks();
        let records = job.counts_records.then_some(self.progress.records);
        if let Some(result) = main_worker.run(self.progress.chunks, records) {
            return result;
        }
        job.queue.take(records, || Arc::strong_count(job) == 1).unwrap_or(Err(Fallback::Other))
    }

    /// Whether the result is what one core would have got. It changes no variable.
    fn check(&mut self, result: ChunkResult, job: &Job) -> Result<ChunkResult, Fallback> {
        let began = Instant::now();
        // Blank rows and stray quotes make the count of line ends a wrong guess.
        if job.counts_records && result.records_before != self.progress.records {
            return Err(Fallback::Other);
        }
        // A gap or an overlap means that the file has been written over between two reads.
        if result.end.is_some() && result.start != self.progress.offset() {
            return Err(Fallback::Other);
        }
        for (index, (reducer, partial)) in self.reducers.iter_mut().zip(&result.partials).enumerate() {
            reducer.check(result.worker, partial).map_err(|rejection| match rejection {
                Rejection::Fraction => Fallback::Fraction(index),
                Rejection::Other => Fallback::Other,
            })?;
        }
        self.progress.times.merging += began.elapsed();
        Ok(result)
    }

    fn apply(&mut self, result: &ChunkResult, runtime: &mut Runtime) -> Outcome<()> {
        let began = Instant::now();
        for (reducer, partial) in self.reducers.iter_mut().zip(&result.partials) {
            reducer.apply(result.worker, partial, runtime.settings.conversion());
        }
        for (variable, copy) in self.privates.iter().zip(&result.privates) {
            if let Some(copy) = copy {
                copy.store_in(variable);
            }
        }
        runtime.last_utc_offset = result.utc_offset.or(runtime.last_utc_offset);
        let merged = Instant::now();
        runtime.adopt_records(result.records, &result.output)?;
        self.progress.count(result, merged - began, merged.elapsed());
        Ok(())
    }
}
