//! The relational operators.

use crate::eval::builtin::folded;
use crate::eval::lower::expression::{Builder, Built};
use crate::eval::state::runtime::{Outcome, Runtime};
use crate::eval::tree::expression::node::Node;
use crate::syntax::ast::{Expression, ExpressionKind, Relation};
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

/// What is known of the operands before the program runs.
#[derive(Clone, Copy)]
enum Operands {
    /// Each is a variable or always a number, as in `i <= NF`.
    LikelyNumbers,
    /// `==` or `!=` with a string constant, as in `$1 == "x"`.
    AgainstString,
    Any,
}

pub struct Comparison {
    accepted: Accepted,
    operands: Operands,
    left: Node,
    right: Node,
}

impl Comparison {
    /// The commonest case, as in `i <= 10`, is inline in the parent.
    #[inline(always)]
    pub fn holds(&self, runtime: &mut Runtime) -> Outcome<bool> {
        match self.operands {
            Operands::LikelyNumbers => match self.left.peek().and_then(|left| Some((left, self.right.peek()?))) {
                Some((left, right)) => Ok(self.accepted.includes(Order::of(left, right))),
                None => self.of_likely_numbers(runtime),
            },
            Operands::AgainstString => self.against_string(runtime),
            Operands::Any => self.of_any(runtime),
        }
    }

    #[inline(never)]
    fn of_likely_numbers(&self, runtime: &mut Runtime) -> Outcome<bool> {
        let (left, right) = match (&self.left, &self.right) {
            (Node::Variable(left), Node::Variable(right)) => (left.get(), right.get()),
            (Node::Variable(left), right) => right.number(runtime).map(|right| (left.get(), right.into()))?,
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
        self.operands(runtime).map(|(left, right)| self.of_values(left, right, runtime))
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
        self.accepted.includes(left.order(right, &runtime.settings.conversion))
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
        let is_against_string = matches!(right.kind, ExpressionKind::String(_));
        let (accepted, left, right) = (Accepted::of(relation), self.expression(left)?, self.expression(right)?);
        let is_likely_number = |node: &Node| node.is_numeric() || matches!(node, Node::Variable(_));
        let operands = match relation {
            Relation::Equal | Relation::NotEqual if is_against_string => Operands::AgainstString,
            _ if is_likely_number(&left) && is_likely_number(&right) => Operands::LikelyNumbers,
            _ => Operands::Any,
        };
        let comparison = Box::new(Comparison { accepted, operands, left, right });
        if self.may_ignore_case {
            return Ok(Node::other(move |runtime| comparison.evaluate_ignoring_case(runtime)));
        }
        Ok(Node::Comparison(comparison))
    }
}
