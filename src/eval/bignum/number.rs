//! The kinds of number, their order, and the conversions between them that do not round.

use std::borrow::Cow;
use std::cmp::Ordering;

use dashu_base::{BitTest, Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::limits::{Computed, checked_bits};

/// An odd integer times a power of two.
pub type Float = dashu_float::Repr<2>;

pub const DOUBLE_BITS: usize = f64::MANTISSA_DIGITS as usize;

#[derive(Clone, Debug)]
pub enum Number {
    Integer(IBig),
    /// It is finite and not zero, and comes with the precision to which it was rounded.
    Float(Float, usize),
    /// The other floats: a zero of either sign, an infinity or NaN.
    Special(f64),
}

impl Number {
    pub const NAN: Self = Self::Special(f64::NAN);

    /// The integer, unless it is over the limit.
    pub fn integer(integer: IBig) -> Computed<Self> {
        checked_bits(bits_of(&integer) as i64)?;
        Ok(Self::Integer(integer))
    }

    pub fn zero(sign: Sign) -> Self {
        Self::Special(sign * 0.0)
    }

    /// `magnitude` times two to the `exponent`.
    #[inline(never)]
    pub fn float(sign: Sign, magnitude: UBig, exponent: i64, precision: usize) -> Self {
        if magnitude.is_zero() {
            return Self::zero(sign);
        }
        Self::Float(Float::new(IBig::from_parts(sign, magnitude), exponent as isize), precision)
    }

    /// What the rest of awk has computed. A whole number is an integer.
    pub fn of_double(double: f64) -> Self {
        if let Some(integer) = crate::value::to_integer(double) {
            return Self::Integer(integer.into());
        }
        match dashu_base::FloatEncoding::decode(double) {
            Ok((significand, exponent @ 0..)) => Self::Integer(IBig::from(significand) << exponent as usize),
            Ok(_) if double.fract() == 0.0 => Self::Integer((double as i64).into()),
            Ok((significand, exponent)) => Self::Float(Float::new(significand.into(), exponent.into()), DOUBLE_BITS),
            Err(_) => Self::Special(double),
        }
    }

    /// A double close by, for a count, an index or a truth. Only zero gives zero.
    pub fn approximate(&self) -> f64 {
        let Some(float) = self.as_float() else { return self.stand_in() };
        let dropped = bits_of(float.significand()).saturating_sub(DOUBLE_BITS);
        let kept = u64::try_from(shifted_right(&magnitude_of(&float), dropped)).unwrap_or(u64::MAX);
        let exponent = (float.exponent() as i64 + dropped as i64).clamp(-2000, 2000) as i32;
        let magnitude = kept as f64 * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2);
        self.sign() * magnitude.max(f64::from_bits(1))
    }

    /// A double that behaves as this number does in an operation with a zero, an infinity or NaN. It has the same sign,
    /// and its magnitude is on the same side of 1.
    pub fn stand_in(&self) -> f64 {
        let magnitude = match self {
            Self::Special(special) => return *special,
            Self::Integer(integer) => bits_of(integer).min(2) as f64,
            Self::Float(float, _) if order_of_magnitude(float) < 1 => 0.5,
            Self::Float(float, _) if float.exponent() == 0 && bits_of(float.significand()) == 1 => 1.0,
            Self::Float(..) => 2.0,
        };
        self.sign() * magnitude
    }

    /// The precision that it has as a float. gawk gives an integer all that it needs, and at least 64 bits.
    pub fn precision(&self) -> usize {
        match self {
            Self::Integer(integer) => (bits_of(integer) - integer.trailing_zeros().unwrap_or(0)).max(64),
            Self::Float(_, precision) => *precision,
            Self::Special(_) => 0,
        }
    }

    /// Of a zero and of NaN too.
    pub fn sign(&self) -> Sign {
        match self {
            Self::Integer(integer) => integer.sign(),
            Self::Float(float, _) => float.sign(),
            Self::Special(special) => special.is_sign_negative().into(),
        }
    }

    pub fn is_zero(&self) -> bool {
        self.stand_in() == 0.0
    }

    pub fn is_finite(&self) -> bool {
        self.stand_in().is_finite()
    }

    /// The very same number as a float. `None` for a zero, an infinity and NaN.
    #[inline(never)]
    pub fn as_float(&self) -> Option<Cow<'_, Float>> {
        match self {
            Self::Integer(integer) if !integer.is_zero() => Some(Cow::Owned(Float::new(integer.clone(), 0))),
            Self::Float(float, _) => Some(Cow::Borrowed(float)),
            _ => None,
        }
    }

    /// The whole part. That of an infinity or NaN is 0.
    pub fn truncated(&self) -> Computed<IBig> {
        match self {
            Self::Integer(integer) => Ok(integer.clone()),
            Self::Float(float, _) => in_units(float, 0),
            Self::Special(_) => Ok(IBig::ZERO),
        }
    }

    #[inline(never)]
    pub fn negated(&self) -> Self {
        match self.clone() {
            Self::Integer(integer) => Self::Integer(-integer),
            Self::Float(float, precision) => Self::Float(-float, precision),
            Self::Special(special) => Self::Special(-special),
        }
    }

    /// `None` if either is NaN.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        if let (Self::Integer(left), Self::Integer(right)) = (self, other) {
            return Some(left.cmp(right));
        }
        match (self.as_float(), other.as_float()) {
            (Some(left), Some(right)) => Some(left.cmp(&right)),
            _ => self.stand_in().partial_cmp(&other.stand_in()),
        }
    }
}

/// The bits of the magnitude.
#[inline]
pub fn bits_of(integer: &IBig) -> usize {
    let (_, words) = integer.as_sign_words();
    words.last().map_or(0, |top| (words.len() - 1) * dashu_int::Word::BITS as usize + top.bit_len())
}

/// The `n` for which the magnitude is below `2^n`, and not below half of that.
pub fn order_of_magnitude(float: &Float) -> i64 {
    float.exponent() as i64 + bits_of(float.significand()) as i64
}

/// The significand without its sign.
#[inline(never)]
pub fn magnitude_of(float: &Float) -> UBig {
    float.significand().unsigned_abs()
}

/// How many whole times `2^unit` goes into `float`.
pub fn in_units(float: &Float, unit: i64) -> Computed<IBig> {
    checked_bits((order_of_magnitude(float) - unit).max(0))?;
    let (magnitude, shift) = (magnitude_of(float), float.exponent() as i64 - unit);
    let distance = shift.unsigned_abs() as usize;
    let units = if shift < 0 { shifted_right(&magnitude, distance) } else { shifted_left(magnitude, distance) };
    Ok(IBig::from_parts(float.sign(), units))
}

// `dashu` has its operators inlined at each use. These two are used often, and are kept to one copy.

#[inline(never)]
pub fn shifted_left(magnitude: UBig, bits: usize) -> UBig {
    magnitude << bits
}

#[inline(never)]
pub fn shifted_right(magnitude: &UBig, bits: usize) -> UBig {
    magnitude >> bits
}
