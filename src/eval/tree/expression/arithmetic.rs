//! Arithmetic operators. Operands become numbers from left to right, and division by zero is an error, also for `%`.

use super::Node;
use crate::diagnostic::Position;
use crate::dispatch::sparse;
use crate::eval::state::{Outcome, Runtime, Stop};
use crate::value::to_integer;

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
    /// `Power`, rounded as in gawk.
    GawkPower = sparse(8),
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
            Self::GawkPower => Some(gawk_power(left, right)),
            Self::Negate => Some(-left),
            Self::Truncate => Some(truncate(left)),
        }
    }
}

#[inline]
pub fn truncate(number: f64) -> f64 {
    if number.abs() < 1e18 { number as i64 as f64 } else { number }
}

/// `fmod` takes a step for each bit of the quotient, so integers go by the processor's division.
#[inline(never)]
fn remainder(left: f64, right: f64) -> f64 {
    integer_remainder(left, right).unwrap_or_else(|| left % right)
}

#[inline(always)]
pub fn integer_remainder(left: f64, right: f64) -> Option<f64> {
    let (left, right) = (to_integer(left)?, to_integer(right)?);
    (right != 0).then(|| (left % right) as f64)
}

#[inline(never)]
fn power(base: f64, exponent: f64) -> f64 {
    power_of_two(base, exponent).unwrap_or_else(|| power_from_highest_bit(base, exponent))
}

#[inline(never)]
fn gawk_power(base: f64, exponent: f64) -> f64 {
    power_of_two(base, exponent).unwrap_or_else(|| power_from_lowest_bit(base, exponent))
}

/// The fast path for `2 ^ n`, which is how programs shift bits. It is exact, so both ways to multiply give it.
#[inline(always)]
fn power_of_two(base: f64, exponent: f64) -> Option<f64> {
    let count = to_integer(exponent).filter(|count| base == 2.0 && (0..1024).contains(count))?;
    Some(f64::from_bits((1023 + count as u64) << 52))
}

/// Like OpenBSD's awk, this multiplies out an integer power, which can differ from `pow` in the last digit.
fn power_from_highest_bit(base: f64, exponent: f64) -> f64 {
    let Some(count @ 0..=0x7fff_ffff) = to_integer(exponent) else {
        // Adding zero removes the sign of a negative zero, which awk does not have.
        return (base + 0.0).powf(exponent);
    };
    let mut result = 1.0;
    for bit in (0..i64::BITS - count.leading_zeros()).rev() {
        result = if count >> bit & 1 == 1 { base * result * result } else { result * result };
    }
    result
}

/// Squares from the lowest bit of an integer exponent upwards, and takes the reciprocal for a negative one.
fn power_from_lowest_bit(base: f64, exponent: f64) -> f64 {
    if exponent.fract() != 0.0 || exponent.abs() >= i64::MAX as f64 {
        return base.powf(exponent);
    }
    let (mut result, mut square, mut bits) = (1.0, base, exponent.abs() as u64);
    while bits != 0 {
        if bits & 1 == 1 {
            result *= square;
        }
        square *= square;
        bits >>= 1;
    }
    if exponent < 0.0 { 1.0 / result } else { result }
}

#[cold]
pub fn division_by_zero(position: Position, runtime: &mut Runtime) -> Stop {
    runtime.fail(position, "division by zero")
}

pub struct Arithmetic {
    pub operator: Operator,
    pub left: Node,
    pub right: Node,
    pub position: Position,
}

impl Arithmetic {
    /// For the operators that take only the left operand.
    pub fn unary(operator: Operator, operand: Node) -> Node {
        let position = Position::default();
        Node::Arithmetic(Box::new(Self { operator, left: operand, right: Node::constant(0.0), position }))
    }

    #[inline(never)]
    pub fn evaluate(&self, runtime: &mut Runtime) -> Outcome<f64> {
        let left = self.left.number(runtime)?;
        let right = self.right.number(runtime)?;
        match self.operator {
            Operator::Add => Ok(left + right),
            Operator::Subtract => Ok(left - right),
            Operator::Multiply => Ok(left * right),
            Operator::Divide if right != 0.0 => Ok(left / right),
            Operator::Truncate => Ok(truncate(left)),
            _ => self.finish(left, right, runtime),
        }
    }

    #[inline(never)]
    fn finish(&self, left: f64, right: f64, runtime: &mut Runtime) -> Outcome<f64> {
        self.operator.apply(left, right).ok_or_else(|| division_by_zero(self.position, runtime))
    }
}

/// One operator of a chain such as `a + b - c`, with the operand after it.
pub struct Link {
    pub operator: Operator,
    pub operand: Node,
    pub position: Position,
}

/// A chain as a loop, which takes no stack however long it is.
pub fn chain(first: Node, links: Vec<Link>) -> Node {
    Node::other(move |runtime| {
        let mut result = first.number(runtime)?;
        for link in &links {
            let operand = link.operand.number(runtime)?;
            result = link.operator.apply(result, operand).ok_or_else(|| division_by_zero(link.position, runtime))?;
        }
        Ok(result)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_power_of_two_is_what_multiplying_gives() {
        // With a base that it knows, the compiler calls `exp2`, whose last digit can differ from `pow`'s on OpenBSD.
        let two = std::hint::black_box(2.0);
        for exponent in (-40..2200).map(|halves| f64::from(halves) / 2.0) {
            assert_eq!(power(two, exponent), power_from_highest_bit(two, exponent));
            assert_eq!(gawk_power(two, exponent), power_from_lowest_bit(two, exponent));
        }
    }
}
