//! gawk's order for `print` and `printf`: the destination, then every item, and only then the writing.

use std::rc::Rc;

use super::{Block, Statement};
use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::call::push_values;
use crate::value::Slot;

/// The operands of a statement, each with the slot from which the statement reads it.
#[derive(Default)]
pub struct EagerOperands(Vec<(Node, Rc<Slot>)>);

impl EagerOperands {
    /// Takes `operand` over, and leaves in its place what reads its value.
    pub fn take(&mut self, operand: &mut Node) {
        let slot = Rc::<Slot>::default();
        self.0.push((std::mem::replace(operand, Node::Variable(slot.clone())), slot));
    }

    pub fn before(self, print: Statement) -> Statement {
        let print = Block(vec![print]);
        Statement::other(move |runtime| self.fill(runtime).and_then(|()| print.run(runtime)))
    }

    fn fill(&self, runtime: &mut Runtime) -> Outcome<()> {
        // An operand may run this very statement, so the slots are filled last.
        push_values(self.0.iter().map(|(operand, _)| operand), runtime)?;
        for (_, slot) in self.0.iter().rev() {
            slot.set(runtime.calls.values.pop());
        }
        Ok(())
    }
}
