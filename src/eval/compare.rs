//! The relational operators.

use super::build::{Builder, Built};
use super::builtin::folded;
use super::node::Node;
use super::runtime::{Outcome, Runtime};
use crate::syntax::ast::{Expression, Relation};
use crate::value::{Order, Value};

/// The orders for which a relation holds, as bits, so that testing one takes no branch.
#[derive(Clone, Copy)]
struct Accepted(u8);

impl Accepted {
    fn of(relation: Relation) -> Self {
        let (less, equal, greater) = (Order::LESS.bit(), Order::EQUAL.bit(), Order::GREATER.bit());
        Self(match relation {
            Relation::Less => less,
            Relation::LessOrEqual => less | equal,
            Relation::Equal => equal,
            Relation::NotEqual => less | greater | Order::UNORDERED.bit(),
            Relation::GreaterOrEqual => greater | equal,
            Relation::Greater => greater,
        })
    }

    #[inline(always)]
    fn includes(self, order: Order) -> bool {
        self.0 & order.bit() != 0
    }
}

pub struct Comparison {
    accepted: Accepted,
    left: Node,
    right: Node,
}

impl Comparison {
    /// The commonest case, as in `i <= 10`, is inline in the parent.
    #[inline(always)]
    pub fn holds(&self, runtime: &mut Runtime) -> Outcome<bool> {
        if let (Node::Variable(left), Node::Variable(right)) = (&self.left, &self.right)
            && let (Some(left), Some(right)) = (left.as_number(), right.as_number())
        {
            return Ok(self.accepted.includes(Order::of(left, right)));
        }
        self.evaluate(runtime)
    }

    #[inline(never)]
    fn evaluate(&self, runtime: &mut Runtime) -> Outcome<bool> {
        let (left, right) = self.operands(runtime)?;
        Ok(self.accepted.includes(match (left.as_number(), right.as_number()) {
            (Some(left), Some(right)) => Order::of(left, right),
            _ => left.order(right, &runtime.settings.conversion),
        }))
    }

    /// As in OpenBSD's awk, a variable on the left is read after the right side has had its effects.
    #[inline(always)]
    fn operands(&self, runtime: &mut Runtime) -> Outcome<(Value, Value)> {
        match &self.left {
            Node::Variable(left) => self.right.value(runtime).map(|right| (left.get(), right)),
            left => Ok((left.value(runtime)?, self.right.value(runtime)?)),
        }
    }

    fn evaluate_ignoring_case(&self, runtime: &mut Runtime) -> Outcome<bool> {
        let (left, right) = self.operands(runtime)?;
        Ok(self.accepted.includes(match left.to_numeric_pair(&right) {
            Some((left, right)) => Order::of(left, right),
            None => folded(left, runtime).order(&folded(right, runtime)),
        }))
    }
}

impl Builder<'_> {
    pub fn comparison(&mut self, relation: Relation, [left, right]: &[Expression; 2]) -> Built<Node> {
        let (accepted, left, right) = (Accepted::of(relation), self.expression(left)?, self.expression(right)?);
        let comparison = Box::new(Comparison { accepted, left, right });
        if self.may_ignore_case {
            return Ok(Node::other(move |runtime| comparison.evaluate_ignoring_case(runtime)));
        }
        Ok(Node::Comparison(comparison))
    }
}
