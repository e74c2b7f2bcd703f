//! The constants that a program has most often. Nothing assigns to a constant, so all uses of one can share its slot.

use std::rc::Rc;

use crate::eval::tree::expression::Node;
use crate::value::{Slot, Value};

/// A slot is made when it is first asked for, and lives as long as the nodes that have it.
#[derive(Default)]
pub struct Constants {
    /// 0, 1, 2 and so on.
    integers: [Option<Rc<Slot>>; 32],
    nothing: Option<Rc<Slot>>,
}

impl Constants {
    pub fn number(&mut self, number: f64) -> Node {
        let index = number as u8;
        match self.integers.get_mut(usize::from(index)) {
            // The bits tell -0 from 0.
            Some(slot) if f64::from(index).to_bits() == number.to_bits() => {
                Node::Variable(slot.get_or_insert_with(|| Rc::new(Slot::new(number))).clone())
            }
            _ => Node::constant(number),
        }
    }

    /// A missing argument.
    pub fn nothing(&mut self) -> Node {
        Node::Variable(self.nothing.get_or_insert_with(|| Rc::new(Slot::new(Value::UNSET))).clone())
    }
}
