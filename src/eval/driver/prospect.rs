//! What a program and the machine allow: how many workers, and on what terms.

use std::rc::Rc;
use std::sync::Arc;

use super::team::Team;
use super::worker::Contract;
use crate::eval::lower::{Account, Plan, Unit};
use crate::eval::state::{Binding, Ledger, Manner, Merge, Runtime};
use crate::sys::stack;

const MOST_BY_DEFAULT: usize = 8;
/// Under a limit on memory, each worker must have this much of it.
const MEMORY_OF_A_WORKER: usize = 256 << 20;
/// How many elements of an array a worker numbers where it may leave the rest as strays, and the same for tests.
const MOST_CELLS: usize = 4096;
const FEW_CELLS: usize = 3;

/// What the command line says about threads.
#[derive(Clone, Copy, Default)]
pub struct Jobs {
    /// Without it, there is a worker for each core.
    pub most: Option<usize>,
    /// For tests: every file is cut into blocks of about this size, whether that pays or not.
    pub forced_block_size: Option<u64>,
    /// For tests and measurements: each shift is summed up on standard error.
    pub shows_shifts: bool,
}

pub struct Prospect {
    pub contract: Contract,
    pub size: usize,
    cores: usize,
    pub shared: Vec<Rc<Binding>>,
    tallied: Vec<Rc<Binding>>,
}

impl Prospect {
    pub fn of(unit: Unit<'static>, jobs: Jobs, runtime: &Runtime) -> Option<Self> {
        let plan = Arc::new(Plan::of(unit).ok()?);
        let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get());
        let size = jobs.most.unwrap_or(cores.min(MOST_BY_DEFAULT)).min(stack::memory_limit() / MEMORY_OF_A_WORKER);
        let names: Vec<_> = plan.accounts.iter().map(|account| account.name).collect();
        let (shared, tallied) = (runtime.globals.find_all(&plan.shared), runtime.globals.find_all(&names));
        let most_cells = if jobs.forced_block_size.is_some() { FEW_CELLS } else { MOST_CELLS };
        let manner_of = |account: &Account| {
            // A stray is posted unchecked, so its element must be a scalar, and there must be no holder to compare with.
            let may_stray = !unit.symbols.may_nest && !matches!(account.merge, Merge::Extreme(_));
            Manner {
                keeps_order: false,
                most_cells: may_stray.then_some(most_cells),
                entry_length: 1 + account.companions.len(),
            }
        };
        let contract = Contract { unit, manners: plan.accounts.iter().map(manner_of).collect(), plan };
        (size > 1).then_some(Self { contract, size, cores, shared, tallied })
    }

    /// `typeof` can tell whether an array has been used yet, and an element of a companion may be an array.
    pub fn is_ready(&self, runtime: &Runtime) -> bool {
        let plan = &self.contract.plan;
        let temporaries = runtime.globals.find_all(&plan.temporaries);
        let has_companions = plan.accounts.iter().any(|account| !account.companions.is_empty());
        let is_settled = |variable: &Rc<Binding>| variable.is_plain_scalar() || variable.array.len().is_some();
        temporaries.iter().chain(&self.tallied).all(is_settled)
            && !(has_companions && self.contract.unit.symbols.may_nest)
    }

    /// The elements of the arrays of which each worker would number all.
    pub fn numbered_count(&self) -> usize {
        let numbered = self.tallied.iter().zip(&self.contract.manners).filter(|(_, it)| it.most_cells.is_none());
        numbered.filter_map(|(variable, _)| variable.array.len()).sum()
    }

    pub fn hire(&mut self) -> Option<Team> {
        for (manner, variable) in self.contract.manners.iter_mut().zip(&self.tallied) {
            manner.keeps_order |= Ledger::seems_to_hold_fractions(variable);
        }
        Team::hire(&self.contract, self.size, self.cores)
    }
}
