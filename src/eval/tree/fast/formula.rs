//! Arithmetic on nothing but variables and constants, such as `i - 1` or `x * x - y * y + c`.
//!
//! As a tree of binary nodes this costs a call for each operator, and the running result goes to
//! memory around each. Here it is one node, and one loop that calls nothing.

use std::rc::Rc;

use crate::diagnostic::Position;
use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::expression::arithmetic::{Operator, division_by_zero, integer_remainder};
use crate::value::Slot;

pub struct Formula {
    pub first: Rc<Slot>,
    /// Applied from left to right. There is at least one.
    pub steps: Vec<Step>,
}

/// `operator operand` or `operator (operand * factor)`, where the operator is one of `+ - * / %`.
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

    /// The fast path: every variable holds a number, nothing is divided by zero, and `%` has integers.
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
                Operator::Divide => (operand != 0.0).then(|| result / operand)?,
                _ => integer_remainder(result, operand)?,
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

/// The shortest formula and the commonest, such as `i + 1` or `n - k`.
#[derive(Clone)]
pub struct Sum {
    pub left: Rc<Slot>,
    pub right: Rc<Slot>,
    pub is_difference: bool,
}

impl Sum {
    #[inline(always)]
    pub fn evaluate(&self) -> f64 {
        self.of_numbers().unwrap_or_else(|| self.of_any_values())
    }

    /// As `evaluate`, in the form that a tail call needs.
    #[inline(never)]
    pub fn number(&self) -> Outcome<f64> {
        Ok(self.evaluate())
    }

    #[inline(always)]
    pub fn of_numbers(&self) -> Option<f64> {
        Some(self.apply(self.left.as_number()?, self.right.as_number()?))
    }

    #[inline(always)]
    fn apply(&self, left: f64, right: f64) -> f64 {
        if self.is_difference { left - right } else { left + right }
    }

    #[inline(never)]
    fn of_any_values(&self) -> f64 {
        self.apply(self.left.to_number(), self.right.to_number())
    }
}

/// The number of a field or an element, where it is a variable, a constant, or the sum or difference of two.
pub enum Index {
    Variable(Rc<Slot>),
    Sum(Sum),
}

impl Index {
    /// `None` unless every variable holds a number.
    #[inline(always)]
    pub fn of_numbers(&self) -> Option<f64> {
        match self {
            Self::Variable(variable) => variable.as_number(),
            Self::Sum(sum) => sum.of_numbers(),
        }
    }
}
