//! The nodes of arithmetic, assignment and comparison. They evaluate in the same order as the plain ones.

use super::limits::Computed;
use super::number::Number;
use super::product::Product;
use super::values::number_of;
use super::{arithmetic, math};
use crate::diagnostic::{Diagnostic, Position};
use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::assign::Target;
use crate::eval::tree::expression::column::ColumnComparison;
use crate::syntax::ast::Arithmetic;
use crate::value::{Order, Value};

/// Turns a fault into the error of the operator or function at `position`.
pub fn checked<T>(result: Computed<T>, position: Position, runtime: &mut Runtime) -> Outcome<T> {
    result.map_err(|fault| runtime.fail_with(Diagnostic::from(fault).at(position)))
}

/// A node whose value will be taken for a number. If it is a column, it warns of a cell that is none.
pub fn numeric(node: Node) -> Node {
    if let Node::Column(column) = &node {
        column.set_taken_as_number(true);
    }
    node
}

/// A binary operator, and where it stands.
#[derive(Clone, Copy)]
pub struct Operator {
    compute: fn(&Number, &Number) -> Computed<Number>,
    /// It is `*`, and may give a [`Product`].
    gathers_factors: bool,
    position: Position,
}

impl Operator {
    /// If it `is_plain`, it takes no fast path.
    pub fn new(operator: Arithmetic, position: Position, is_plain: bool) -> Self {
        let compute = match operator {
            Arithmetic::Add => arithmetic::add,
            Arithmetic::Subtract => arithmetic::subtract,
            Arithmetic::Multiply => arithmetic::multiply,
            Arithmetic::Divide => arithmetic::divide,
            Arithmetic::Remainder => arithmetic::remainder,
            Arithmetic::Power => math::power,
        };
        Self { compute, gathers_factors: matches!(operator, Arithmetic::Multiply) && !is_plain, position }
    }

    pub fn function(compute: fn(&Number, &Number) -> Computed<Number>, position: Position) -> Self {
        Self { compute, gathers_factors: false, position }
    }

    /// Out of line, to keep the numbers out of the frame that each level of an expression costs.
    #[inline(never)]
    fn apply(self, left: &Value, right: &Value, runtime: &mut Runtime) -> Outcome<Value> {
        if self.gathers_factors
            && let Some(product) = Product::of(left, right)
        {
            return Ok(product);
        }
        let result = || (self.compute)(&*number_of(left)?, &*number_of(right)?).map(Value::from);
        checked(result(), self.position, runtime)
    }
}

/// `first + operand - operand …`, from left to right.
pub fn chain(first: Node, links: Vec<(Operator, Node)>) -> Node {
    Node::other(move |runtime| {
        let mut result = first.operand(runtime)?;
        for (operator, operand) in &links {
            let operand = operand.operand(runtime)?;
            result = operator.apply(&result, &operand, runtime)?;
        }
        Ok(result)
    })
}

/// A sign, or a function of one number.
pub fn unary(operand: Node, position: Position, compute: fn(&Number) -> Computed<Number>) -> Node {
    Node::other(move |runtime| {
        let operand = operand.value(runtime)?;
        checked(apply_unary(compute, &operand), position, runtime)
    })
}

#[inline(never)]
fn apply_unary(compute: fn(&Number) -> Computed<Number>, operand: &Value) -> Computed<Value> {
    compute(&*number_of(operand)?).map(Value::from)
}

/// The right side of an [`Update`].
pub enum Source {
    Value(Node),
    /// It is read after the target has been found, which may change it.
    ReadLast(Target),
}

/// `target += source` and its like, and `++` and `--`.
pub struct Update {
    pub target: Target,
    pub operator: Operator,
    pub source: Source,
    pub yields_old_value: bool,
}

impl Update {
    pub fn evaluate(&self, runtime: &mut Runtime) -> Outcome<Value> {
        let (operand, place);
        match &self.source {
            Source::Value(node) => {
                operand = node.operand(runtime)?;
                place = self.target.locate(runtime)?;
            }
            Source::ReadLast(source) => {
                let source = source.locate(runtime)?;
                place = self.target.locate(runtime)?;
                operand = source.get(runtime)?;
            }
        }
        let old = place.get(runtime)?;
        let new = self.operator.apply(&old, &operand, runtime)?;
        place.set(new.clone(), runtime)?;
        if !self.yields_old_value {
            return Ok(new);
        }
        checked(apply_unary(|number| Ok(arithmetic::plus(number)), &old), self.operator.position, runtime)
    }
}

/// Two values that compare as numbers do so exactly. Any others are left to the plain comparison.
pub struct Comparison {
    /// Whether or not an operand is a column.
    pub usual: ColumnComparison,
    pub has_column: bool,
    pub may_ignore_case: bool,
    pub position: Position,
}

impl Comparison {
    pub fn holds(&self, runtime: &mut Runtime) -> Outcome<bool> {
        let plain = &self.usual.plain;
        let (left, right) = plain.operands(runtime)?;
        let is_numeric = |value: &Value| value.as_big().is_some() || value.to_numeric().is_some();
        let order = match (left.as_number(), right.as_number()) {
            (Some(left), Some(right)) => Order::of(left, right),
            _ if is_numeric(&right) && is_numeric(&left) => checked(order(&left, &right), self.position, runtime)?,
            _ if self.has_column => self.usual.order_as_strings(left, right, runtime)?,
            _ if self.may_ignore_case => return Ok(plain.holds_in_any_case_for(left, right, runtime)),
            _ => return Ok(plain.holds_for(left, right, runtime)),
        };
        Ok(plain.accepted.includes(order))
    }
}

#[inline(never)]
fn order(left: &Value, right: &Value) -> Computed<Order> {
    Ok(number_of(left)?.compare(&*number_of(right)?).map_or(Order::UNORDERED, Order::from))
}
