//! Strings to numbers. Digits alone make an integer, and with a point or an exponent a float.

use dashu_base::Sign;
use dashu_int::{IBig, UBig};

use super::arithmetic::{divide_floats, multiply_floats};
use super::context::Context;
use super::limits::{Computed, DIGITS, Fault, INTEGER_BITS};
use super::math::power_of_five;
use super::number::{Float, Number, bits_of};
use crate::text::is_space;
use crate::value::{hexadecimal_fraction_prefix, hexadecimal_prefix, non_decimal_prefix};

/// Ten to this power is out of the range of every precision, whatever digits stand before it.
const HOPELESS_EXPONENT: i64 = 400_000_000;

/// How numbers may be written.
#[derive(Clone, Copy)]
pub struct Syntax {
    pub point: &'static [u8],
    /// `0x1f` and `017`
    pub has_non_decimals: bool,
    /// `0x1.8p1`
    pub has_hexadecimal_fractions: bool,
    /// Whatever C's `strtod` reads after `0x`.
    pub has_any_hexadecimals: bool,
}

impl Syntax {
    pub const DECIMAL: Self =
        Self { point: b".", has_non_decimals: false, has_hexadecimal_fractions: false, has_any_hexadecimals: false };

    /// The number that `bytes` starts with, or 0.
    pub fn read(self, bytes: &[u8]) -> Computed<Number> {
        let (_, signed) = split_while(bytes, is_space);
        let (sign, rest) = split_sign(signed);
        if rest.starts_with(b"0")
            && let Some(number) = self.read_non_decimal(sign, rest)
        {
            return number;
        }
        let (whole, rest) = split_while(rest, |byte| byte.is_ascii_digit());
        if rest.is_empty() {
            return integer(sign, whole, 10);
        }
        let after_point = rest.strip_prefix(self.point);
        let (fraction, rest) = after_point.map_or((&[][..], rest), |it| split_while(it, |byte| byte.is_ascii_digit()));
        if whole.is_empty() && fraction.is_empty() {
            return Ok(match signed {
                [b'+' | b'-', word @ ..] => named(sign, word),
                _ => Number::Integer(IBig::ZERO),
            });
        }
        let exponent = exponent_after(b'e', rest);
        if after_point.is_none() && exponent.is_none() {
            return integer(sign, whole, 10);
        }
        let digits = magnitude(&[whole, fraction].concat(), 10)?;
        scaled(sign, digits, exponent.unwrap_or(0) - fraction.len() as i64)
    }

    fn read_non_decimal(self, sign: Sign, bytes: &[u8]) -> Option<Computed<Number>> {
        if matches!(bytes, [b'0', b'x' | b'X', ..]) && (self.has_any_hexadecimals || self.has_hexadecimal_fractions) {
            let bytes = self.hexadecimal_with_period(bytes);
            let prefix = if self.has_any_hexadecimals { hexadecimal_prefix } else { hexadecimal_fraction_prefix };
            if let Some((_, length)) = prefix(&bytes) {
                return Some(read_hexadecimal(sign, &bytes[2..length]));
            }
        }
        let (_, length) = self.has_non_decimals.then(|| non_decimal_prefix(bytes))??;
        match bytes[1] {
            b'x' | b'X' => Some(integer(sign, &bytes[2..length], 16)),
            _ if bytes[length..].starts_with(self.point) => None,
            _ => Some(integer(sign, &bytes[..length], 8)),
        }
    }

    /// A copy of what may belong to the number that `bytes` starts with. Only its own point becomes a period.
    fn hexadecimal_with_period(self, bytes: &[u8]) -> Vec<u8> {
        let (whole, rest) = split_while(&bytes[2..], |byte| byte.is_ascii_hexdigit());
        let (period, rest): (&[u8], _) = rest.strip_prefix(self.point).map_or((b"", rest), |rest| (b".", rest));
        let (tail, _) = split_while(rest, |byte| byte.is_ascii_hexdigit() || b"pP+-".contains(&byte));
        [b"0x", whole, period, tail].concat()
    }
}

/// An infinity or NaN, which must have a sign and be the whole of the string.
fn named(sign: Sign, word: &[u8]) -> Number {
    match word.split_at_checked(3).filter(|(_, rest)| rest.iter().all(|&byte| is_space(byte))) {
        Some((name, _)) if name.eq_ignore_ascii_case(b"inf") => Number::Special(sign * f64::INFINITY),
        Some((name, _)) if name.eq_ignore_ascii_case(b"nan") => Number::Special(f64::NAN.copysign(sign * 1.0)),
        _ => Number::Integer(IBig::ZERO),
    }
}

fn integer(sign: Sign, digits: &[u8], radix: u32) -> Computed<Number> {
    Number::integer(IBig::from_parts(sign, magnitude(digits, radix)?))
}

fn magnitude(digits: &[u8], radix: u32) -> Computed<UBig> {
    let (_, digits) = split_while(digits, |byte| byte == b'0');
    if digits.len() > if radix == 10 { DIGITS } else { INTEGER_BITS / 3 + 1 } {
        return Err(Fault::TooLarge);
    }
    // Only an empty string fails to parse.
    Ok(str::from_utf8(digits).ok().and_then(|digits| UBig::from_str_radix(digits, radix).ok()).unwrap_or_default())
}

/// `digits` times ten to the `exponent`.
fn scaled(sign: Sign, digits: UBig, exponent: i64) -> Computed<Number> {
    let context = Context::current();
    match exponent {
        _ if digits.is_zero() => return Ok(Number::zero(sign)),
        HOPELESS_EXPONENT.. => return Ok(context.overflow(sign)),
        _ if exponent <= -HOPELESS_EXPONENT => return Ok(context.underflow(sign)),
        _ => {}
    }
    let digits = Float::new(IBig::from_parts(sign, digits), exponent as isize);
    // A longer power than this puts the result on no boundary, and so need not be exact.
    let enough_bits = context.precision.bits + bits_of(digits.significand()) + 128;
    let power = power_of_five(exponent.unsigned_abs() as usize, enough_bits)?;
    if exponent < 0 { divide_floats(&digits, &power) } else { multiply_floats(&digits, &power) }
}

/// `bytes` is what follows the `0x`.
fn read_hexadecimal(sign: Sign, bytes: &[u8]) -> Computed<Number> {
    let (whole, rest) = split_while(bytes, |byte| byte.is_ascii_hexdigit());
    if rest.is_empty() {
        return integer(sign, whole, 16);
    }
    let (fraction, rest) = split_while(rest.strip_prefix(b".").unwrap_or(rest), |byte| byte.is_ascii_hexdigit());
    let exponent = exponent_after(b'p', rest).unwrap_or(0) - 4 * fraction.len() as i64;
    Ok(Context::current().round_parts(sign, magnitude(&[whole, fraction].concat(), 16)?, exponent))
}

/// The exponent, if `bytes` starts with that `letter` and has one. A huge one is cut to one that is still out of range.
fn exponent_after(letter: u8, bytes: &[u8]) -> Option<i64> {
    let (_, rest) = bytes.split_first().filter(|(first, _)| first.eq_ignore_ascii_case(&letter))?;
    let (sign, rest) = split_sign(rest);
    let (digits, _) = split_while(rest, |byte| byte.is_ascii_digit());
    let mut exponent = 0;
    for digit in digits {
        exponent = (exponent * 10 + i64::from(digit - b'0')).min(1 << 50);
    }
    (!digits.is_empty()).then_some(sign * exponent)
}

fn split_sign(bytes: &[u8]) -> (Sign, &[u8]) {
    match bytes {
        [b'-', rest @ ..] => (Sign::Negative, rest),
        [b'+', rest @ ..] => (Sign::Positive, rest),
        _ => (Sign::Positive, bytes),
    }
}

fn split_while(bytes: &[u8], is_wanted: impl Fn(u8) -> bool) -> (&[u8], &[u8]) {
    bytes.split_at(bytes.iter().take_while(|&&byte| is_wanted(byte)).count())
}
