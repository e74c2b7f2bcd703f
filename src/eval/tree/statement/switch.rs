//! `switch`: the first case that fits is entered, and runs on into those after it until a `break`.

use std::rc::Rc;

use super::{Block, Flow};
use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::expression::Node;
use crate::value::{Key, OrderedMap, Slot, Value};

pub struct Switch {
    pub subject: Node,
    /// Holds the subject for the tests, which evaluate nothing else.
    pub held: Rc<Slot>,
    /// Pairs of a test and the number of the body that it leads to.
    pub tests: Vec<(Node, usize)>,
    pub jump_table: JumpTable,
    /// Past the last body if there is no `default`.
    pub default: usize,
    pub bodies: Vec<Block>,
}

/// The fast path: one look-up in place of the tests, where the labels are all of one kind.
pub enum JumpTable {
    None,
    Strings(OrderedMap<usize>),
    Integers(OrderedMap<usize>),
}

impl Switch {
    pub fn run(&self, runtime: &mut Runtime) -> Outcome<Flow> {
        let subject = self.subject.value(runtime)?;
        for body in &self.bodies[self.choose(subject, runtime)?..] {
            match body.run(runtime)? {
                Flow::Normal => {}
                Flow::Break => break,
                flow => return Ok(flow),
            }
        }
        Ok(Flow::Normal)
    }

    fn choose(&self, subject: Value, runtime: &mut Runtime) -> Outcome<usize> {
        let found = match &self.jump_table {
            JumpTable::Strings(bodies) => bodies.get(&runtime.to_text(subject).into()),
            JumpTable::Integers(bodies) => match subject.to_numeric().and_then(Key::of_whole_number) {
                Some(key) => bodies.get(&key),
                None => return self.choose_by_tests(subject, runtime),
            },
            JumpTable::None => return self.choose_by_tests(subject, runtime),
        };
        Ok(found.copied().unwrap_or(self.default))
    }

    fn choose_by_tests(&self, subject: Value, runtime: &mut Runtime) -> Outcome<usize> {
        self.held.set(subject);
        for (test, body) in &self.tests {
            if test.truth(runtime)? {
                return Ok(*body);
            }
        }
        Ok(self.default)
    }
}
