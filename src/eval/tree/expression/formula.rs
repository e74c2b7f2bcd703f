//! Arithmetic on nothing but variables and constants, such as `i - 1` or `x * x - y * y + c`.
//!
//! As a tree of binary nodes this costs a call for each operator, and the running result goes to
//! memory around each. Here it is one node, and one loop that calls nothing.

use std::rc::Rc;

use crate::diagnostic::Position;
use crate::eval::state::runtime::{Outcome, Runtime};
use crate::eval::tree::expression::arithmetic::{Operator, division_by_zero};
use crate::eval::tree::expression::node::Node;
use crate::value::Slot;

pub struct Formula {
    first: Rc<Slot>,
    /// Applied from left to right. There is at least one.
    steps: Vec<Step>,
}

/// `operator operand` or `operator (operand * factor)`
struct Step {
    operator: Operator,
    operand: Rc<Slot>,
    factor: Option<Rc<Slot>>,
    position: Position,
}

impl Formula {
    /// `left operator right` as a formula. If it is none, `left` is given back.
    pub fn extend(left: Node, operator: Operator, right: &Node, position: Position) -> Result<Node, Node> {
        let (operand, factor) = match right {
            _ if !matches!(operator, Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide) => {
                return Err(left);
            }
            Node::Variable(slot) => (slot.clone(), None),
            Node::Formula(formula) => match &formula.steps[..] {
                [Step { operator: Operator::Multiply, operand, factor: None, .. }] => {
                    (formula.first.clone(), Some(operand.clone()))
                }
                _ => return Err(left),
            },
            _ => return Err(left),
        };
        let mut formula = match left {
            Node::Variable(first) => Box::new(Self { first, steps: Vec::new() }),
            Node::Formula(formula) => formula,
            _ => return Err(left),
        };
        formula.steps.push(Step { operator, operand, factor, position });
        Ok(Node::Formula(formula))
    }

    #[inline(never)]
    pub fn evaluate(&self, runtime: &mut Runtime) -> Outcome<f64> {
        match self.of_numbers() {
            Some(result) => Ok(result),
            None => self.of_any_values(runtime),
        }
    }

    /// The fast path: every variable holds a number, and nothing is divided by zero.
    #[inline(always)]
    pub fn of_numbers(&self) -> Option<f64> {
        let mut result = self.first.as_number()?;
        for step in &self.steps {
            let mut operand = step.operand.as_number()?;
            if let Some(factor) = &step.factor {
                operand *= factor.as_number()?;
            }
            result = match step.operator {
                Operator::Add => result + operand,
                Operator::Subtract => result - operand,
                Operator::Multiply => result * operand,
                _ => (operand != 0.0).then(|| result / operand)?,
            };
        }
        Some(result)
    }

    #[inline(never)]
    fn of_any_values(&self, runtime: &mut Runtime) -> Outcome<f64> {
        self.steps.iter().try_fold(self.first.to_number(), |result, step| {
            let operand = step.factor.iter().fold(step.operand.to_number(), |product, it| product * it.to_number());
            step.operator.apply(result, operand).ok_or_else(|| division_by_zero(step.position, runtime))
        })
    }
}
