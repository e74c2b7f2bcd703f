//! A thread that runs the rules on blocks, with a state and a tree of its own.
//!
//! Nothing that it does is seen until the main thread accepts its report. So at an error, an `exit`, a warning or
//! anything else out of the ordinary it need only give up: the main thread then does that block itself.

use std::cell::RefCell;
use std::io;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use super::records::Records;
use super::relay::{Baton, Relay};
use crate::eval::lower::{Duty, Plan, Unit, lower};
use crate::eval::state::{Binding, Briefing, Journal, Parcel, Remainder, Runtime, Setup, Tally};
use crate::record::Block;
use crate::sys::{allocator, signal, stack};
use crate::value::free_spare_memory;

/// So much before a stretch is read with it, in the hope that its first record starts there.
const MARGIN: u64 = 2 << 10;
/// A longer block most likely comes of a stray quote.
const LONGEST_BLOCK: u64 = 8 << 20;
/// The rules run on a further stack, which is as large as they need.
const FIRST_STACK_SIZE: usize = 256 << 10;
/// Deeper recursion is for the main thread, so that a runaway one takes its memory only once.
const MOST_STACK_GROWTH: usize = 4 << 20;

/// The work on one remainder of a file.
pub struct Shift {
    pub remainder: Remainder,
    pub briefing: Briefing,
    pub relay: Relay<Result<Report, Setback>>,
}

pub struct Report {
    pub worker: usize,
    pub end: u64,
    /// How many records of the shift it took to come before the block.
    pub records_before: u64,
    pub records: u64,
    pub rows: u64,
    pub output: Vec<u8>,
    /// In the order of the plan. `None` for one that the block has not assigned.
    pub temporaries: Vec<Option<Parcel>>,
    pub journals: Vec<Journal>,
    pub duration: Duration,
}

/// Why a block is left to the main thread.
#[derive(Clone, Copy)]
pub enum Setback {
    /// This account must keep its addends in order.
    Fraction(usize),
    /// Merging takes more than the workers save.
    Costly,
    Other,
}

/// What a worker starts from.
#[derive(Clone)]
pub struct Contract {
    pub unit: Unit<'static>,
    pub plan: Arc<Plan<'static>>,
    /// For each account, whether its addends are kept in order.
    pub keeps_order: Vec<bool>,
}

/// The thread ends when the sender is dropped. Nobody waits for it: it may be in an endless loop, on a record
/// that one core would never have come to.
pub fn start(contract: Contract, number: usize) -> io::Result<Sender<Arc<Shift>>> {
    let (sender, shifts) = mpsc::channel();
    let life = move || {
        allocator::mark_thread_dispensable();
        let _ = stack::with_room(contract.unit.stack_size(), || serve(&contract, number, &shifts));
        free_spare_memory();
    };
    // Signals are for the main thread, whose output their handlers write.
    signal::while_blocked(|_| std::thread::Builder::new().stack_size(FIRST_STACK_SIZE).spawn(life))?;
    Ok(sender)
}

fn serve(contract: &Contract, number: usize, shifts: &Receiver<Arc<Shift>>) -> Option<()> {
    stack::limit_growth(MOST_STACK_GROWTH);
    let Contract { unit, plan, keeps_order } = contract;
    let (mode, sources, arguments) = (unit.mode, unit.sources, unit.arguments);
    let mut runtime =
        Runtime::new(&Setup { mode, sources, arguments, uses: &|_| false, stack_size: unit.stack_size() });
    let tallies: Vec<_> = keeps_order.iter().map(|_| Rc::default()).collect();
    let rules = lower(*unit, &mut runtime, None, Some(Duty { plan, tallies: &tallies })).ok()?;
    let mut worker = Worker {
        number,
        counts_records: plan.counts_records,
        temporaries: runtime.globals.find_all(&plan.temporaries),
        watched: runtime.globals.find_all(&plan.watched),
        records: Records::new(&rules, &runtime),
        runtime,
        tallies: &tallies,
        block: Block::default(),
    };
    for shift in shifts {
        for (tally, &keeps_order) in tallies.iter().zip(keeps_order) {
            tally.replace(Tally::new(keeps_order));
        }
        worker.work(&shift)?;
    }
    Some(())
}

struct Worker<'a> {
    number: usize,
    counts_records: bool,
    temporaries: Vec<Rc<Binding>>,
    watched: Vec<Rc<Binding>>,
    records: Records<'a>,
    runtime: Runtime,
    tallies: &'a [Rc<RefCell<Tally>>],
    block: Block,
}

impl Worker<'_> {
    /// `None` if it has given up a block, which leaves its state unfit for any other.
    fn work(&mut self, shift: &Shift) -> Option<()> {
        self.runtime.obey_briefing(&shift.briefing).ok()?;
        while let Some((index, room)) = shift.relay.claim(self.number) {
            let Some(report) = self.attempt(shift, index, room) else {
                let fraction = self.tallies.iter().position(|tally| tally.borrow().has_met_fraction());
                shift.relay.report(index, Err(fraction.map_or(Setback::Other, Setback::Fraction)), 0, true);
                return None;
            };
            let load = report.output.len();
            shift.relay.report(index, Ok(report), load, false);
        }
        Some(())
    }

    fn attempt(&mut self, shift: &Shift, index: u64, room: Vec<u8>) -> Option<Report> {
        let began = Instant::now();
        // This also drops their views of the last block, whose memory can then be used again.
        self.temporaries.iter().for_each(|variable| Parcel::mark_unassigned(variable));
        let (block, records_before) = self.read_block(shift, index)?;
        let counts = shift.remainder.counts.map(|count| count + records_before as f64);
        let reader = self.runtime.begin_block(self.block.reader(block.clone()), counts);
        self.runtime.streams.capture(room);
        let watched_size = Binding::count_elements(&self.watched);
        self.records.run(&mut self.runtime).ok()?;
        if Binding::count_elements(&self.watched) != watched_size {
            return None;
        }
        let rows = reader.borrow().row_count();
        Some(Report {
            worker: self.number,
            end: block.end,
            records_before,
            records: (self.runtime.end_block(&shift.briefing)? - counts[0]) as u64,
            rows,
            output: self.runtime.streams.capture(Vec::new()),
            temporaries: self.temporaries.iter().map(|variable| Parcel::of(variable)).collect(),
            journals: self.tallies.iter().map(|tally| tally.borrow_mut().take_journal()).collect::<Option<_>>()?,
            duration: began.elapsed(),
        })
    }

    /// Returns where the block of a stretch lies, and how many records come before it.
    fn read_block(&mut self, shift: &Shift, index: u64) -> Option<(Range<u64>, u64)> {
        let (Remainder { file, cutter, .. }, stretch) = (&shift.remainder, shift.relay.stretch(index));
        self.block.read(file, stretch.start.saturating_sub(MARGIN)..stretch.end).ok()?;
        let census = cutter.census(&self.block, stretch.clone(), self.counts_records);
        let (before, after) = shift.relay.pass(index, |baton| {
            let is_quoted = baton.is_quoted != census.has_odd_quotes;
            let offset = cutter.last_cut(&self.block, stretch.clone(), is_quoted).unwrap_or(baton.offset);
            Baton { offset, records: baton.records + census.ends(baton.is_quoted), is_quoted }
        })?;
        if stretch.end - before.offset > LONGEST_BLOCK {
            return None;
        }
        if before.offset < self.block.start() {
            self.block.read(file, before.offset..after.offset).ok()?;
        }
        Some((before.offset..after.offset, before.records))
    }
}
