//! Hexadecimal floating-point numbers such as `0x1.8p1`, correctly rounded.

/// The power of two of the smallest number above zero.
const LOWEST_EXPONENT: i64 = -1074;

/// As [`hexadecimal_prefix`], if the number has an exponent, as a constant of C must.
pub fn hexadecimal_fraction_prefix(bytes: &[u8]) -> Option<(f64, usize)> {
    hexadecimal_prefix(bytes).filter(|&(_, length)| memchr::memchr2(b'p', b'P', &bytes[..length]).is_some())
}

/// The number at the very start of `bytes`, as `strtod` reads it, and its length.
pub fn hexadecimal_prefix(bytes: &[u8]) -> Option<(f64, usize)> {
    let [b'0', b'x' | b'X', rest @ ..] = bytes else { return None };
    let (whole, rest) = split_digits(rest, u8::is_ascii_hexdigit);
    let (fraction, rest) = split_digits(rest.strip_prefix(b".").unwrap_or(rest), u8::is_ascii_hexdigit);
    if whole.is_empty() && fraction.is_empty() {
        return None;
    }
    let (power, rest) = split_exponent(rest).unwrap_or((0, rest));
    let (mut mantissa, mut exponent) = (0u64, power - 4 * fraction.len() as i64);
    for &byte in whole.iter().chain(fraction) {
        let digit = u64::from(char::from(byte).to_digit(16)?);
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            // Of the digits that do not fit, rounding only needs to know whether all are 0.
            mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    Some((rounded(mantissa, exponent), bytes.len() - rest.len()))
}

/// The value of the exponent, such as `p-3`, that `bytes` starts with, and the rest.
fn split_exponent(bytes: &[u8]) -> Option<(i64, &[u8])> {
    let (sign, rest) = match bytes {
        [b'p' | b'P', b'-', rest @ ..] => (-1, rest),
        [b'p' | b'P', b'+', rest @ ..] | [b'p' | b'P', rest @ ..] => (1, rest),
        _ => return None,
    };
    let (digits, rest) = split_digits(rest, u8::is_ascii_digit);
    if digits.is_empty() {
        return None;
    }
    let power: u32 = str::from_utf8(digits).ok()?.parse().unwrap_or(u32::MAX);
    Some((sign * i64::from(power), rest))
}

fn split_digits(bytes: &[u8], is_digit: fn(&u8) -> bool) -> (&[u8], &[u8]) {
    bytes.split_at(bytes.iter().take_while(|byte| is_digit(byte)).count())
}

/// `mantissa` times two to the `exponent`, to the nearest, and in a tie to the even.
fn rounded(mantissa: u64, exponent: i64) -> f64 {
    let excess = i64::from(u64::BITS - mantissa.leading_zeros()) - i64::from(f64::MANTISSA_DIGITS);
    let dropped = excess.max(LOWEST_EXPONENT - exponent).max(0);
    if mantissa == 0 || dropped > 64 {
        return 0.0;
    }
    let unit = 1u128 << dropped;
    let (kept, rest) = (u128::from(mantissa) / unit, u128::from(mantissa) % unit);
    let rounds_up = 2 * rest > unit || 2 * rest == unit && kept % 2 == 1;
    // The scale is applied in two halves, each of which is a normal number. Both products are exact, or infinite.
    let scale = (exponent + dropped).min(2000) as i32;
    (kept + u128::from(rounds_up)) as f64 * 2f64.powi(scale / 2) * 2f64.powi(scale - scale / 2)
}
