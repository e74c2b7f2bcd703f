//! A choice among many branches by one look-up, in place of a test for each.

use std::rc::Rc;

use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::statement::{Block, Flow};
use crate::value::{OrderedMap, Slot};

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
