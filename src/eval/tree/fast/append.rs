//! `s = s x`, where `s` may grow long.

use std::rc::Rc;

use crate::eval::tree::expression::{Node, string};
use crate::eval::tree::statement::{Flow, Statement};
use crate::value::Slot;

/// The first of the `parts` is the variable. Its string can grow without a copy only before it is read as an operand,
/// while nothing else refers to it.
pub fn append(variable: Rc<Slot>, parts: Box<[Node]>) -> Statement {
    Statement::other(move |runtime| {
        variable.reserve();
        variable.set(string::concatenate(&parts, runtime)?);
        Ok(Flow::Normal)
    })
}
