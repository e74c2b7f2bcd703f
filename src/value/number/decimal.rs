//! Fast and exact printing of everyday numbers. Each function returns `None` for what it cannot do exactly.

use crate::value::Text;

pub const POWERS_OF_TEN: [f64; 16] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

const INTEGER_POWERS_OF_TEN: [u64; 16] = {
    let mut powers = [1; 16];
    let mut exponent = 0;
    while exponent < 16 {
        powers[exponent] = 10u64.pow(exponent as u32);
        exponent += 1;
    }
    powers
};

const ZERO_CHARACTERS: u128 = u128::MAX / 0xff * b'0' as u128;
const LIMIT: u64 = INTEGER_POWERS_OF_TEN[15];

/// The eight digits of `number`, one to a byte, with the most significant in the lowest.
#[inline]
fn eight_digits(number: u32) -> u64 {
    let fours = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007f_0000_007f;
    let pairs = hundreds | (fours - hundreds * 100) << 16;
    let tens = ((pairs * 103) >> 10) & 0x000f_000f_000f_000f;
    tens | (pairs - tens * 10) << 8
}

#[inline(always)]
fn sixteen_digits(number: u64) -> u128 {
    let (upper, lower) = ((number / 100_000_000) as u32, (number % 100_000_000) as u32);
    u128::from(eight_digits(upper)) | u128::from(eight_digits(lower)) << 64
}

/// The digits of each number below 1000, with their count in the top byte.
static SMALL_INTEGERS: [u32; 1000] = {
    let mut table = [0; 1000];
    let mut number = 0;
    while number < 1000 {
        let length = 1 + (number >= 10) as u32 + (number >= 100) as u32;
        let digits = (number / 100) | (number / 10 % 10) << 8 | (number % 10) << 16;
        table[number as usize] = (digits | 0x30_3030) >> (8 * (3 - length)) | length << 24;
        number += 1;
    }
    table
};

impl Text {
    #[inline(always)]
    pub fn from_integer(integer: i64) -> Self {
        if let 0..1000 = integer {
            let entry = SMALL_INTEGERS[integer as usize];
            return Self::inline(entry.into(), entry as usize >> 24 & 3);
        }
        if !(0..100_000_000).contains(&integer) {
            return Self::from_long_integer(integer);
        }
        let digits = eight_digits(integer as u32);
        let zeros = (digits | 1 << 56).trailing_zeros() as usize / 8;
        Self::inline(((digits | ZERO_CHARACTERS as u64) >> (8 * zeros)).into(), 8 - zeros)
    }

    #[inline(never)]
    fn from_long_integer(integer: i64) -> Self {
        if integer.unsigned_abs() >= LIMIT {
            return Self::new(integer.to_string().as_bytes());
        }
        let digits = sixteen_digits(integer.unsigned_abs());
        let zeros = digits.trailing_zeros() as usize / 8;
        signed(integer < 0, Self::inline((digits | ZERO_CHARACTERS) >> (8 * zeros), 16 - zeros))
    }
}

#[inline]
pub fn signed(is_negative: bool, magnitude: Text) -> Text {
    if is_negative { Text::inline(b'-'.into(), 1).joined(&magnitude) } else { magnitude }
}

/// `magnitude` times ten to the `places`, rounded as C rounds: exactly, with ties to even.
#[inline(always)]
fn scaled(magnitude: f64, places: usize) -> Option<u64> {
    let shift = 1075 - (magnitude.to_bits() >> 52) as i32;
    if !(1..120).contains(&shift) {
        return (magnitude == 0.0 && places < 16).then_some(0);
    }
    let mantissa = magnitude.to_bits() & ((1 << 52) - 1) | 1 << 52;
    let product = u128::from(mantissa) * u128::from(*INTEGER_POWERS_OF_TEN.get(places)?);
    let rounded = (product + (1 << (shift - 1)) - 1 + (product >> shift & 1)) >> shift;
    (rounded < u128::from(LIMIT)).then_some(rounded as u64)
}

/// Sixteen `digits` with a point before the last `places` digits, of which the first `shown` are kept.
#[inline(always)]
fn with_point(digits: u128, places: usize, shown: usize) -> Option<Text> {
    let zeros = (digits.trailing_zeros() as usize / 8).min(15 - places);
    let whole = 16 - places - zeros;
    let characters = (digits | ZERO_CHARACTERS) >> (8 * zeros);
    let length = whole + shown + usize::from(shown > 0);
    let before_point = (1 << (8 * whole)) - 1;
    let word = characters & before_point | u128::from(b'.') << (8 * whole) | (characters & !before_point) << 8;
    (length <= 15).then(|| Text::inline(word, length))
}

/// `%.*f` of a number without a sign.
#[inline]
pub fn fixed(magnitude: f64, places: usize) -> Option<Text> {
    with_point(sixteen_digits(scaled(magnitude, places)?), places, places)
}

/// `%.*g` of a number without a sign.
#[inline]
pub fn general(magnitude: f64, precision: usize) -> Option<Text> {
    if !(1e-4..*POWERS_OF_TEN.get(precision)?).contains(&magnitude) || precision == 0 {
        return general_with_exponent(magnitude, precision);
    }
    let places = if magnitude >= 1.0 {
        precision - POWERS_OF_TEN.iter().take_while(|&&power| power <= magnitude).count()
    } else {
        precision + [1e-1, 1e-2, 1e-3].iter().filter(|&&power| magnitude < power).count()
    };
    // Rounding up may add a digit. That is a trailing zero to drop, unless it is before the point.
    let scaled = scaled(magnitude, places).filter(|&scaled| places > 0 || scaled < INTEGER_POWERS_OF_TEN[precision])?;
    let digits = sixteen_digits(scaled);
    with_point(digits, places, places.saturating_sub(digits.leading_zeros() as usize / 8))
}

#[inline(never)]
fn general_with_exponent(magnitude: f64, precision: usize) -> Option<Text> {
    let places = precision.checked_sub(1)?;
    // It is the exponent after rounding that decides the style.
    let (scaled, exponent) = normalized(magnitude, places).filter(|it| !(-4..=places as i32).contains(&it.1))?;
    let digits = sixteen_digits(scaled);
    let shown = places.saturating_sub(digits.leading_zeros() as usize / 8);
    Some(with_exponent(with_point(digits, places, shown)?, exponent))
}

/// `%.*e` of a number without a sign.
#[inline(never)]
pub fn scientific(magnitude: f64, places: usize) -> Option<Text> {
    let (scaled, exponent) = normalized(magnitude, places)?;
    Some(with_exponent(with_point(sixteen_digits(scaled), places, places)?, exponent))
}

/// The first digit of `magnitude` and `places` more, rounded, as an integer; and the power of ten of that first digit.
fn normalized(magnitude: f64, places: usize) -> Option<(u64, i32)> {
    let limit = *INTEGER_POWERS_OF_TEN.get(places.checked_add(1)?)?;
    if !magnitude.is_normal() {
        return (magnitude == 0.0).then_some((0, 0));
    }
    // 78,913 / 2^18 is log10(2). The estimate is one too low at most, also where rounding up adds a digit.
    let estimate = (((magnitude.to_bits() >> 52) as i32 - 1023) * 78_913) >> 18;
    match scaled_by_division(magnitude, places as i32 - estimate)? {
        scaled if scaled < limit => Some((scaled, estimate)),
        _ => Some((scaled_by_division(magnitude, places as i32 - estimate - 1)?, estimate + 1)),
    }
}

/// As `scaled`, of a normal number, and for a `power` of either sign.
fn scaled_by_division(magnitude: f64, power: i32) -> Option<u64> {
    let mantissa = u128::from(magnitude.to_bits() & ((1 << 52) - 1) | 1 << 52);
    let (fives, twos) = (5u128.checked_pow(power.unsigned_abs())?, (magnitude.to_bits() >> 52) as i32 - 1075 + power);
    let shifted = |number: u128, count: i32| (count < number.leading_zeros() as i32).then(|| number << count.max(0));
    let (numerator, denominator) = if power < 0 { (mantissa, fives) } else { (mantissa.checked_mul(fives)?, 1) };
    let (numerator, denominator) = (shifted(numerator, twos)?, shifted(denominator, -twos)?);
    let (quotient, remainder) = (numerator / denominator, numerator % denominator);
    u64::try_from(quotient + u128::from(remainder + (quotient & 1) > denominator - remainder)).ok()
}

/// No exponent that `normalized` can reach has more than two digits.
fn with_exponent(mantissa: Text, exponent: i32) -> Text {
    let (sign, size) = (if exponent < 0 { b'-' } else { b'+' }, exponent.unsigned_abs() as u8);
    mantissa.joined(&Text::inline(u32::from_le_bytes([b'e', sign, b'0' + size / 10, b'0' + size % 10]).into(), 4))
}
