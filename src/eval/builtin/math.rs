//! Arithmetic functions and random numbers.

use super::arguments::{Arguments, Built};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::arithmetic::{Arithmetic, Operator};
use crate::value::{decimal_point, hexadecimal_fraction_prefix, non_decimal_prefix};

/// Out of range it gives the IEEE result, in silence as on OpenBSD, unless gawk's or lint's warnings are wanted.
pub fn function(mut call: Arguments, apply: fn(f64) -> f64) -> Built<Node> {
    let (operand, position, name) = (call.or_record(0)?, call.position, call.name);
    Ok(Node::other(move |runtime| {
        let number = operand.number(runtime)?;
        let result = apply(number);
        let is_out_of_range = !result.is_finite() && number.is_finite();
        if is_out_of_range && (runtime.dialect().warns_of_math_range() || runtime.is_linting()) {
            let cause = if result.is_nan() { "argument out of domain" } else { "result out of range" };
            runtime.warn(position, format!("{name}({number}): {cause}"))?;
        }
        Ok(result)
    }))
}

pub fn int(mut call: Arguments) -> Built<Node> {
    Ok(Arithmetic::unary(Operator::Truncate, call.or_record(0)?))
}

pub fn atan2(mut call: Arguments) -> Built<Node> {
    if !call.has(1) {
        return call.lacking_second(1.0);
    }
    let (rise, run) = (call.node(0)?, call.node(1)?);
    // Adding zero removes the sign of a negative zero, which awk does not have.
    Ok(Node::other(move |runtime| Ok((rise.number(runtime)? + 0.0).atan2(run.number(runtime)? + 0.0))))
}

pub fn strtonum(mut call: Arguments) -> Built<Node> {
    let operand = call.node(0)?;
    let read: fn(&[u8]) -> Option<f64> =
        if call.dialect().has_hexadecimal_fractions() { non_decimal_number } else { non_decimal_integer };
    Ok(Node::other(move |runtime| {
        let value = operand.value(runtime)?;
        let non_decimal = value.as_text().and_then(|text| read(text.bytes()));
        Ok(non_decimal.unwrap_or_else(|| value.to_number()))
    }))
}

fn non_decimal_number(bytes: &[u8]) -> Option<f64> {
    hexadecimal_fraction_prefix(bytes).map(|(number, _)| number).or_else(|| non_decimal_integer(bytes))
}

/// As `non_decimal_prefix`, but a leading zero means nothing before the locale's decimal point either.
fn non_decimal_integer(bytes: &[u8]) -> Option<f64> {
    let (number, length) = non_decimal_prefix(bytes)?;
    let has_fraction = decimal_point().is_some_and(|point| bytes[length..].starts_with(point));
    (!has_fraction || !bytes[1].is_ascii_digit()).then_some(number)
}

pub fn rand(mut call: Arguments) -> Built<Node> {
    let ignored = call.optional(0)?;
    Ok(Node::other(move |runtime| {
        if let Some(argument) = &ignored {
            argument.value(runtime)?;
        }
        Ok(runtime.random.draw())
    }))
}

pub fn srand(mut call: Arguments) -> Built<Node> {
    let seed = call.optional(0)?;
    Ok(Node::other(move |runtime| {
        let seed = seed.as_ref().map(|seed| seed.number(runtime)).transpose()?;
        Ok(runtime.random.reseed(seed))
    }))
}
