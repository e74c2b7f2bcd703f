//! `switch`: the first case that fits is entered, and runs on into those after it until a `break`.

use std::rc::Rc;

use super::{Block, Flow};
use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::expression::Node;
use crate::value::{Slot, Value};

pub struct Switch {
    pub subject: Node,
    /// Holds the subject for the tests, which evaluate nothing else.
    pub held: Rc<Slot>,
    /// Pairs of a test and the number of the body that it leads to.
    pub tests: Vec<(Node, usize)>,
    /// Past the last body if there is no `default`.
    pub default: usize,
    pub bodies: Vec<Block>,
}

impl Switch {
    pub fn run(&self, runtime: &mut Runtime) -> Outcome<Flow> {
        let subject = self.subject.value(runtime)?;
        let first = self.choose(subject, runtime)?;
        self.run_from(first, runtime)
    }

    /// The number of the body that `subject` leads to.
    pub fn choose(&self, subject: Value, runtime: &mut Runtime) -> Outcome<usize> {
        self.held.set(subject);
        for (test, body) in &self.tests {
            if test.truth(runtime)? {
                return Ok(*body);
            }
        }
        Ok(self.default)
    }

    #[inline]
    pub fn run_from(&self, first: usize, runtime: &mut Runtime) -> Outcome<Flow> {
        for body in &self.bodies[first..] {
            match body.run(runtime)? {
                Flow::Normal => {}
                Flow::Break => break,
                flow => return Ok(flow),
            }
        }
        Ok(Flow::Normal)
    }
}
