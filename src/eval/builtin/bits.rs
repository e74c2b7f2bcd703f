//! The bit functions: on 64-bit two's complement, or by gawk's rules on unsigned numbers.

use super::arguments::{Arguments, Built};
use crate::diagnostic::Position;
use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::expression::Node;

/// The conversion between numbers and bits.
#[derive(Clone, Copy)]
struct Rules {
    is_unsigned: bool,
    position: Position,
}

impl Rules {
    fn of(call: &Arguments) -> Self {
        Self { is_unsigned: call.dialect().has_unsigned_bit_functions(), position: call.position }
    }

    fn bits(self, operand: &Node, runtime: &mut Runtime) -> Outcome<u64> {
        match operand.number(runtime)? {
            ..0.0 if self.is_unsigned => {
                Err(runtime.fail(self.position, "gawk's bit functions take no negative values"))
            }
            number @ ..0.0 => Ok(number as i64 as u64),
            number => Ok(number as u64),
        }
    }

    fn number(self, bits: u64) -> f64 {
        if !self.is_unsigned {
            return bits as i64 as f64;
        }
        // gawk drops the high bits that a double could not hold together with the lowest.
        (bits & ((1u64 << f64::MANTISSA_DIGITS) - 1).unbounded_shl(bits.trailing_zeros())) as f64
    }
}

pub fn shift_left(call: Arguments) -> Built<Node> {
    combine(call, |bits, count| bits.unbounded_shl(count.min(64) as u32))
}

pub fn shift_right(call: Arguments) -> Built<Node> {
    if call.dialect().has_unsigned_bit_functions() {
        return combine(call, |bits, count| bits.unbounded_shr(count.min(64) as u32));
    }
    combine(call, |bits, count| (bits as i64 >> count.min(63)) as u64)
}

/// Applies `operator` from left to right.
pub fn combine(mut call: Arguments, operator: fn(u64, u64) -> u64) -> Built<Node> {
    if !call.has(1) {
        return call.lacking_second(0.0);
    }
    let (rules, operands) = (Rules::of(&call), call.nodes()?);
    Ok(Node::other(move |runtime| {
        let mut bits = rules.bits(&operands[0], runtime)?;
        for next in &operands[1..] {
            bits = operator(bits, rules.bits(next, runtime)?);
        }
        Ok(rules.number(bits))
    }))
}

pub fn complement(mut call: Arguments) -> Built<Node> {
    let (rules, operand) = (Rules::of(&call), call.or_record(0)?);
    Ok(Node::other(move |runtime| Ok(rules.number(!rules.bits(&operand, runtime)?))))
}
