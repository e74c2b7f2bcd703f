//! `!`, `&&`, `||` and `?:`.

use crate::eval::lower::expression::{Builder, Built};
use crate::eval::state::runtime::{Outcome, Runtime};
use crate::eval::tree::expression::node::{Node, Wanted};
use crate::syntax::ast::Expression;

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
    branches: Box<[(Node, Node)]>,
    otherwise: Node,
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

impl Builder<'_> {
    pub fn conditional(&mut self, branches: &[[Expression; 2]], otherwise: &Expression) -> Built<Node> {
        let branches =
            branches.iter().map(|[condition, result]| Ok((self.expression(condition)?, self.expression(result)?)));
        let branches = branches.collect::<Built<_>>()?;
        Ok(Node::Conditional(Box::new(Conditional { branches, otherwise: self.expression(otherwise)? })))
    }
}
