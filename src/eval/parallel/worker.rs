//! Running the rules on chunks, with a state and a tree apart from those of the main loop.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::time::{Duration, Instant};

use super::analysis::{Plan, Role};
use super::input::{Chunk, Portion};
use super::job::{ChunkResult, Fallback, Job};
use super::reduce::{Accumulator, ReduceOptions};
use super::rewrite::Rewrite;
use super::transfer::{self, VariableCopy};
use crate::eval::driver::Records;
use crate::eval::lower::{Rules, Unit, lower};
use crate::eval::state::{Binding, Runtime, Setup};
use crate::resolve::Shape;
use crate::sys::budget::Budget;
use crate::sys::{stack, threads};
use crate::value::{FrozenReader, clear_free_list};

/// Deeper recursion is for the main thread, so that only one thread at a time takes the memory of a runaway one.
const MOST_STACK_GROWTH: usize = 4 << 20;
/// For so long after a job a worker stays awake, since it might be woken on the main thread's core.
const GAP_BETWEEN_JOBS: Duration = Duration::from_micros(500);
/// To number a cell costs as much as to spill it many times, which a short job would not save.
const BYTES_FOR_A_CELL: u64 = 8 << 10;
const FEWEST_CELLS: u64 = 64;
/// A private variable is copied twice after each chunk that assigns it.
const HEAVIEST_PRIVATE: u64 = 4 << 20;

/// What a worker is built from.
#[derive(Clone)]
pub struct WorkerConfig {
    pub unit: Unit<'static>,
    pub plan: Arc<Plan<'static>>,
    /// One for each of the plan's reductions.
    pub reduce_options: Vec<ReduceOptions>,
    /// The read-only arrays that are too large to copy.
    pub frozen: BTreeSet<&'static str>,
}

/// The main thread's handle on a worker's thread.
pub struct WorkerThread {
    /// `None` ends the thread.
    jobs: Sender<Option<Arc<Job>>>,
    budget: Arc<Budget>,
}

impl WorkerThread {
    /// The thread runs until [`threads::stop_all`].
    pub fn spawn(config: WorkerConfig, number: usize, budget: usize) -> io::Result<Self> {
        let ((jobs, receiver), budget) = (mpsc::channel(), Arc::new(Budget::new(budget)));
        let (own_budget, sender) = (budget.clone(), jobs.clone());
        let life = move || {
            let _ = stack::with_stack(config.unit.stack_size(), || serve(&config, number, own_budget, &receiver));
            clear_free_list();
        };
        threads::spawn(life, move || drop(sender.send(None)), budget.clone())?;
        Ok(Self { jobs, budget })
    }

    pub fn start(&self, job: Arc<Job>) {
        let _ = self.jobs.send(Some(job));
    }

    /// Makes it drop the chunk that it is running. The job's queue must have ended.
    pub fn interrupt(&self) {
        self.budget.interrupt();
    }
}

fn serve(config: &WorkerConfig, number: usize, budget: Arc<Budget>, jobs: &Receiver<Option<Arc<Job>>>) -> Option<()> {
    stack::limit_growth(MOST_STACK_GROWTH);
    let (mut worker, mut chunk) = (Worker::new(config, number, budget)?, Chunk::default());
    let mut stays_awake = false;
    while let Some(job) = next_job(jobs, stays_awake) {
        stays_awake = !job.queue.layout.is_crowded;
        let Some(mut worker_job) = worker.join(&job) else { continue };
        while let Some((index, buffer)) = job.queue.claim(number) {
            let began = Instant::now();
            let result = job.read(index, &mut chunk).ok_or(Fallback::Other).and_then(|portion| {
                if job.counts_records {
                    job.queue.note_assumed_count(index, portion.records_before);
                }
                worker_job.run(&chunk, portion, buffer, began)
            });
            if result.is_err() {
                job.queue.stop_before(index + 1);
            }
            let size = result.as_ref().map_or(0, |result| result.output.len() + result.variables_capacity());
            job.queue.submit(index, result, size);
        }
    }
    Some(())
}

fn next_job(jobs: &Receiver<Option<Arc<Job>>>, stays_awake: bool) -> Option<Arc<Job>> {
    let began = Instant::now();
    while stays_awake && began.elapsed() < GAP_BETWEEN_JOBS {
        match jobs.try_recv() {
            Err(TryRecvError::Empty) => std::thread::yield_now(),
            received => return received.ok()?,
        }
    }
    jobs.recv().ok()?
}

pub struct Worker {
    rules: Rules,
    state: State,
}

struct State {
    number: usize,
    runtime: Runtime,
    budget: Arc<Budget>,
    privates: Vec<Rc<Binding>>,
    /// The read-only arrays in which the program could see an element that a read has created.
    watched: Vec<Rc<Binding>>,
    accumulators: Vec<Rc<RefCell<Accumulator>>>,
    frozen_readers: BTreeMap<&'static str, Rc<RefCell<FrozenReader>>>,
}

/// A worker during one job. After a fallback it is unfit for another chunk, until it joins the next job.
pub struct WorkerJob<'a> {
    job: &'a Job,
    records: Records<'a>,
    state: &'a mut State,
}

impl Worker {
    /// It must be made and run on one stack, of the size that [`Unit::stack_size`] asks for.
    pub fn new(config: &WorkerConfig, number: usize, budget: Arc<Budget>) -> Option<Self> {
        let WorkerConfig { unit, plan, reduce_options, frozen } = config;
        let (mode, sources, arguments) = (unit.mode, unit.sources, unit.arguments);
        let setup = Setup { mode, sources, arguments, uses: &|_| false, stack_size: unit.stack_size() };
        let mut runtime = Runtime::new(&setup);
        runtime.mute_warnings();
        let accumulators: Vec<_> = reduce_options.iter().map(|&it| Rc::new(Accumulator::new(it).into())).collect();
        let frozen_readers = frozen.iter().map(|&name| (name, Rc::default())).collect();
        let rewrite = Rewrite::new(*unit, plan, &accumulators, &frozen_readers, budget.clone());
        let rules = lower(*unit, &mut runtime, None, Some(&rewrite)).ok()?;
        let privates = runtime.globals.find_all(&plan.names(|role| role == Role::Private));
        let watched = runtime.globals.find_all(&plan.names(Role::is_watched));
        Some(Self { rules, state: State { number, runtime, budget, privates, watched, accumulators, frozen_readers } })
    }

    pub fn is_interrupted(&self) -> bool {
        self.state.budget.is_interrupted()
    }

    pub fn join<'a>(&'a mut self, job: &'a Job) -> Option<WorkerJob<'a>> {
        let Self { rules, state } = self;
        let most_cells = FEWEST_CELLS.max(job.expected_length / BYTES_FOR_A_CELL).try_into().unwrap_or(usize::MAX);
        for accumulator in &state.accumulators {
            accumulator.borrow_mut().reset(most_cells);
        }
        state.runtime.load_snapshot(&job.variables.settings).ok()?;
        for (name, copy) in &job.variables.copied {
            copy.store_in(&state.runtime.globals.declare(name, Shape::Scalar));
        }
        for (reader, array) in state.frozen_readers.values().zip(&job.variables.frozen) {
            reader.replace(FrozenReader::new(array.clone(), state.number));
        }
        for variable in &state.privates {
            transfer::mark_unassigned(variable);
        }
        state.budget.reset();
        Some(WorkerJob { job, records: Records::new(rules, &state.runtime), state })
    }
}

impl Drop for Worker {
    /// A recursive function's tree refers to itself and is never freed, so it must not keep the copies alive.
    fn drop(&mut self) {
        for variable in self.state.runtime.globals.variables() {
            variable.scalar.set(0.0);
            variable.array.clear();
        }
    }
}

impl WorkerJob<'_> {
    /// `buffer` is for the output, and `began` is when the reading of the chunk began.
    pub fn run(
        &mut self,
        chunk: &Chunk,
        portion: Portion,
        buffer: Vec<u8>,
        began: Instant,
    ) -> Result<ChunkResult, Fallback> {
        let (budget, given_capacity) = (self.state.budget.clone(), buffer.capacity());
        self.state.runtime.streams.capture(buffer);
        if let Some(result) = budget.enforce(|| self.attempt(chunk, portion, began)) {
            budget.hand_over(result.output.capacity().saturating_sub(given_capacity) + result.variables_capacity());
            return Ok(result);
        }
        // The main loop is about to need the memory. Besides, output that stayed would be written if that ran out.
        self.state.runtime.streams.capture(Vec::new());
        for variable in &self.state.privates {
            transfer::mark_unassigned(variable);
        }
        let fraction = self.state.accumulators.iter().position(|it| it.borrow().has_met_fraction());
        Err(fraction.map_or(Fallback::Other, Fallback::Fraction))
    }

    fn attempt(&mut self, chunk: &Chunk, portion: Portion, began: Instant) -> Option<ChunkResult> {
        let State { number, runtime, privates, watched, accumulators, budget, .. } = &mut *self.state;
        let Portion { offsets, records_before } = portion;
        let counts = self.job.counts.map(|count| count + records_before as f64);
        let reader = runtime.begin_detached_input(chunk.reader(offsets.clone()), counts);
        let watched_size = Binding::count_elements(watched);
        self.records.run(runtime).ok()?;
        if budget.is_interrupted() || Binding::count_elements(watched) != watched_size {
            return None;
        }
        let rows = reader.borrow().row_count();
        Some(ChunkResult {
            worker: *number,
            start: offsets.start,
            end: (!offsets.is_empty()).then(|| chunk.bookmark(offsets.end)),
            records_before,
            records: (runtime.end_detached_input(&self.job.variables.settings)? - counts[0]) as u64,
            rows,
            privates: take_privates(privates)?,
            partials: accumulators.iter().map(|it| it.borrow_mut().take_partial()).collect::<Option<_>>()?,
            utc_offset: runtime.last_utc_offset,
            output: runtime.streams.capture(Vec::new()),
            duration: began.elapsed(),
        })
    }
}

/// The values of those that the chunk has assigned. `None` if any cannot be copied.
fn take_privates(privates: &[Rc<Binding>]) -> Option<Vec<Option<VariableCopy>>> {
    let mut copies = Vec::with_capacity(privates.len());
    for variable in privates {
        if transfer::is_marked_unassigned(variable) {
            copies.push(None);
            continue;
        }
        if variable.weight() > HEAVIEST_PRIVATE {
            return None;
        }
        copies.push(Some(VariableCopy::of(variable)?));
        transfer::mark_unassigned(variable);
    }
    Some(copies)
}
