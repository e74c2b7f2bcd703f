//! A choice among many branches by one look-up, in place of a test for each.

use std::rc::Rc;

use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::statement::switch::Switch;
use crate::eval::tree::statement::{Block, Flow};
use crate::value::{Key, OrderedMap, Slot};

/// Leads from a label to the number of its body.
pub enum JumpTable {
    Strings(OrderedMap<usize>),
    Integers(OrderedMap<usize>),
}

/// A `switch` whose labels are all strings, or all integers.
pub struct TableSwitch {
    pub jump_table: JumpTable,
    pub plain: Switch,
}

impl TableSwitch {
    pub fn run(&self, runtime: &mut Runtime) -> Outcome<Flow> {
        let subject = self.plain.subject.value(runtime)?;
        let first = match &self.jump_table {
            JumpTable::Strings(bodies) => bodies.get(&runtime.to_text(subject).into()).copied(),
            JumpTable::Integers(bodies) => match subject.to_numeric().and_then(Key::of_whole_number) {
                Some(key) => bodies.get(&key).copied(),
                None => Some(self.plain.choose(subject, runtime)?),
            },
        };
        self.plain.run_from(first.unwrap_or(self.plain.default), runtime)
    }
}

/// The specialised node for a long chain of `if (x == "a") ... else if (x == "b" || x == "c") ...`.
pub struct Chain {
    pub subject: Rc<Slot>,
    /// Leads from a string to the number of its body.
    pub jump_table: OrderedMap<usize>,
    pub bodies: Vec<Block>,
    pub otherwise: Block,
}

impl Chain {
    pub fn run(&self, runtime: &mut Runtime) -> Outcome<Flow> {
        match self.jump_table.get(&runtime.to_text(self.subject.get()).into()) {
            Some(&body) => self.bodies[body].run(runtime),
            None => self.otherwise.run(runtime),
        }
    }
}
