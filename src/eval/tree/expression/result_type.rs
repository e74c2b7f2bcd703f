//! The three types of a node's result, and the conversions to the type that its parent wants.
//!
//! A number is true unless it is 0, and a truth is the number 0 or 1.

use crate::eval::state::{Outcome, Runtime};
use crate::value::{Slot, Value};

/// Computes the result of one node.
pub trait Evaluator<T>: FnOnce(&mut Runtime) -> Outcome<T> {}

impl<T, F: FnOnce(&mut Runtime) -> Outcome<T>> Evaluator<T> for F {}

/// A node hands its evaluator to the method for the type of its result.
pub trait Visitor: Sized {
    type Output;

    fn any(self, evaluate: impl Evaluator<Value>) -> Self::Output;

    /// As `any`, for a node that has an evaluator of its own for when a number is wanted.
    #[inline(always)]
    fn any_or_number(self, value: impl Evaluator<Value>, _number: impl Evaluator<f64>) -> Self::Output {
        self.any(value)
    }

    /// As `any`, for a variable, whose value can be looked at in place.
    #[inline(always)]
    fn variable(self, slot: &Slot) -> Self::Output {
        self.any(move |_| Ok(slot.get()))
    }

    fn number(self, evaluate: impl Evaluator<f64>) -> Self::Output;

    fn truth(self, evaluate: impl Evaluator<bool>) -> Self::Output;
}

pub struct AsValue<'a>(pub &'a mut Runtime);

impl Visitor for AsValue<'_> {
    type Output = Outcome<Value>;

    #[inline(always)]
    fn any(self, evaluate: impl Evaluator<Value>) -> Self::Output {
        evaluate(self.0)
    }

    #[inline(always)]
    fn number(self, evaluate: impl Evaluator<f64>) -> Self::Output {
        converted(evaluate, self.0, Value::from)
    }

    #[inline(always)]
    fn truth(self, evaluate: impl Evaluator<bool>) -> Self::Output {
        converted(evaluate, self.0, Value::from)
    }
}

pub struct AsNumber<'a>(pub &'a mut Runtime);

impl Visitor for AsNumber<'_> {
    type Output = Outcome<f64>;

    #[inline(always)]
    fn any(self, evaluate: impl Evaluator<Value>) -> Self::Output {
        converted(evaluate, self.0, |value| value.to_number())
    }

    #[inline(always)]
    fn any_or_number(self, _: impl Evaluator<Value>, number: impl Evaluator<f64>) -> Self::Output {
        number(self.0)
    }

    #[inline(always)]
    fn number(self, evaluate: impl Evaluator<f64>) -> Self::Output {
        evaluate(self.0)
    }

    #[inline(always)]
    fn truth(self, evaluate: impl Evaluator<bool>) -> Self::Output {
        converted(evaluate, self.0, f64::from)
    }
}

pub struct AsTruth<'a>(pub &'a mut Runtime);

impl Visitor for AsTruth<'_> {
    type Output = Outcome<bool>;

    #[inline(always)]
    fn any(self, evaluate: impl Evaluator<Value>) -> Self::Output {
        converted(evaluate, self.0, |value| value.is_true())
    }

    #[inline(always)]
    fn variable(self, slot: &Slot) -> Self::Output {
        match slot.as_number() {
            Some(number) => Ok(number != 0.0),
            None => self.any(move |_| Ok(slot.get())),
        }
    }

    #[inline(always)]
    fn number(self, evaluate: impl Evaluator<f64>) -> Self::Output {
        converted(evaluate, self.0, |number| number != 0.0)
    }

    #[inline(always)]
    fn truth(self, evaluate: impl Evaluator<bool>) -> Self::Output {
        evaluate(self.0)
    }
}

/// Evaluates nothing.
pub struct IsNumeric;

impl Visitor for IsNumeric {
    type Output = bool;

    #[inline(always)]
    fn any(self, _: impl Evaluator<Value>) -> Self::Output {
        false
    }

    #[inline(always)]
    fn number(self, _: impl Evaluator<f64>) -> Self::Output {
        true
    }

    #[inline(always)]
    fn truth(self, _: impl Evaluator<bool>) -> Self::Output {
        false
    }
}

/// Out of line, so that the `match` that calls it stays one of tail calls.
#[inline(never)]
fn converted<A, B>(evaluate: impl Evaluator<A>, runtime: &mut Runtime, convert: impl FnOnce(A) -> B) -> Outcome<B> {
    evaluate(runtime).map(convert)
}
