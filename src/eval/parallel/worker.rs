//! Running the rules on chunks, with a state and a tree apart from those of the main loop.
//!
//! Nothing that a worker does is seen until its report is accepted. So at an error, an `exit`, a warning or
//! anything else out of the ordinary it need only give up: the main loop then does that chunk itself.

use std::cell::RefCell;
use std::io;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::time::{Duration, Instant};

use super::analysis::Plan;
use super::job::{ChunkResult, Fallback, Job, Portion};
use super::reduce::accumulator::{Accumulator, ReduceOptions};
use super::rewrite::Rewrite;
use crate::eval::driver::Records;
use crate::eval::lower::{Rules, Unit, lower};
use crate::eval::state::{Binding, Runtime, Setup, VariableCopy};
use crate::record::Chunk;
use crate::sys::{allocator, cores, signal, stack};
use crate::value::{FrozenReader, clear_free_list};

/// The rules run on a further stack, which is as large as they need.
const FIRST_STACK_SIZE: usize = 256 << 10;
/// Deeper recursion is for the main thread, so that only one thread at a time takes the memory of a runaway one.
const MOST_STACK_GROWTH: usize = 4 << 20;
const GAP_BETWEEN_FILES: Duration = Duration::from_micros(500);
/// To number a cell costs as much as many spills, which a short job would not save.
const BYTES_FOR_A_CELL: u64 = 8 << 10;
const FEWEST_CELLS: u64 = 64;
/// A temporary is copied twice after each chunk that assigns it.
const HEAVIEST_PRIVATE: u64 = 4 << 20;

/// What a worker starts from.
#[derive(Clone)]
pub struct WorkerConfig {
    pub unit: Unit<'static>,
    pub plan: Arc<Plan<'static>>,
    /// One for each of the plan's reductions.
    pub reduce_options: Vec<ReduceOptions>,
    /// Those of its tables that are lent to the workers, being too large to copy, in the same order.
    pub lent: Vec<&'static str>,
}

/// Starts a worker on a thread of its own, which ends when the sender is dropped. Nobody waits for it: it may be in
/// an endless loop, on a record that one core would never have come to.
pub fn start(config: WorkerConfig, number: usize) -> io::Result<Sender<Arc<Job>>> {
    let (sender, jobs) = mpsc::channel();
    let life = move || {
        allocator::mark_thread_dispensable();
        let _ = stack::with_stack(config.unit.stack_size(), || serve(&config, number, &jobs));
        clear_free_list();
    };
    // Signals are for the main thread, whose output their handlers write.
    let thread = signal::while_blocked(|_| std::thread::Builder::new().stack_size(FIRST_STACK_SIZE).spawn(life))?;
    cores::move_to_other_core(&thread);
    Ok(sender)
}

fn serve(config: &WorkerConfig, number: usize, jobs: &Receiver<Arc<Job>>) -> Option<()> {
    stack::limit_growth(MOST_STACK_GROWTH);
    let (mut worker, mut chunk) = (Worker::new(config, number)?, Chunk::default());
    let mut expects_more = false;
    while let Some(job) = next_job(jobs, expects_more) {
        expects_more = !job.queue.is_crowded;
        let mut worker_job = worker.join(&job)?;
        while let Some((index, room)) = job.queue.claim(number) {
            let portion = job.read(index, &mut chunk).ok_or(Fallback::Other);
            let report = portion.and_then(|portion| worker_job.run(&chunk, portion, room));
            let load = report.as_ref().ok().map(ChunkResult::size);
            job.queue.report(index, report, load.unwrap_or(0));
            if load.is_none() {
                job.queue.stop_before(index + 1);
                return None;
            }
        }
    }
    Some(())
}

/// Between two files it stays awake, since it might be woken on the main thread's core.
fn next_job(jobs: &Receiver<Arc<Job>>, expects_more: bool) -> Option<Arc<Job>> {
    let began = Instant::now();
    while expects_more && began.elapsed() < GAP_BETWEEN_FILES {
        match jobs.try_recv() {
            Err(TryRecvError::Empty) => std::hint::spin_loop(),
            received => return received.ok(),
        }
    }
    jobs.recv().ok()
}

pub struct Worker {
    rules: Rules,
    state: State,
}

struct State {
    number: usize,
    runtime: Runtime,
    privates: Vec<Rc<Binding>>,
    watched: Vec<Rc<Binding>>,
    accumulators: Vec<Rc<RefCell<Accumulator>>>,
    borrowers: Vec<Rc<RefCell<FrozenReader>>>,
}

/// A worker during one job.
pub struct WorkerJob<'a> {
    job: &'a Job,
    records: Records<'a>,
    state: &'a mut State,
}

impl Worker {
    /// It must be made and run on one stack, with the room that [`Unit::stack_size`] asks for.
    pub fn new(config: &WorkerConfig, number: usize) -> Option<Self> {
        let WorkerConfig { unit, plan, reduce_options, lent } = config;
        let (mode, sources, arguments) = (unit.mode, unit.sources, unit.arguments);
        let mut runtime =
            Runtime::new(&Setup { mode, sources, arguments, uses: &|_| false, stack_size: unit.stack_size() });
        let accumulators: Vec<_> =
            reduce_options.iter().map(|&options| Rc::new(Accumulator::new(options).into())).collect();
        let borrowers: Vec<_> = plan.tables.iter().map(|name| lent.contains(name).then(Rc::default)).collect();
        let rules = lower(
            *unit,
            &mut runtime,
            None,
            Some(&Rewrite { plan, accumulators: &accumulators, borrowers: &borrowers }),
        )
        .ok()?;
        let borrowers = borrowers.into_iter().flatten().collect();
        let [privates, watched] = [&plan.privates, &plan.watched].map(|names| runtime.globals.find_all(names));
        Some(Self { rules, state: State { number, runtime, privates, watched, accumulators, borrowers } })
    }

    pub fn join<'a>(&'a mut self, job: &'a Job) -> Option<WorkerJob<'a>> {
        let Self { rules, state } = self;
        let worthwhile = FEWEST_CELLS.max((job.remainder.end - job.remainder.start) / BYTES_FOR_A_CELL);
        state
            .accumulators
            .iter()
            .for_each(|accumulator| accumulator.borrow_mut().reset(worthwhile.try_into().unwrap_or(usize::MAX)));
        state.privates.iter().for_each(|variable| VariableCopy::mark_unassigned(variable));
        state.runtime.load_snapshot(&job.snapshot).ok()?;
        for (borrower, loan) in state.borrowers.iter().zip(&job.snapshot.tables) {
            borrower.replace(FrozenReader::new(loan.clone(), state.number));
        }
        Some(WorkerJob { job, records: Records::new(rules, &state.runtime), state })
    }
}

impl WorkerJob<'_> {
    /// After a fallback, the worker is unfit for any other chunk. `room` is for the output.
    pub fn run(&mut self, chunk: &Chunk, portion: Portion, room: Vec<u8>) -> Result<ChunkResult, Fallback> {
        self.state.runtime.streams.capture(room);
        self.attempt(chunk, portion).ok_or_else(|| {
            // Or it would be written if memory ran out.
            self.state.runtime.streams.capture(Vec::new());
            let fraction =
                self.state.accumulators.iter().position(|accumulator| accumulator.borrow().has_met_fraction());
            fraction.map_or(Fallback::Other, Fallback::Fraction)
        })
    }

    fn attempt(&mut self, chunk: &Chunk, portion: Portion) -> Option<ChunkResult> {
        let began = Instant::now();
        let State { number, runtime, privates, watched, accumulators, .. } = &mut *self.state;
        let Portion { offsets, records_before, reading_time } = portion;
        let counts = self.job.remainder.counts.map(|count| count + records_before as f64);
        let reader = runtime.begin_chunk(chunk.reader(offsets.clone()), counts);
        let watched_size = Binding::count_elements(watched);
        self.records.run(runtime).ok()?;
        let is_too_heavy = privates.iter().any(|variable| variable.weight() > HEAVIEST_PRIVATE);
        if is_too_heavy || Binding::count_elements(watched) != watched_size {
            return None;
        }
        let rows = reader.borrow().row_count();
        Some(ChunkResult {
            worker: *number,
            start: offsets.start,
            end: (!offsets.is_empty()).then(|| chunk.bookmark(offsets.end)),
            records_before,
            records: (runtime.end_chunk(&self.job.snapshot)? - counts[0]) as u64,
            rows,
            privates: privates.iter().map(|variable| VariableCopy::take(variable)).collect(),
            partials: accumulators
                .iter()
                .map(|accumulator| accumulator.borrow_mut().take_partial())
                .collect::<Option<_>>()?,
            output: runtime.streams.capture(Vec::new()),
            duration: reading_time + began.elapsed(),
        })
    }
}
