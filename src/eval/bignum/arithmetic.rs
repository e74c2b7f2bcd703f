//! `+`, `-`, `*`, `/` and `%`.
//!
//! Two integers give an integer, but for a division that leaves a remainder. Any other result is a float: the exact
//! one, rounded once.

use std::cmp::Ordering;

use dashu_base::{DivRem, Sign};
use dashu_int::{IBig, UBig};

use super::context::{Context, Estimate, Rounding, Working};
use super::limits::{Computed, Fault, checked_bits};
use super::number::Number::{self, Integer, Special};
use super::number::{Float, bits_of, in_units, order_of_magnitude};

pub fn add(left: &Number, right: &Number) -> Computed<Number> {
    match (left, right) {
        (Integer(left), Integer(right)) => Number::integer(left + right),
        _ => add_floats(left, right),
    }
}

pub fn subtract(left: &Number, right: &Number) -> Computed<Number> {
    match (left, right) {
        (Integer(left), Integer(right)) => Number::integer(left - right),
        _ => add_floats(left, &right.negated()),
    }
}

fn add_floats(left: &Number, right: &Number) -> Computed<Number> {
    let context = Context::current();
    if let (Some(left), Some(right)) = (left.as_float(), right.as_float()) {
        let side = if left.sign() == right.sign() { Ordering::Greater } else { Ordering::Less };
        return context.settle(bits_of_both(&left, &right), side, &|it| Estimate::of_arithmetic(it.add(&left, &right)));
    }
    Ok(match (left, right) {
        _ if !left.is_finite() || !right.is_finite() => special(left.stand_in() + right.stand_in()),
        (Special(_), Special(_)) if left.sign() != right.sign() => {
            Number::zero((context.rounding == Rounding::Down).into())
        }
        // The integer 0 has no sign, and so leaves that of a float zero alone.
        (Special(_), Integer(zero)) if zero.is_zero() => left.clone(),
        _ => as_rounded_float(if left.is_zero() { right } else { left }),
    })
}

pub fn multiply(left: &Number, right: &Number) -> Computed<Number> {
    if let (Integer(left), Integer(right)) = (left, right) {
        checked_bits((bits_of(left) + bits_of(right)).saturating_sub(1) as i64)?;
        return Number::integer(multiply_integers(left, right));
    }
    match (left.as_float(), right.as_float()) {
        (Some(left), Some(right)) => multiply_floats(&left, &right),
        _ => Ok(special(left.stand_in() * right.stand_in())),
    }
}

#[inline(never)]
pub fn multiply_integers(left: &IBig, right: &IBig) -> IBig {
    left * right
}

pub fn multiply_floats(left: &Float, right: &Float) -> Computed<Number> {
    let product = &|it: Working| Estimate::of_arithmetic(it.mul(left, right));
    Context::current().settle(bits_of_both(left, right), Ordering::Equal, product)
}

pub fn divide(left: &Number, right: &Number) -> Computed<Number> {
    if right.is_zero() {
        return Err(Fault::DivisionByZero);
    }
    if let (Integer(left), Integer(right)) = (left, right) {
        let (quotient, remainder) = divide_integers(left, right);
        if remainder.is_zero() {
            return Ok(Integer(quotient));
        }
    }
    match (left.as_float(), right.as_float()) {
        (Some(left), Some(right)) => divide_floats(&left, &right),
        _ => Ok(special(left.stand_in() / right.stand_in())),
    }
}

pub fn divide_floats(left: &Float, right: &Float) -> Computed<Number> {
    let quotient = &|it: Working| Estimate::of_arithmetic(it.div(left, right));
    Context::current().settle(bits_of_both(left, right), Ordering::Equal, quotient)
}

/// The quotient, cut toward zero, and the remainder. `right` must not be 0.
#[inline(never)]
pub fn divide_integers(left: &IBig, right: &IBig) -> (IBig, IBig) {
    left.div_rem(right)
}

/// It has the sign of `left`.
pub fn remainder(left: &Number, right: &Number) -> Computed<Number> {
    if right.is_zero() {
        return Err(Fault::DivisionByZero);
    }
    if let (Integer(left), Integer(right)) = (left, right) {
        return Ok(Integer(divide_integers(left, right).1));
    }
    let (Some(dividend), Some(divisor)) = (left.as_float(), right.as_float()) else {
        let is_defined = left.is_finite() && !right.stand_in().is_nan();
        return Ok(if is_defined { as_rounded_float(left) } else { Number::NAN });
    };
    if order_of_magnitude(&dividend) < order_of_magnitude(&divisor) {
        return Ok(as_rounded_float(left));
    }
    let unit = dividend.exponent().min(divisor.exponent()) as i64;
    let (_, units) = divide_integers(&in_units(&dividend, unit)?, &in_units(&divisor, unit)?);
    Ok(Context::current().round_parts(left.sign(), units.into_parts().1, unit))
}

/// `+number`. A float is rounded to the precision now in force.
pub fn plus(number: &Number) -> Number {
    if let Number::Float(float, _) = number { Context::current().round(float) } else { number.clone() }
}

/// `-number`. No integer is a negative zero, so where there is one, it is a float.
pub fn minus(number: &Number, has_negative_zero: bool) -> Number {
    match number {
        Integer(integer) if integer.is_zero() && has_negative_zero => Number::zero(Sign::Negative),
        _ => plus(&number.negated()),
    }
}

pub fn as_rounded_float(number: &Number) -> Number {
    match number.as_float() {
        Some(float) => Context::current().round(&float),
        None => Special(number.stand_in()),
    }
}

/// The result of an operation on stand-ins. The sign of a NaN would depend on the processor.
pub fn special(result: f64) -> Number {
    match result {
        _ if result.is_nan() => Number::NAN,
        1.0 | -1.0 => Context::current().round_parts((result < 0.0).into(), UBig::ONE, 0),
        _ => Special(result),
    }
}

fn bits_of_both(left: &Float, right: &Float) -> usize {
    bits_of(left.significand()) + bits_of(right.significand())
}
