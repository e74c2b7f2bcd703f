//! How the variables get to the workers, by the plan and by what they hold now.

use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use super::analysis::{Allowance, Plan, Role};
use super::job::JobVariables;
use super::limits::{Jobs, Limits};
use super::reduce::{ReduceOptions, Reducer, ReductionKind};
use super::transfer::VariableCopy;
use super::worker::WorkerConfig;
use crate::eval::lower::Unit;
use crate::eval::state::{Binding, Runtime};
use crate::sys::stack;
use crate::value::FreezeGuard;

/// Each worker numbers only so many elements of a reduction, and a read-only array of more is frozen and not copied.
const SMALL_ARRAY: usize = 4096;
const SMALL_ARRAY_IN_TESTS: usize = 2;
/// A read-only array of more bytes is frozen too.
const LIGHT_ARRAY: u64 = 1 << 20;
/// The most bytes that the copies of all other read-only variables may take.
const MOST_COPIED: u64 = 256 << 20;

pub struct Sharing {
    pub config: WorkerConfig,
    pub limits: Limits,
    read_only: Vec<Rc<Binding>>,
    /// In the order of the plan's reductions.
    reduced: Vec<Rc<Binding>>,
    small_array: usize,
}

impl Sharing {
    /// `None` if the program must stay on one core.
    pub fn of(unit: Unit<'static>, jobs: &Jobs, allowance: &mut Allowance, runtime: &Runtime) -> Option<Self> {
        let limits = Limits::of(jobs).ok()?;
        let mut plan = Plan::of(unit, allowance).ok()?;
        if let Some(number) = jobs.sabotage {
            plan.drop_variable(number);
        }
        let small_array = if jobs.forced_chunk_size.is_some() { SMALL_ARRAY_IN_TESTS } else { SMALL_ARRAY };
        let (mut reduced, mut reduce_options) = (Vec::new(), Vec::new());
        for reduction in &plan.reductions {
            // A spill is applied unchecked, so its element must be a scalar, and there must be no best to compare with.
            let may_spill = !unit.symbols.may_nest && !matches!(reduction.kind, ReductionKind::Extreme(_));
            reduced.push(runtime.globals.find(reduction.name)?.clone());
            reduce_options.push(ReduceOptions {
                keeps_order: false,
                most_cells: may_spill.then_some(small_array),
                entry_length: 1 + reduction.payloads.len(),
                may_share: reduction.may_share,
            });
        }
        let read_only = runtime.globals.find_all(&plan.names(|role| matches!(role, Role::ReadOnly { .. })));
        let config = WorkerConfig { unit, plan: Arc::new(plan), reduce_options, frozen: BTreeSet::new() };
        Some(Self { config, limits, read_only, reduced, small_array })
    }

    /// Chooses the arrays to freeze, and says whether they are more than before, which takes new workers.
    pub fn choose_frozen_arrays(&mut self, runtime: &Runtime) -> bool {
        let count = self.config.frozen.len();
        let is_large = |array: &Rc<Binding>| array.array.len() > Some(self.small_array) || array.weight() > LIGHT_ARRAY;
        for name in self.config.plan.names(|role| matches!(role, Role::ReadOnly { may_be_frozen: true, .. })) {
            if !self.config.frozen.contains(name) && runtime.globals.find(name).is_some_and(is_large) {
                self.config.frozen.insert(name);
            }
        }
        self.config.frozen.len() > count
    }

    /// The read-only variables of which each worker gets a copy.
    fn copied(&self) -> impl Iterator<Item = &Rc<Binding>> {
        self.read_only.iter().filter(|variable| !self.config.frozen.contains(&*variable.name))
    }

    pub fn copied_elements(&self) -> usize {
        self.copied().filter_map(|variable| variable.array.len()).sum()
    }

    /// There is one copy for each worker, and one on the way to them.
    pub fn copied_bytes(&self) -> u64 {
        let weight = self.copied().map(|variable| variable.weight()).fold(0, u64::saturating_add);
        weight.saturating_mul(1 + self.limits.threads as u64)
    }

    /// A count that rises while the rules fill a read-only array in a branch that would be a fallback.
    /// An array also grows where a missing element is read, which is a fallback only if the array is watched.
    pub fn filled_elements(&self, is_first_file: bool) -> usize {
        let plan = &self.config.plan;
        let may_prepare = is_first_file && !plan.excluded.is_empty();
        let is_telling =
            |variable: &&Rc<Binding>| may_prepare || plan.role(&variable.name).is_some_and(Role::is_watched);
        self.read_only.iter().filter(is_telling).filter_map(|variable| variable.array.len()).sum()
    }

    /// The elements of the reductions of which each worker would number all.
    pub fn numbered_elements(&self) -> usize {
        let numbered = self.reduced.iter().zip(&self.config.reduce_options).filter(|(_, it)| it.most_cells.is_none());
        numbered.filter_map(|(variable, _)| variable.array.len()).sum()
    }

    /// Before new workers are made: sums that hold fractions already will need the order of their addends.
    pub fn guess_fractions(&mut self) {
        for (options, variable) in self.config.reduce_options.iter_mut().zip(&self.reduced) {
            options.keeps_order |= Reducer::seems_to_hold_fractions(variable);
        }
    }

    /// What a job starts from, and the guards that keep its arrays frozen. `None` if none can start from this state.
    pub fn share(&self, runtime: &Runtime) -> Option<(JobVariables, Vec<FreezeGuard>)> {
        // The main thread makes some of the copies, and cannot go on if it finds no memory.
        let has_memory = self.copied_bytes() < MOST_COPIED.min(stack::memory_limit() as u64 / 8);
        if !has_memory || !self.is_ready(runtime) {
            return None;
        }
        let (settings, mut copied) = (runtime.snapshot()?, Vec::new());
        for variable in self.copied() {
            copied.push((variable.name.to_string(), VariableCopy::of(variable)?));
        }
        let mut guards = Vec::new();
        for name in &self.config.frozen {
            guards.push(FreezeGuard::new(runtime.globals.find(name)?.array.share(), self.limits.threads));
        }
        let frozen = guards.iter().map(FreezeGuard::frozen).collect();
        Some((JobVariables { settings, copied, frozen }, guards))
    }

    /// Whether a commit can store into each variable that it may change, with no check and no other effect.
    fn is_ready(&self, runtime: &Runtime) -> bool {
        let plan = &self.config.plan;
        let changed = runtime.globals.find_all(&plan.names(|role| matches!(role, Role::Private | Role::Reduced)));
        // `typeof` can tell whether an array has been used yet.
        let is_settled = |variable: &Rc<Binding>| variable.is_plain_scalar() || variable.array.len().is_some();
        // An element that is to take a payload might be an array.
        let has_payloads = plan.reductions.iter().any(|reduction| !reduction.payloads.is_empty());
        changed.iter().all(|variable| is_settled(variable) && variable.special.is_none())
            && !(has_payloads && self.config.unit.symbols.may_nest)
    }
}
