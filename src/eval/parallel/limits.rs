//! What a program and the machine allow: how many workers, and on what terms.

use std::rc::Rc;
use std::sync::Arc;

use super::analysis::{Plan, Reduction};
use super::pool::Pool;
use super::reduce::accumulator::ReduceOptions;
use super::reduce::kind::ReductionKind;
use super::reduce::reducer::Reducer;
use super::worker::WorkerConfig;
use crate::eval::lower::Unit;
use crate::eval::state::{Binding, Runtime, Snapshot};
use crate::sys::stack;
use crate::value::FreezeGuard;

const MOST_BY_DEFAULT: usize = 8;
/// Under a limit on memory, each worker must have this much of it.
const MEMORY_OF_A_WORKER: usize = 256 << 20;
/// Each worker numbers only so many elements of a reduced array, and a table of more is lent instead of copied.
const SMALL_ARRAY: usize = 4096;
const SMALL_ARRAY_IN_TESTS: usize = 2;
/// So is a table of more bytes.
const LIGHT_ARRAY: u64 = 1 << 20;
/// The most bytes that the copies of all other read_only variables may take.
const MOST_COPIED: u64 = 256 << 20;

/// What the command line says about threads.
#[derive(Clone, Copy, Default)]
pub struct Jobs {
    /// Without it, there is a worker for each core.
    pub most: Option<usize>,
    /// For tests: every file is cut into chunks of about this size, whether that pays or not.
    pub forced_chunk_size: Option<u64>,
    /// For tests and measurements: each job is summed up on standard error.
    pub shows_jobs: bool,
}

pub struct Limits {
    pub config: WorkerConfig,
    pub threads: usize,
    cores: usize,
    read_only: Vec<Rc<Binding>>,
    reduced: Vec<Rc<Binding>>,
    small_array: usize,
}

impl Limits {
    pub fn of(unit: Unit<'static>, jobs: Jobs, runtime: &Runtime) -> Option<Self> {
        let plan = Arc::new(Plan::of(unit).ok()?);
        let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get());
        let threads = jobs.most.unwrap_or(cores.min(MOST_BY_DEFAULT)).min(stack::memory_limit() / MEMORY_OF_A_WORKER);
        let names: Vec<_> = plan.reductions.iter().map(|reduction| reduction.name).collect();
        let (read_only, reduced) = (runtime.globals.find_all(&plan.read_only), runtime.globals.find_all(&names));
        let small_array = if jobs.forced_chunk_size.is_some() { SMALL_ARRAY_IN_TESTS } else { SMALL_ARRAY };
        let options_of = |reduction: &Reduction| {
            // A spill is posted unchecked, so its element must be a scalar, and there must be no best to compare with.
            let may_spill = !unit.symbols.may_nest && !matches!(reduction.merge, ReductionKind::Extreme(_));
            ReduceOptions {
                keeps_order: false,
                most_cells: may_spill.then_some(small_array),
                entry_length: 1 + reduction.payloads.len(),
                may_share: reduction.may_share,
            }
        };
        let config = WorkerConfig {
            unit,
            reduce_options: plan.reductions.iter().map(options_of).collect(),
            lent: Vec::new(),
            plan,
        };
        (threads > 1).then_some(Self { config, threads, cores, read_only, reduced, small_array })
    }

    /// Chooses the tables that are to be lent. Says whether that takes a new pool.
    pub fn choose_lent_tables(&mut self, runtime: &Runtime) -> bool {
        let is_large = |table: &Rc<Binding>| table.array.len() > Some(self.small_array) || table.weight() > LIGHT_ARRAY;
        let wanted = |name: &&str| self.is_lent(name) || runtime.globals.find(name).is_some_and(is_large);
        let lent: Vec<_> = self.config.plan.tables.iter().copied().filter(wanted).collect();
        let has_more = lent.len() > self.config.lent.len();
        self.config.lent = lent;
        has_more
    }

    fn is_lent(&self, name: &str) -> bool {
        self.config.lent.contains(&name)
    }

    /// The read_only variables of which each worker gets a copy.
    fn copied(&self) -> impl Iterator<Item = &Rc<Binding>> {
        self.read_only.iter().filter(|variable| !self.is_lent(&variable.name))
    }

    pub fn copied_elements(&self) -> usize {
        self.copied().filter_map(|variable| variable.array.len()).sum()
    }

    /// There is one copy for each worker, and one on the way to them.
    pub fn copied_bytes(&self) -> u64 {
        let weight = self.copied().map(|variable| variable.weight()).fold(0, u64::saturating_add);
        weight.saturating_mul(1 + self.threads as u64)
    }

    /// A count that rises while the rules do what a worker would give up at, to fill a read_only array. An array also
    /// grows where a missing element is read, which is no such thing unless it is watched.
    pub fn filling(&self, is_first_file: bool) -> usize {
        let plan = &self.config.plan;
        let may_prepare = is_first_file && !plan.excluded.is_empty();
        let telling = self.read_only.iter().filter(|variable| may_prepare || plan.watched.contains(&&*variable.name));
        telling.filter_map(|variable| variable.array.len()).sum()
    }

    /// Takes the tables that are to be lent out of their variables.
    pub fn lend(&self, runtime: &Runtime) -> Vec<FreezeGuard> {
        let tables = runtime.globals.find_all(&self.config.lent);
        tables.iter().map(|table| FreezeGuard::new(table.array.share(), self.threads)).collect()
    }

    /// `None` if workers cannot start from the present state.
    pub fn snapshot(&self, lenders: &[FreezeGuard], runtime: &Runtime) -> Option<Snapshot> {
        // The main thread makes some of the copies, and cannot go on if it finds no memory.
        let has_room = self.copied_bytes() < MOST_COPIED.min(stack::memory_limit() as u64 / 8);
        let copied: Vec<_> = self.config.plan.read_only.iter().copied().filter(|name| !self.is_lent(name)).collect();
        let tables = lenders.iter().map(|lender| lender.loan.clone()).collect();
        (has_room && self.is_ready(runtime)).then(|| runtime.snapshot(&copied, tables))?
    }

    /// `typeof` can tell whether an array has been used yet, and an element of a payload may be an array.
    fn is_ready(&self, runtime: &Runtime) -> bool {
        let plan = &self.config.plan;
        let privates = runtime.globals.find_all(&plan.privates);
        let has_payloads = plan.reductions.iter().any(|reduction| !reduction.payloads.is_empty());
        let is_settled = |variable: &Rc<Binding>| variable.is_plain_scalar() || variable.array.len().is_some();
        privates.iter().chain(&self.reduced).all(is_settled) && !(has_payloads && self.config.unit.symbols.may_nest)
    }

    /// The elements of the arrays of which each worker would number all.
    pub fn numbered_count(&self) -> usize {
        let numbered = self.reduced.iter().zip(&self.config.reduce_options).filter(|(_, it)| it.most_cells.is_none());
        numbered.filter_map(|(variable, _)| variable.array.len()).sum()
    }

    pub fn spawn(&mut self) -> Option<Pool> {
        for (options, variable) in self.config.reduce_options.iter_mut().zip(&self.reduced) {
            options.keeps_order |= Reducer::seems_to_hold_fractions(variable);
        }
        Pool::spawn(&self.config, self.threads, self.cores)
    }
}
