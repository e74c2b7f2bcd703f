//! The numeric conversions of `printf`, less their sign and padding. The last digit is rounded by `ROUNDMODE`.

use std::f64::consts::{LOG2_10, LOG10_2};

use dashu_base::Sign;
use dashu_int::{IBig, UBig};

use super::arithmetic::divide_integers;
use super::context::Context;
use super::limits::{Computed, checked_bits};
use super::math::power_of_five;
use super::number::{Float, Number, bits_of, magnitude_of, order_of_magnitude, shifted_left};
use crate::value::{Conversion, Converted};

pub fn convert(number: &Number, conversion: Conversion) -> Computed<Converted> {
    if !number.is_finite() {
        return Ok(Converted::Double(number.stand_in()));
    }
    if b"diouxX".contains(&conversion.letter) { as_integer(number, conversion) } else { as_float(number, conversion) }
}

fn as_integer(number: &Number, conversion: Conversion) -> Computed<Converted> {
    let mut integer = number.truncated()?;
    if integer.sign() == Sign::Negative && !b"di".contains(&conversion.letter) {
        // As without the option, it is taken as 64 bits of two's complement if it fits them.
        let Ok(small) = i64::try_from(&integer) else {
            return as_float(number, Conversion { letter: b'g', ..conversion });
        };
        integer = (small as u64).into();
    }
    let radix = match conversion.letter {
        b'o' => 8,
        b'x' | b'X' => 16,
        _ => 10,
    };
    let (sign, magnitude) = integer.into_parts();
    let digits = in_case_of(conversion.letter, digits_of(&magnitude, radix));
    Ok(Converted::Integer { is_negative: sign == Sign::Negative, digits })
}

fn as_float(number: &Number, conversion: Conversion) -> Computed<Converted> {
    let float = number.as_float();
    let (float, precision) = (float.as_deref(), conversion.precision.unwrap_or(6));
    let mut numeral = match conversion.letter.to_ascii_lowercase() {
        b'a' => hexadecimal(float, precision),
        b'e' => scientific(float, precision)?,
        b'f' => fixed(float, precision)?,
        _ => general(float, precision.max(1), conversion.is_alternate)?,
    };
    if numeral.places > 0 || conversion.is_alternate {
        numeral.digits.insert(numeral.digits.len() - numeral.places, b'.');
    }
    match numeral.exponent {
        Some(exponent) if conversion.letter.eq_ignore_ascii_case(&b'a') => {
            numeral.digits.extend(format!("p{exponent:+}").bytes());
        }
        Some(exponent) => numeral.digits.extend(format!("e{exponent:+03}").bytes()),
        None => {}
    }
    let digits = in_case_of(conversion.letter, numeral.digits);
    Ok(Converted::Float { is_negative: number.sign() == Sign::Negative, digits })
}

/// A float as it is written. In the functions that make one, `None` stands for zero.
struct Numeral {
    /// At least one of them is before the point.
    digits: Vec<u8>,
    /// How many digits are after the point.
    places: usize,
    exponent: Option<i64>,
}

impl Numeral {
    /// Adds zeros on the right up to so many `places`, and on the left up to the one before the point.
    fn filled(mut self, places: usize) -> Self {
        let missing = (self.places + 1).saturating_sub(self.digits.len());
        if missing > 0 {
            self.digits = [vec![b'0'; missing], self.digits].concat();
        }
        self.digits.resize(self.digits.len() + places - self.places, b'0');
        Self { places, ..self }
    }

    fn zero(exponent: Option<i64>) -> Self {
        Self { digits: vec![b'0'], places: 0, exponent }
    }
}

fn fixed(float: Option<&Float>, precision: usize) -> Computed<Numeral> {
    let Some(float) = float else { return Ok(Numeral::zero(None).filled(precision)) };
    // Each bit of the fraction adds one decimal place, and those beyond are zeros.
    let places = precision.min(float.exponent().min(0).unsigned_abs());
    Ok(Numeral { digits: digits_of(&scaled(float, places as i64)?, 10), places, exponent: None }.filled(precision))
}

fn scientific(float: Option<&Float>, precision: usize) -> Computed<Numeral> {
    Ok(significant(float, precision)?.filled(precision))
}

/// As `scientific`, but it may leave out zeros at the end.
fn significant(float: Option<&Float>, precision: usize) -> Computed<Numeral> {
    let Some(float) = float else { return Ok(Numeral::zero(Some(0))) };
    let places = precision.min(bits_of(float.significand()) + float.exponent().unsigned_abs());
    // This is never too high, and rounding may carry into a further digit.
    let mut exponent = ((order_of_magnitude(float) - 1) as f64 * LOG10_2 - 1e-6).floor() as i64;
    loop {
        let digits = digits_of(&scaled(float, places as i64 - exponent)?, 10);
        if digits.len() <= places + 1 {
            return Ok(Numeral { digits, places, exponent: Some(exponent) });
        }
        exponent += 1;
    }
}

fn general(float: Option<&Float>, count: usize, keeps_zeros: bool) -> Computed<Numeral> {
    let mut numeral = significant(float, count - 1)?;
    let mut places = count - 1;
    if let Some(exponent) = numeral.exponent.take_if(|exponent| (-4..count as i64).contains(exponent)) {
        numeral = Numeral { places: numeral.places.max(exponent.max(0) as usize), ..numeral };
        numeral.digits.resize(numeral.places + 1, b'0');
        numeral.places = (numeral.places as i64 - exponent) as usize;
        places = (places as i64 - exponent) as usize;
    }
    if !keeps_zeros {
        while numeral.places > 0 && numeral.digits.pop_if(|digit| *digit == b'0').is_some() {
            numeral.places -= 1;
        }
        places = numeral.places;
    }
    Ok(numeral.filled(places))
}

/// As in gawk, the exponent is a multiple of four, but a lone digit has four significant bits.
fn hexadecimal(float: Option<&Float>, precision: usize) -> Numeral {
    let Some(float) = float else { return Numeral::zero(Some(0)).filled(precision) };
    let order = order_of_magnitude(float);
    let mut exponent = if precision == 0 { order - 4 } else { (order - 1).div_euclid(4) * 4 };
    let places = precision.min(bits_of(float.significand()));
    let shift = float.exponent() as i64 - exponent + 4 * places as i64;
    let mut digits = digits_of(&rounded(float.sign(), magnitude_of(float), shift), 16);
    if digits.len() > places + 1 {
        digits.pop();
        exponent += 4;
    }
    Numeral { digits, places, exponent: Some(exponent) }.filled(precision)
}

/// The magnitude of `float` times ten to the `power`, rounded to an integer.
fn scaled(float: &Float, power: i64) -> Computed<UBig> {
    let result_bits = checked_bits((order_of_magnitude(float) + (power as f64 * LOG2_10) as i64).max(0))?;
    // A longer power than this puts the result on no boundary, and so need not be exact.
    let five = power_of_five(power.unsigned_abs() as usize, result_bits + bits_of(float.significand()) + 128)?;
    let (magnitude, shift) = (magnitude_of(float), float.exponent() as i64 + power);
    if power >= 0 {
        return Ok(rounded(float.sign(), magnitude * magnitude_of(&five), shift + five.exponent() as i64));
    }
    // The quotient gets a bit after the point, and one more that tells whether anything remains.
    let shift = shift - five.exponent() as i64;
    let extension = (shift + 1).max(0);
    let dividend = IBig::from(shifted_left(magnitude, extension as usize));
    let (quotient, remainder) = divide_integers(&dividend, five.significand());
    let marked = shifted_left(quotient.into_parts().1, 1) + UBig::from(!remainder.is_zero());
    Ok(rounded(float.sign(), marked, shift - extension - 1))
}

/// `magnitude` times two to the `shift`, rounded to an integer.
fn rounded(sign: Sign, magnitude: UBig, shift: i64) -> UBig {
    match usize::try_from(shift) {
        Ok(shift) => shifted_left(magnitude, shift),
        Err(_) => Context::current().rounding.shorten(sign, &magnitude, shift.unsigned_abs()),
    }
}

fn digits_of(magnitude: &UBig, radix: u8) -> Vec<u8> {
    magnitude.in_radix(radix).to_string().into_bytes()
}

fn in_case_of(letter: u8, mut digits: Vec<u8>) -> Vec<u8> {
    if letter.is_ascii_uppercase() {
        digits.make_ascii_uppercase();
    }
    digits
}
