//! The relational operators.

use super::Node;
use super::string::folded;
use crate::eval::state::{Outcome, Runtime};
use crate::value::{Order, Value};

/// The orders for which a relation holds, as bits, so that testing one takes no branch.
#[derive(Clone, Copy)]
pub struct Accepted(u8);

impl Accepted {
    pub fn of(orders: &[Order]) -> Self {
        Self(orders.iter().map(|order| order.bit()).sum())
    }

    pub(super) fn includes(self, order: Order) -> bool {
        self.0 & order.bit() != 0
    }
}

/// What is known of the operands before the program runs.
#[derive(Clone, Copy)]
pub enum Operands {
    /// Each is a variable or always a number, as in `i <= NF`.
    LikelyNumbers,
    /// `==` or `!=` with a string constant, as in `$1 == "x"`.
    AgainstString,
    /// The plain path.
    Any,
}

pub struct Comparison {
    pub accepted: Accepted,
    pub operands: Operands,
    pub left: Node,
    pub right: Node,
}

impl Comparison {
    /// The commonest case, as in `i <= 10`, is inline in the parent.
    #[inline(always)]
    pub fn holds(&self, runtime: &mut Runtime) -> Outcome<bool> {
        match self.operands {
            Operands::LikelyNumbers => {
                if let Some(left) = self.left.peek()
                    && let Some(right) = self.right.peek()
                {
                    return Ok(self.accepted.includes(Order::of(left, right)));
                }
                self.of_likely_numbers(runtime)
            }
            Operands::AgainstString => self.against_string(runtime),
            Operands::Any => self.of_any(runtime),
        }
    }

    #[inline(never)]
    fn of_likely_numbers(&self, runtime: &mut Runtime) -> Outcome<bool> {
        let (left, right) = match (&self.left, &self.right) {
            (Node::Variable(left), Node::Variable(right)) => (left.get(), right.get()),
            (Node::Variable(left), right) => {
                let right = right.number(runtime)?;
                (left.get(), right.into())
            }
            (left, Node::Variable(right)) => (left.number(runtime)?.into(), right.get()),
            (left, right) => (left.number(runtime)?.into(), right.number(runtime)?.into()),
        };
        Ok(self.of_values(left, right, runtime))
    }

    #[inline(never)]
    fn against_string(&self, runtime: &mut Runtime) -> Outcome<bool> {
        let is_equal = self.left.text(runtime)? == self.right.text(runtime)?;
        Ok(is_equal == self.accepted.includes(Order::EQUAL))
    }

    #[inline(never)]
    fn of_any(&self, runtime: &mut Runtime) -> Outcome<bool> {
        let (left, right) = self.operands(runtime)?;
        Ok(self.of_values(left, right, runtime))
    }

    #[inline(always)]
    fn of_values(&self, left: Value, right: Value, runtime: &Runtime) -> bool {
        match (left.as_number(), right.as_number()) {
            (Some(left), Some(right)) => self.accepted.includes(Order::of(left, right)),
            _ => self.of_mixed_values(left, right, runtime),
        }
    }

    #[inline(never)]
    fn of_mixed_values(&self, left: Value, right: Value, runtime: &Runtime) -> bool {
        self.accepted.includes(left.order(right, runtime.settings.conversion()))
    }

    /// As in OpenBSD's awk, a variable on the left is read after the right side has had its effects.
    #[inline(always)]
    pub(super) fn operands(&self, runtime: &mut Runtime) -> Outcome<(Value, Value)> {
        match &self.left {
            Node::Variable(left) => {
                let right = self.right.value(runtime)?;
                Ok((left.get(), right))
            }
            left => Ok((left.value(runtime)?, self.right.value(runtime)?)),
        }
    }

    /// For a program that may set `IGNORECASE`.
    pub fn holds_in_any_case(&self, runtime: &mut Runtime) -> Outcome<bool> {
        let (left, right) = self.operands(runtime)?;
        Ok(self.accepted.includes(match left.to_numeric_pair(&right) {
            Some((left, right)) => Order::of(left, right),
            None => folded(left, runtime).order(&folded(right, runtime)),
        }))
    }
}
