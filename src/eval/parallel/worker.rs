//! Running the rules on blocks, with a state and a tree apart from those of the main loop.
//!
//! Nothing that a worker does is seen until its report is accepted. So at an error, an `exit`, a warning or
//! anything else out of the ordinary it need only give up: the main loop then does that block itself.

use std::cell::RefCell;
use std::io;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};
use std::time::{Duration, Instant};

use super::analysis::Plan;
use super::job::{Portion, Report, Setback, Shift};
use super::reduce::accumulator::{Manner, Tally};
use super::rewrite::Duty;
use crate::eval::driver::records::Records;
use crate::eval::lower::{Rules, Unit, lower};
use crate::eval::state::{Binding, Parcel, Runtime, Setup};
use crate::record::Block;
use crate::sys::{allocator, cores, signal, stack};
use crate::value::{Borrower, free_spare_memory};

/// The rules run on a further stack, which is as large as they need.
const FIRST_STACK_SIZE: usize = 256 << 10;
/// Deeper recursion is for the main thread, so that only one thread at a time takes the memory of a runaway one.
const MOST_STACK_GROWTH: usize = 4 << 20;
const GAP_BETWEEN_FILES: Duration = Duration::from_micros(500);
/// To number a cell costs as much as many strays, which a short shift would not save.
const BYTES_FOR_A_CELL: u64 = 8 << 10;
const FEWEST_CELLS: u64 = 64;
/// A temporary is copied twice after each block that assigns it.
const HEAVIEST_TEMPORARY: u64 = 4 << 20;

/// What a worker starts from.
#[derive(Clone)]
pub struct Contract {
    pub unit: Unit<'static>,
    pub plan: Arc<Plan<'static>>,
    /// One for each of the plan's accounts.
    pub manners: Vec<Manner>,
    /// Those of its tables that are lent to the workers, being too large to copy, in the same order.
    pub lent: Vec<&'static str>,
}

/// Starts a worker on a thread of its own, which ends when the sender is dropped. Nobody waits for it: it may be in
/// an endless loop, on a record that one core would never have come to.
pub fn start(contract: Contract, number: usize) -> io::Result<Sender<Arc<Shift>>> {
    let (sender, shifts) = mpsc::channel();
    let life = move || {
        allocator::mark_thread_dispensable();
        let _ = stack::with_room(contract.unit.stack_size(), || serve(&contract, number, &shifts));
        free_spare_memory();
    };
    // Signals are for the main thread, whose output their handlers write.
    let thread = signal::while_blocked(|_| std::thread::Builder::new().stack_size(FIRST_STACK_SIZE).spawn(life))?;
    cores::send_elsewhere(&thread);
    Ok(sender)
}

fn serve(contract: &Contract, number: usize, shifts: &Receiver<Arc<Shift>>) -> Option<()> {
    stack::limit_growth(MOST_STACK_GROWTH);
    let (mut worker, mut block) = (Worker::new(contract, number)?, Block::default());
    let mut expects_more = false;
    while let Some(shift) = next_shift(shifts, expects_more) {
        expects_more = !shift.relay.is_crowded;
        let mut stint = worker.join(&shift)?;
        while let Some((index, room)) = shift.relay.claim(number) {
            let portion = shift.read(index, &mut block).ok_or(Setback::Other);
            let report = portion.and_then(|portion| stint.run(&block, portion, room));
            let load = report.as_ref().ok().map(Report::size);
            shift.relay.report(index, report, load.unwrap_or(0));
            if load.is_none() {
                shift.relay.stop_before(index + 1);
                return None;
            }
        }
    }
    Some(())
}

/// Between two files it stays awake, since it might be woken on the main thread's core.
fn next_shift(shifts: &Receiver<Arc<Shift>>, expects_more: bool) -> Option<Arc<Shift>> {
    let began = Instant::now();
    while expects_more && began.elapsed() < GAP_BETWEEN_FILES {
        match shifts.try_recv() {
            Err(TryRecvError::Empty) => std::hint::spin_loop(),
            received => return received.ok(),
        }
    }
    shifts.recv().ok()
}

pub struct Worker {
    rules: Rules,
    state: State,
}

struct State {
    number: usize,
    runtime: Runtime,
    temporaries: Vec<Rc<Binding>>,
    watched: Vec<Rc<Binding>>,
    tallies: Vec<Rc<RefCell<Tally>>>,
    borrowers: Vec<Rc<RefCell<Borrower>>>,
}

/// A worker during one shift.
pub struct Stint<'a> {
    shift: &'a Shift,
    records: Records<'a>,
    state: &'a mut State,
}

impl Worker {
    /// It must be made and run on one stack, with the room that [`Unit::stack_size`] asks for.
    pub fn new(contract: &Contract, number: usize) -> Option<Self> {
        let Contract { unit, plan, manners, lent } = contract;
        let (mode, sources, arguments) = (unit.mode, unit.sources, unit.arguments);
        let mut runtime =
            Runtime::new(&Setup { mode, sources, arguments, uses: &|_| false, stack_size: unit.stack_size() });
        let tallies: Vec<_> = manners.iter().map(|&manner| Rc::new(Tally::new(manner).into())).collect();
        let borrowers: Vec<_> = plan.tables.iter().map(|name| lent.contains(name).then(Rc::default)).collect();
        let rules =
            lower(*unit, &mut runtime, None, Some(Duty { plan, tallies: &tallies, borrowers: &borrowers })).ok()?;
        let borrowers = borrowers.into_iter().flatten().collect();
        let [temporaries, watched] = [&plan.temporaries, &plan.watched].map(|names| runtime.globals.find_all(names));
        Some(Self { rules, state: State { number, runtime, temporaries, watched, tallies, borrowers } })
    }

    pub fn join<'a>(&'a mut self, shift: &'a Shift) -> Option<Stint<'a>> {
        let Self { rules, state } = self;
        let worthwhile = FEWEST_CELLS.max((shift.remainder.end - shift.remainder.start) / BYTES_FOR_A_CELL);
        state.tallies.iter().for_each(|tally| tally.borrow_mut().reset(worthwhile.try_into().unwrap_or(usize::MAX)));
        state.temporaries.iter().for_each(|variable| Parcel::mark_unassigned(variable));
        state.runtime.obey_briefing(&shift.briefing).ok()?;
        for (borrower, loan) in state.borrowers.iter().zip(&shift.briefing.tables) {
            borrower.replace(Borrower::new(loan.clone(), state.number));
        }
        Some(Stint { shift, records: Records::new(rules, &state.runtime), state })
    }
}

impl Stint<'_> {
    /// After a setback, the worker is unfit for any other block. `room` is for the output.
    pub fn run(&mut self, block: &Block, portion: Portion, room: Vec<u8>) -> Result<Report, Setback> {
        self.state.runtime.streams.capture(room);
        self.attempt(block, portion).ok_or_else(|| {
            // Or it would be written if memory ran out.
            self.state.runtime.streams.capture(Vec::new());
            let fraction = self.state.tallies.iter().position(|tally| tally.borrow().has_met_fraction());
            fraction.map_or(Setback::Other, Setback::Fraction)
        })
    }

    fn attempt(&mut self, block: &Block, portion: Portion) -> Option<Report> {
        let began = Instant::now();
        let State { number, runtime, temporaries, watched, tallies, .. } = &mut *self.state;
        let Portion { offsets, records_before, reading_time } = portion;
        let counts = self.shift.remainder.counts.map(|count| count + records_before as f64);
        let reader = runtime.begin_block(block.reader(offsets.clone()), counts);
        let watched_size = Binding::count_elements(watched);
        self.records.run(runtime).ok()?;
        let is_too_heavy = temporaries.iter().any(|variable| variable.weight() > HEAVIEST_TEMPORARY);
        if is_too_heavy || Binding::count_elements(watched) != watched_size {
            return None;
        }
        let rows = reader.borrow().row_count();
        Some(Report {
            worker: *number,
            start: offsets.start,
            end: (!offsets.is_empty()).then(|| block.bookmark(offsets.end)),
            records_before,
            records: (runtime.end_block(&self.shift.briefing)? - counts[0]) as u64,
            rows,
            temporaries: temporaries.iter().map(|variable| Parcel::take(variable)).collect(),
            journals: tallies.iter().map(|tally| tally.borrow_mut().take_journal()).collect::<Option<_>>()?,
            output: runtime.streams.capture(Vec::new()),
            duration: reading_time + began.elapsed(),
        })
    }
}
