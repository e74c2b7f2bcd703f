//! `!`, `&&`, `||`, `?:` and the range of a rule. Each evaluates no more operands than decide its result.

use std::cell::Cell;
use std::rc::Rc;

use super::{Node, Wanted};
use crate::eval::state::{Outcome, Runtime};

#[inline(never)]
pub fn not(operand: &Node, runtime: &mut Runtime) -> Outcome<bool> {
    operand.truth(runtime).map(|truth| !truth)
}

#[inline(never)]
pub fn all(operands: &[Node], runtime: &mut Runtime) -> Outcome<bool> {
    for operand in operands {
        if !operand.truth(runtime)? {
            return Ok(false);
        }
    }
    Ok(true)
}

#[inline(never)]
pub fn any(operands: &[Node], runtime: &mut Runtime) -> Outcome<bool> {
    for operand in operands {
        if operand.truth(runtime)? {
            return Ok(true);
        }
    }
    Ok(false)
}

pub struct Conditional {
    /// Pairs of a condition and its result.
    pub branches: Box<[(Node, Node)]>,
    pub otherwise: Node,
}

impl Conditional {
    #[inline(always)]
    pub fn choose(&self, runtime: &mut Runtime) -> Outcome<&Node> {
        for (condition, result) in &self.branches {
            if condition.truth(runtime)? {
                return Ok(result);
            }
        }
        Ok(&self.otherwise)
    }

    #[inline(never)]
    pub fn evaluate<T: Wanted>(&self, runtime: &mut Runtime) -> Outcome<T> {
        T::of(self.choose(runtime)?, runtime)
    }
}

/// `first, last`. One record can both start and end the range.
pub fn range(first: Node, last: Node, is_open: Rc<Cell<bool>>) -> Node {
    Node::other(move |runtime| {
        if !is_open.get() && !first.truth(runtime)? {
            return Ok(false);
        }
        is_open.set(!last.truth(runtime)?);
        Ok(true)
    })
}
