//! The built-in functions that take or give numbers of any size.

use dashu_base::Sign;
use dashu_int::{IBig, UBig};

use super::arithmetic::{divide_integers, plus};
use super::context::Context;
use super::limits::{Computed, INHERITED_BITS, INTEGER_BITS, checked_bits};
use super::math;
use super::number::{Number, bits_of};
use super::operators::{self, Operator, checked, numeric};
use super::read::Syntax;
use super::values::{number_of, read_text, syntax_of_data};
use crate::diagnostic::{Position, shown};
use crate::eval::builtin::{Arguments, Built, Builtin};
use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::expression::Node;
use crate::value::{Object, Value};

/// The node for a call of any built-in function.
pub fn build(builtin: &Builtin, mut call: Arguments) -> Built<Node> {
    let position = call.position;
    match builtin.name {
        "cos" => function(call, math::cos, INHERITED_BITS),
        "exp" => function(call, math::exp, INHERITED_BITS),
        "log" => function(call, math::log, INHERITED_BITS),
        "sin" => function(call, math::sin, INHERITED_BITS),
        "sqrt" => function(call, math::sqrt, INTEGER_BITS),
        "int" => Ok(operators::unary(numeric(call.or_record(0)?), position, int)),
        "compl" => Ok(operators::unary(bit_operand(&mut call, 0)?, position, complement)),
        "intdiv" => intdiv(call),
        "rand" => rand(call),
        "strtonum" => strtonum(call),
        // The usual function warns of the missing argument.
        _ if !call.has(1) => (builtin.build)(call),
        "atan2" => {
            let (rise, run) = (numeric(call.node(0)?), numeric(call.node(1)?));
            Ok(operators::chain(rise, vec![(Operator::function(math::atan2, position), run)]))
        }
        "and" => combine(call, |left, right| Number::integer(left.truncated()? & right.truncated()?)),
        "or" => combine(call, |left, right| Number::integer(left.truncated()? | right.truncated()?)),
        "xor" => combine(call, |left, right| Number::integer(left.truncated()? ^ right.truncated()?)),
        "lshift" => combine(call, shift_left),
        "rshift" => combine(call, shift_right),
        _ => (builtin.build)(call),
    }
}

type Function = fn(&Number) -> Computed<Number>;

/// Out of its domain it gives NaN, with a warning where the usual function gives one.
fn function(mut call: Arguments, compute: Function, most_bits: usize) -> Built<Node> {
    let (operand, position, name) = (numeric(call.or_record(0)?), call.position, call.name);
    Ok(Node::other(move |runtime| {
        let operand = operand.value(runtime)?;
        let result = checked(at_precision_of(&operand, compute, most_bits), position, runtime)?;
        let may_warn =
            matches!(name, "log" | "sqrt") && (runtime.dialect().warns_of_math_range() || runtime.is_linting());
        if may_warn && result.to_number().is_nan() && !operand.to_number().is_nan() {
            let operand = shown(runtime.to_text(operand).bytes());
            runtime.warn(position, format!("{name}({operand}): argument out of domain"))?;
        }
        Ok(result)
    }))
}

/// As in gawk, the result is as precise as the argument if that is more precise than `PREC`, here up to `most_bits`.
#[inline(never)]
fn at_precision_of(argument: &Value, compute: Function, most_bits: usize) -> Computed<Value> {
    let (argument, mut context) = (number_of(argument)?, Context::current());
    context.precision.bits = context.precision.bits.max(argument.precision().min(most_bits));
    context.during(|| compute(&argument)).map(Value::from)
}

fn int(number: &Number) -> Computed<Number> {
    if number.is_finite() { number.truncated().map(Number::Integer) } else { Ok(number.clone()) }
}

fn strtonum(mut call: Arguments) -> Built<Node> {
    let (operand, position) = (call.node(0)?, call.position);
    let has_hexadecimal_fractions = call.mode.dialect.has_hexadecimal_fractions();
    let syntax = Syntax { has_non_decimals: true, has_hexadecimal_fractions, ..syntax_of_data() };
    Ok(Node::other(move |runtime| {
        let operand = operand.value(runtime)?;
        let number = match (operand.as_text(), operand.as_object()) {
            (Some(text), _) => read_text(text, syntax),
            (_, Some(Object::Numeral { text, .. })) => Syntax { point: b".", ..syntax }.read(text.bytes()),
            _ => number_of(&operand).map(|number| plus(&number)),
        };
        checked(number.map(Value::from), position, runtime)
    }))
}

/// A float with `PREC` random bits after the point.
fn rand(mut call: Arguments) -> Built<Node> {
    let ignored = call.optional(0)?;
    Ok(Node::other(move |runtime| {
        if let Some(argument) = &ignored {
            argument.value(runtime)?;
        }
        let bits = Context::current().precision.bits;
        let mut bytes = Vec::new();
        while 8 * bytes.len() < bits {
            bytes.extend(((runtime.random.draw() * 65536.0) as u16).to_le_bytes());
        }
        let mut fraction = UBig::from_le_bytes(&bytes);
        fraction.clear_high_bits(bits);
        Ok(Value::from(Number::float(Sign::Positive, fraction, -(bits as i64), bits)))
    }))
}

/// The function of the library `intdiv`.
fn intdiv(mut call: Arguments) -> Built<Node> {
    let (numerator, denominator) = (numeric(call.node(0)?), numeric(call.node(1)?));
    let (result, position) = (call.array(2)?, call.position);
    Ok(Node::other(move |runtime| {
        let (numerator, denominator) = (numerator.value(runtime)?, denominator.value(runtime)?);
        let result = result.evaluate(runtime)?;
        result.borrow_mut().clear();
        match checked(quotient_and_remainder(&numerator, &denominator), position, runtime)? {
            Ok([quotient, remainder]) => {
                result.borrow_mut().set("quotient", quotient);
                result.borrow_mut().set("remainder", remainder);
                Ok(0.0)
            }
            Err(warning) => runtime.warn(position, warning).map(|()| -1.0),
        }
    }))
}

/// The inner error is only worth a warning.
fn quotient_and_remainder(numerator: &Value, denominator: &Value) -> Computed<Result<[Value; 2], &'static str>> {
    let (numerator, denominator) = (number_of(numerator)?, number_of(denominator)?);
    if !numerator.is_finite() || !denominator.is_finite() {
        return Ok(Err("intdiv: an argument is not finite"));
    }
    let denominator = denominator.truncated()?;
    if denominator.is_zero() {
        return Ok(Err("intdiv: division by zero"));
    }
    let (quotient, remainder) = divide_integers(&numerator.truncated()?, &denominator);
    Ok(Ok([Number::Integer(quotient).into(), Number::Integer(remainder).into()]))
}

/// Applies a bit function from left to right. An integer is two's complement without a highest bit.
fn combine(mut call: Arguments, compute: fn(&Number, &Number) -> Computed<Number>) -> Built<Node> {
    let (first, mut links) = (bit_operand(&mut call, 0)?, Vec::new());
    for index in 1..call.operands.count() {
        links.push((Operator::function(compute, call.position), bit_operand(&mut call, index)?));
    }
    Ok(operators::chain(first, links))
}

/// An argument of a bit function, which is checked if it must not be negative.
fn bit_operand(call: &mut Arguments, index: usize) -> Built<Node> {
    let (operand, position) = (numeric(call.or_record(index)?), call.position);
    let refusal = match call.name {
        _ if call.mode.dialect.has_unsigned_bit_functions() => "gawk's bit functions take no negative values",
        "lshift" | "rshift" if index == 1 => "a shift takes no negative count",
        _ => return Ok(operand),
    };
    Ok(Node::other(move |runtime| {
        let value = operand.value(runtime)?;
        if is_negative(&value, position, runtime)? { Err(runtime.fail(position, refusal)) } else { Ok(value) }
    }))
}

#[inline(never)]
fn is_negative(value: &Value, position: Position, runtime: &mut Runtime) -> Outcome<bool> {
    checked(number_of(value).map(|number| number.stand_in() < 0.0), position, runtime)
}

fn complement(number: &Number) -> Computed<Number> {
    if number.is_finite() { Number::integer(!number.truncated()?) } else { Ok(number.clone()) }
}

fn shift_left(number: &Number, count: &Number) -> Computed<Number> {
    let integer = number.truncated()?;
    if integer.is_zero() {
        return Ok(Number::Integer(IBig::ZERO));
    }
    let count = checked_bits(shift_count(count))?;
    checked_bits((bits_of(&integer) + count) as i64)?;
    Ok(Number::Integer(integer << count))
}

fn shift_right(number: &Number, count: &Number) -> Computed<Number> {
    let integer = number.truncated()?;
    let count = shift_count(count).min(bits_of(&integer) as i64);
    Ok(Number::Integer(integer >> count as usize))
}

/// As to every bit function, an infinity or NaN is 0.
fn shift_count(count: &Number) -> i64 {
    if count.is_finite() { count.approximate() as i64 } else { 0 }
}
