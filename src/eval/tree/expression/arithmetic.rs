//! Arithmetic operators.

use crate::diagnostic::Position;
use crate::dispatch::sparse;
use crate::eval::lower::expression::{Builder, Built};
use crate::eval::state::runtime::{Outcome, Runtime};
use crate::eval::tree::expression::formula::Formula;
use crate::eval::tree::expression::node::Node;
use crate::syntax::ast::{self, Expression, ExpressionKind, Operation, Unary};
use crate::value::to_integer;

/// A longer chain is evaluated by a loop, so that it takes no stack.
const LONGEST_NESTED_CHAIN: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u16)]
pub enum Operator {
    Add = sparse(0),
    Subtract = sparse(1),
    Multiply = sparse(2),
    Divide = sparse(3),
    Remainder = sparse(4),
    Power = sparse(5),
    /// These two take only the left operand.
    Negate = sparse(6),
    Truncate = sparse(7),
}

impl From<ast::Arithmetic> for Operator {
    fn from(operator: ast::Arithmetic) -> Self {
        match operator {
            ast::Arithmetic::Add => Self::Add,
            ast::Arithmetic::Subtract => Self::Subtract,
            ast::Arithmetic::Multiply => Self::Multiply,
            ast::Arithmetic::Divide => Self::Divide,
            ast::Arithmetic::Remainder => Self::Remainder,
            ast::Arithmetic::Power => Self::Power,
        }
    }
}

impl Operator {
    /// `None` for a division by zero.
    #[inline(always)]
    pub fn apply(self, left: f64, right: f64) -> Option<f64> {
        match self {
            Self::Add => Some(left + right),
            Self::Subtract => Some(left - right),
            Self::Multiply => Some(left * right),
            Self::Divide => (right != 0.0).then(|| left / right),
            Self::Remainder => (right != 0.0).then(|| remainder(left, right)),
            Self::Power => Some(power(left, right)),
            Self::Negate => Some(-left),
            Self::Truncate => Some(if left.abs() < 1e18 { left as i64 as f64 } else { left }),
        }
    }
}

/// `fmod` takes a step for each bit of the quotient, so integers go by the processor's division.
#[inline(never)]
fn remainder(left: f64, right: f64) -> f64 {
    to_integer(left)
        .zip(to_integer(right))
        .and_then(|(left, right)| left.checked_rem(right))
        .map_or_else(|| left % right, |it| it as f64)
}

/// Like OpenBSD's awk and gawk, this multiplies out an integer power, which can differ from `pow`
/// in the last digit.
#[inline(never)]
fn power(base: f64, exponent: f64) -> f64 {
    match to_integer(exponent) {
        Some(count @ 0..=0x7fff_ffff) => (0..64 - count.leading_zeros())
            .rev()
            .fold(1.0, |root, bit| if count >> bit & 1 == 1 { base * root * root } else { root * root }),
        // Adding zero removes the sign of a negative zero, which awk does not have.
        _ => (base + 0.0).powf(exponent),
    }
}

#[cold]
pub fn division_by_zero(position: Position, runtime: &mut Runtime) -> crate::eval::state::runtime::Stop {
    runtime.fail(position, "division by zero")
}

pub struct Arithmetic {
    operator: Operator,
    left: Node,
    right: Node,
    position: Position,
}

impl Arithmetic {
    pub fn node(operator: Operator, left: Node, right: Node, position: Position) -> Node {
        Formula::extend(left, operator, &right, position)
            .unwrap_or_else(|left| Node::Arithmetic(Box::new(Self { operator, left, right, position })))
    }

    pub fn unary(operator: Operator, operand: Node) -> Node {
        Self::node(operator, operand, Node::constant(0.0), Position::default())
    }

    #[inline(never)]
    pub fn evaluate(&self, runtime: &mut Runtime) -> Outcome<f64> {
        let left = self.left.number(runtime)?;
        let right = self.right.number(runtime)?;
        match self.operator {
            Operator::Add => Ok(left + right),
            Operator::Subtract => Ok(left - right),
            Operator::Multiply => Ok(left * right),
            _ => self.finish(left, right, runtime),
        }
    }

    #[inline(never)]
    fn finish(&self, left: f64, right: f64, runtime: &mut Runtime) -> Outcome<f64> {
        self.operator.apply(left, right).ok_or_else(|| division_by_zero(self.position, runtime))
    }
}

impl Builder<'_> {
    pub fn unary(&mut self, operator: Unary, operand: &Expression) -> Built<Node> {
        Ok(match (operator, &operand.kind) {
            (Unary::Minus, ExpressionKind::Number(number)) => Node::constant(0.0 - number),
            (Unary::Minus, _) => Arithmetic::unary(Operator::Negate, self.expression(operand)?),
            (Unary::Plus, _) => Arithmetic::unary(Operator::Add, self.expression(operand)?),
            (Unary::Not, _) => Node::Not(Box::new(self.expression(operand)?)),
        })
    }

    pub fn arithmetic(&mut self, first: &Expression, rest: &[Operation]) -> Built<Node> {
        let first = self.expression(first)?;
        let mut steps = Vec::new();
        for operation in rest {
            steps.push((Operator::from(operation.operator), self.expression(&operation.operand)?, operation.position));
        }
        if steps.len() <= LONGEST_NESTED_CHAIN {
            return Ok(steps.into_iter().fold(first, |left, step| Arithmetic::node(step.0, left, step.1, step.2)));
        }
        Ok(Node::other(move |runtime| {
            steps.iter().try_fold(first.number(runtime)?, |left, (operator, right, position)| {
                operator.apply(left, right.number(runtime)?).ok_or_else(|| division_by_zero(*position, runtime))
            })
        }))
    }
}
