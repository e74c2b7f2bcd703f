//! `while`, `do`, `for` and `for (k in a)`. After `continue`, a `for` still takes its step.

use std::rc::Rc;

use super::{Block, Flow};
use crate::diagnostic::Position;
use crate::eval::state::{LoopOrder, Outcome, Runtime};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::assign::Target;
use crate::eval::tree::expression::call::Functions;
use crate::eval::tree::expression::nested::ArrayOperand;
use crate::eval::tree::sorting::Sorter;
use crate::value::Key;

pub struct Loop {
    pub condition: Node,
    /// False for `do`.
    pub is_tested_first: bool,
    pub body: Block,
    pub step: Block,
}

impl Loop {
    #[inline(never)]
    pub fn run(&self, runtime: &mut Runtime) -> Outcome<Flow> {
        self.run_with(
            runtime,
            #[inline(always)]
            |runtime| {
                if !self.step.is_empty() {
                    self.step.run(runtime)?;
                }
                self.condition.truth(runtime)
            },
        )
    }

    /// The loop, with `goes_on` for the step and the condition after each round that does not leave it.
    #[inline(always)]
    pub fn run_with(&self, runtime: &mut Runtime, goes_on: impl Fn(&mut Runtime) -> Outcome<bool>) -> Outcome<Flow> {
        if self.is_tested_first && !self.condition.truth(runtime)? {
            return Ok(Flow::Normal);
        }
        loop {
            if let Some(flow) = leaves_loop(self.body.run_inline(runtime)?) {
                return Ok(flow);
            }
            if !goes_on(runtime)? {
                return Ok(Flow::Normal);
            }
        }
    }
}

/// How the loop ends, if a body that ended with `flow` ends it.
fn leaves_loop(flow: Flow) -> Option<Flow> {
    match flow {
        Flow::Normal | Flow::Continue => None,
        Flow::Break => Some(Flow::Normal),
        Flow::Return | Flow::Next => Some(flow),
    }
}

/// `for (variable in array) body`. The array's cursor decides which subscripts are visited.
pub struct ForIn {
    pub variable: Target,
    pub array: ArrayOperand,
    pub body: Block,
}

impl ForIn {
    pub fn run(&self, runtime: &mut Runtime) -> Outcome<Flow> {
        let Some(array) = self.array.existing(runtime)? else { return Ok(Flow::Normal) };
        let mut cursor = array.borrow_mut().open_cursor();
        let flow = self.visit(|| array.borrow().advance_cursor(&mut cursor), runtime);
        array.borrow_mut().close_cursor(cursor);
        flow
    }

    /// The loop in the order that `sorting` gives at its start. Deleted elements are passed over here too.
    pub fn run_sorted(&self, sorting: &Sorting, runtime: &mut Runtime) -> Outcome<Flow> {
        let name = runtime.to_text(runtime.specials.sorted_in());
        let sorter = match sorting.default {
            _ if !name.is_empty() => Sorter::named(&name, &sorting.functions, sorting.position, runtime)?,
            Some(LoopOrder::Sorted(order)) => Sorter::Known(order),
            Some(LoopOrder::OneTrue) => return self.run_by_chains(runtime),
            None => return self.run(runtime),
        };
        let Some(array) = self.array.existing(runtime)? else { return Ok(Flow::Normal) };
        let keys: Vec<Key> = sorter.entries(&array, runtime)?.into_iter().map(|(key, _)| key).collect();
        let mut keys = keys.into_iter();
        self.visit(|| keys.find(|key| array.borrow().get(key).is_some()), runtime)
    }

    fn run_by_chains(&self, runtime: &mut Runtime) -> Outcome<Flow> {
        let Some(array) = self.array.existing(runtime)? else { return Ok(Flow::Normal) };
        let mut cursor = array.borrow_mut().open_chain_cursor();
        let flow = self.visit(|| array.borrow_mut().advance_chain_cursor(&mut cursor), runtime);
        array.borrow_mut().close_chain_cursor(cursor);
        flow
    }

    fn visit(&self, mut next_key: impl FnMut() -> Option<Key>, runtime: &mut Runtime) -> Outcome<Flow> {
        while let Some(key) = next_key() {
            self.variable.set(key.to_text().into(), runtime)?;
            if let Some(flow) = leaves_loop(self.body.run(runtime)?) {
                return Ok(flow);
            }
        }
        Ok(Flow::Normal)
    }
}

/// What may give a `for (k in a)` an order: `PROCINFO["sorted_in"]`, and failing that `--sorted`.
pub struct Sorting {
    pub default: Option<LoopOrder>,
    pub functions: Rc<Functions>,
    pub position: Position,
}
