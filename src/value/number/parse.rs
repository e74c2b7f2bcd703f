//! Strings to numbers, correctly rounded.
//!
//! As OpenBSD's manual says, hexadecimal is not read by default, and `inf` and `nan` count only with a sign.

use super::comma::{self, has_decimal_comma, has_doubtful_point};
use super::decimal::POWERS_OF_TEN;
use super::hexadecimal::{hexadecimal_fraction_prefix, hexadecimal_prefix};
use super::notation::Notation;
use super::point::decimal_point;
use crate::text::is_space;
use crate::value::{Object, Text, Value, big_numbers};

impl Text {
    /// The number that the string starts with, or 0.
    #[inline(never)]
    pub fn to_number(&self) -> f64 {
        self.to_number_inline()
    }

    /// As `to_number`, for the few callers that are worth a copy of its code.
    #[inline(always)]
    pub fn to_number_inline(&self) -> f64 {
        self.to_short_decimal().unwrap_or_else(|| read_text(self.bytes(), self.is_input()).0)
    }

    /// The number, if the string holds nothing else but white space.
    #[inline(never)]
    pub fn to_whole_number(&self) -> Option<f64> {
        self.to_whole_number_inline()
    }

    /// As `to_whole_number`, for the few callers that are worth a copy of its code.
    #[inline(always)]
    pub fn to_whole_number_inline(&self) -> Option<f64> {
        self.to_short_decimal().or_else(|| {
            let (number, is_whole) = read_text(self.bytes(), self.is_input());
            is_whole.then_some(number)
        })
    }

    /// The fast path: at most eight bytes of digits and one point, converted without a loop.
    #[inline(always)]
    fn to_short_decimal(&self) -> Option<f64> {
        let (word, length) = self.as_inline().filter(|(_, length)| (1..=8).contains(length))?;
        let (mut digits, others) = aligned_digits(word as u64, length);
        if Notation::any_changes_values() {
            return None;
        }
        if others == 0 {
            return Some(f64::from(eight_digits(digits)));
        }
        let shift = others.trailing_zeros() - 7;
        if others & (others - 1) != 0 || (digits >> shift) as u8 != b'.' ^ b'0' || length == 1 {
            return None;
        }
        digits = (digits & ((1 << shift) - 1)) << 8 | digits & (!0xff << shift);
        // Both operands are exact, so the quotient is correctly rounded.
        Some(f64::from(eight_digits(digits)) / POWERS_OF_TEN[7 - shift as usize / 8])
    }
}

impl Value {
    /// The value of an assignment on the command line. It is input, but has a period in every locale.
    pub fn of_assignment(text: Text) -> Self {
        // It is no cell: under a decimal comma, `rate=1.075` is still near 1.
        if has_decimal_comma() && has_doubtful_point(text.bytes()) {
            return read_with_period(text.bytes()).0.into();
        }
        if decimal_point().is_none() {
            return text.into_input().into();
        }
        let (number, is_numeric) = read_with_period(text.bytes());
        if read(text.bytes()) == (number, is_numeric) {
            return text.into_input().into();
        }
        Object::Numeral { text, number, is_numeric }.into()
    }
}

/// The value of the first `length` bytes of `word`, from 1 to 8 of them, if they are all digits.
#[inline]
pub fn short_integer(word: u64, length: usize) -> Option<u32> {
    let (digits, others) = aligned_digits(word, length);
    (others == 0).then(|| eight_digits(digits))
}

/// The bytes as digits, the last at the top and zeros before the first, and a high bit for each that is no digit.
#[inline(always)]
fn aligned_digits(word: u64, length: usize) -> (u64, u64) {
    const ONES: u64 = u64::MAX / 0xff;
    let digits = (word ^ (ONES * u64::from(b'0'))) << (64 - 8 * length);
    (digits, (digits | digits.wrapping_add(ONES * 0x76)) & (ONES * 0x80))
}

/// The value of eight digits, one to a byte, with the most significant in the lowest.
#[inline]
fn eight_digits(digits: u64) -> u32 {
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    (fours.wrapping_mul(10_000 << 32 | 1) >> 32) as u32
}

#[inline(never)]
fn read_text(bytes: &[u8], is_input: bool) -> (f64, bool) {
    if has_decimal_comma() { read_with_comma(bytes, is_input) } else { read(bytes) }
}

#[cold]
#[inline(never)]
fn read_with_comma(bytes: &[u8], is_input: bool) -> (f64, bool) {
    match comma::respelled(bytes, is_input) {
        Some(plain) => read_with_period(&plain),
        None => read(bytes),
    }
}

/// The number that `bytes` starts with, and whether it is a numeric string.
#[inline(never)]
pub(super) fn read(bytes: &[u8]) -> (f64, bool) {
    if Notation::any_changes_values() { read_unusual(bytes) } else { read_number(bytes, false) }
}

/// As `read`, with the locale's decimal point if that has been adopted. A period then ends the number.
#[inline(never)]
fn read_unusual(bytes: &[u8]) -> (f64, bool) {
    let Some(point) = decimal_point() else { return read_with_period(bytes) };
    let mut length = bytes.iter().take_while(|&&byte| is_space(byte)).count();
    length += usize::from(matches!(bytes.get(length), Some(b'+' | b'-')));
    let is_hexadecimal = matches!(bytes[length..], [b'0', b'x' | b'X', ..]);
    let is_digit = |byte: &u8| if is_hexadecimal { byte.is_ascii_hexdigit() } else { byte.is_ascii_digit() };
    let exponent_marks = if is_hexadecimal { b"pP+-" } else { b"eE+-" };
    length += if is_hexadecimal { "0x".len() } else { 0 };
    length += bytes[length..].iter().take_while(|byte| is_digit(byte)).count();
    let (whole, rest) = bytes.split_at(length);
    if rest.starts_with(b".") {
        return (read_with_period(whole).0, false);
    }
    let Some(rest) = rest.strip_prefix(point) else { return read_with_period(bytes) };
    // Only what may belong to the number is copied, since the rest may be long.
    let length = rest.iter().take_while(|byte| is_digit(byte) || exponent_marks.contains(byte)).count();
    let (fraction, rest) = rest.split_at(length);
    let (number, is_whole) = read_with_period(&[whole, b".", fraction].concat());
    (number, is_whole && rest.iter().all(|&byte| is_space(byte)))
}

/// As `read`, whatever the locale's decimal point is.
#[inline(never)]
fn read_with_period(bytes: &[u8]) -> (f64, bool) {
    read_number(bytes, true)
}

#[inline(always)]
fn read_number(bytes: &[u8], may_be_non_decimal: bool) -> (f64, bool) {
    let signed = &bytes[bytes.iter().take_while(|&&byte| is_space(byte)).count()..];
    let (sign, rest) = match signed {
        [b'-', rest @ ..] => (-1.0, rest),
        [b'+', rest @ ..] => (1.0, rest),
        [b'0'..=b'9' | b'.', ..] => (1.0, signed),
        _ => return (0.0, false),
    };
    let ends_at = |length: usize| rest[length..].iter().all(|&byte| is_space(byte));
    if may_be_non_decimal && let Some((magnitude, length)) = non_decimal_data_prefix(rest, rest.len() < signed.len()) {
        return (sign * magnitude, ends_at(length));
    }
    if let Some((magnitude, length)) = decimal_prefix(rest) {
        // Out of range it is more likely a hash such as 12e4567 than a number, and compares as a string.
        let mut mantissa = rest[..length].iter().take_while(|byte| !byte.eq_ignore_ascii_case(&b'e'));
        let is_in_range = magnitude.is_finite() && (magnitude != 0.0 || mantissa.all(|&byte| byte <= b'0'));
        if !is_in_range && big_numbers().is_some() {
            // Under `-M` it is in range, and this double must tell no more than that it is true.
            return (sign * magnitude.max(f64::MIN_POSITIVE), ends_at(length));
        }
        let is_number = is_in_range || Notation::OutOfRange.is_accepted();
        return (sign * magnitude, is_number && ends_at(length));
    }
    match rest.first_chunk::<3>().filter(|_| ends_at(3)) {
        Some(word) if word.eq_ignore_ascii_case(b"inf") => (f64::INFINITY.copysign(sign), true),
        Some(word) if word.eq_ignore_ascii_case(b"nan") => (f64::NAN.copysign(sign), true),
        _ => (0.0, false),
    }
}

/// The number in another base that `bytes` starts with, if such are accepted. gawk's integers may not follow a sign.
#[cold]
fn non_decimal_data_prefix(bytes: &[u8], follows_sign: bool) -> Option<(f64, usize)> {
    if Notation::Hexadecimal.is_accepted()
        && let Some(number) = hexadecimal_prefix(bytes)
    {
        return Some(number);
    }
    if Notation::HexadecimalFractions.is_accepted()
        && let Some(fraction) = hexadecimal_fraction_prefix(bytes)
    {
        return Some(fraction);
    }
    if follows_sign || !Notation::NonDecimalIntegers.is_accepted() {
        return None;
    }
    non_decimal_prefix(bytes)
}

/// The unsigned decimal number at the very start of `bytes`, and its length.
pub fn decimal_prefix(bytes: &[u8]) -> Option<(f64, usize)> {
    let mut mantissa = 0u64;
    let mut end_of_digits = |start: usize| {
        let mut end = start;
        while let Some(digit @ b'0'..=b'9') = bytes.get(end) {
            mantissa = mantissa.wrapping_mul(10).wrapping_add((digit - b'0').into());
            end += 1;
        }
        end
    };
    let whole = end_of_digits(0);
    let mut end = if bytes.get(whole) == Some(&b'.') { end_of_digits(whole + 1) } else { whole };
    let places = (end - whole).saturating_sub(1);
    if whole + places == 0 {
        return None;
    }
    match bytes[end..] {
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] | [b'e' | b'E', b'0'..=b'9', ..] => {
            end += 2 + bytes[end + 2..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        }
        _ if whole + places <= 15 => return Some((mantissa as i64 as f64 / POWERS_OF_TEN[places], end)),
        _ => {}
    }
    Some((str::from_utf8(&bytes[..end]).ok()?.parse().ok()?, end))
}

/// The hexadecimal or octal integer at the very start of `bytes`, and its length.
///
/// As in gawk, a leading zero means nothing in `08` or `01.5`.
pub fn non_decimal_prefix(bytes: &[u8]) -> Option<(f64, usize)> {
    let (radix, start) = match bytes {
        [b'0', b'x' | b'X', digit, ..] if digit.is_ascii_hexdigit() => (16, 2),
        [b'0', b'0'..=b'7', ..] => (8, 1),
        _ => return None,
    };
    let (mut number, mut end) = (0.0, start);
    for &byte in &bytes[start..] {
        let Some(digit) = char::from(byte).to_digit(radix) else { break };
        number = number * f64::from(radix) + f64::from(digit);
        end += 1;
    }
    let is_decimal = radix == 8 && matches!(bytes.get(end), Some(b'8' | b'9' | b'.' | b'e' | b'E'));
    (!is_decimal).then_some((number, end))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn the_short_path_agrees_with_the_general_one() {
        let mut random = Random::new(7);
        let mut taken = 0;
        for _ in 0..100_000 {
            let bytes = random.text(9, b"00112233445566778899..-e /:\xb9\xff");
            if let Some(number) = Text::new(&bytes).to_short_decimal() {
                assert_eq!((number, true), read(&bytes), "{}", bytes.escape_ascii());
                taken += 1;
            }
        }
        assert!(taken > 10_000);
    }
}
