//! Arithmetic on nothing but variables and constants, such as `i - 1` or `x * x - y * y + c`.
//!
//! As a tree of binary nodes this costs a call for each operator, and the running result goes to
//! memory around each. Here it is one node, and one loop that calls nothing.

use std::rc::Rc;

use super::arithmetic::{Operator, division_by_zero};
use crate::diagnostic::Position;
use crate::eval::state::{Outcome, Runtime};
use crate::value::Slot;

pub struct Formula {
    pub first: Rc<Slot>,
    /// Applied from left to right. There is at least one.
    pub steps: Vec<Step>,
}

/// `operator operand` or `operator (operand * factor)`, where the operator is one of `+ - * /`.
pub struct Step {
    pub operator: Operator,
    pub operand: Rc<Slot>,
    pub factor: Option<Rc<Slot>>,
    pub position: Position,
}

impl Formula {
    #[inline(never)]
    pub fn evaluate(&self, runtime: &mut Runtime) -> Outcome<f64> {
        match self.of_numbers() {
            Some(result) => Ok(result),
            None => self.of_any_values(runtime),
        }
    }

    /// The fast path: every variable holds a number, and nothing is divided by zero.
    fn of_numbers(&self) -> Option<f64> {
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
        let mut result = self.first.to_number();
        for step in &self.steps {
            let mut operand = step.operand.to_number();
            if let Some(factor) = &step.factor {
                operand *= factor.to_number();
            }
            result = step.operator.apply(result, operand).ok_or_else(|| division_by_zero(step.position, runtime))?;
        }
        Ok(result)
    }
}
