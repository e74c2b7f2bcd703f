//! The precision and the rounding mode in force, and rounding to them.
//!
//! `dashu` takes the rounding mode as a type, and each would add a copy of its code to the binary. So it always rounds
//! to the nearest, with bits to spare, and that result is rounded again here. The second rounding can only go wrong if
//! the first has landed on a boundary, which [`Context::settle`] looks out for.

use std::cell::Cell;
use std::cmp::Ordering;

use dashu_base::{Approximation, BitTest, Sign};
use dashu_float::round::mode::HalfEven;
use dashu_float::{FBig, FpError, FpResult};
use dashu_int::UBig;

use super::limits::{Computed, Fault};
use super::number::{Float, Number, bits_of, magnitude_of, shifted_left, shifted_right};

/// The precision at which `dashu` works.
pub type Working = dashu_float::Context<HalfEven>;

const GUARD_BITS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    Nearest,
    TowardZero,
    Up,
    Down,
    AwayFromZero,
}

/// The floats that there are.
#[derive(Clone, Copy, Debug)]
pub struct Precision {
    pub bits: usize,
    /// Every finite float is below two to this power.
    highest: i64,
    /// The smallest float is two to this power.
    lowest: i64,
    has_subnormals: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Context {
    pub precision: Precision,
    pub rounding: Rounding,
}

thread_local! {
    /// It is not in the runtime, since a value becomes a string in places that have none.
    static CURRENT: Cell<Context> =
        const { Cell::new(Context { precision: Precision::of_bits(53), rounding: Rounding::Nearest }) };
}

impl Precision {
    /// With the range of exponents that gawk has.
    pub const fn of_bits(bits: usize) -> Self {
        Self { bits, highest: (1 << 30) - 1, lowest: -(1 << 30), has_subnormals: false }
    }

    /// A binary format of IEEE 754.
    pub const fn of_format(bits: usize, highest: i64) -> Self {
        Self { bits, highest, lowest: 3 - highest - bits as i64, has_subnormals: true }
    }
}

impl Rounding {
    /// `magnitude` without its `dropped` lowest bits, for a number of that `sign`.
    pub fn shorten(self, sign: Sign, magnitude: &UBig, dropped: u64) -> UBig {
        let dropped = dropped.min(magnitude.bit_len() as u64 + 1) as usize;
        let kept = shifted_right(magnitude, dropped);
        let Some(zeros) = magnitude.trailing_zeros().filter(|&zeros| zeros < dropped) else { return kept };
        let grows = match self {
            Self::Nearest => magnitude.bit(dropped - 1) && (zeros < dropped - 1 || kept.bit(0)),
            _ => self.leads_away_from_zero(sign),
        };
        if grows { kept + UBig::ONE } else { kept }
    }

    fn leads_away_from_zero(self, sign: Sign) -> bool {
        matches!((self, sign), (Self::AwayFromZero, _) | (Self::Up, Sign::Positive) | (Self::Down, Sign::Negative))
    }
}

/// A result of `dashu`.
pub struct Estimate {
    pub float: Result<Float, FpError>,
    pub is_exact: bool,
}

impl Estimate {
    /// For arithmetic and roots, of which `dashu` knows whether they are exact.
    #[inline(never)]
    pub fn of_arithmetic(result: FpResult<FBig<HalfEven, 2>>) -> Self {
        let is_exact = matches!(result, Ok(Approximation::Exact(_)));
        Self { float: result.map(|rounded| rounded.value().into_repr()), is_exact }
    }

    /// For the other functions, where it only says whether its own last rounding was.
    pub fn of_function(result: FpResult<FBig<HalfEven, 2>>) -> Self {
        Self { is_exact: false, ..Self::of_arithmetic(result) }
    }
}

impl Context {
    pub fn current() -> Self {
        CURRENT.get()
    }

    pub fn make_current(self) {
        CURRENT.set(self);
    }

    /// Makes this the context for one computation.
    pub fn during<T>(self, compute: impl FnOnce() -> T) -> T {
        let earlier = CURRENT.replace(self);
        let result = compute();
        CURRENT.set(earlier);
        result
    }

    /// The correctly rounded result of `compute`, whose operands have `operand_bits` in all.
    ///
    /// A result may lie closer to a boundary than any precision shows, as in `1 + 1e-9999` or `cos(1e-9999)`. Then
    /// `side` says how its magnitude compares with that of the boundary.
    pub fn settle(
        self,
        operand_bits: usize,
        side: Ordering,
        compute: &dyn Fn(Working) -> Estimate,
    ) -> Computed<Number> {
        let bits = self.precision.bits;
        // The boundaries of every mode are the floats themselves and the midpoints between them.
        let is_doubtful = |estimate: &Estimate| {
            !estimate.is_exact && estimate.float.as_ref().is_ok_and(|float| bits_of(float.significand()) <= bits + 1)
        };
        let mut estimate = compute(Working::new(bits + GUARD_BITS));
        if is_doubtful(&estimate) {
            estimate = compute(Working::new(3 * bits + operand_bits + 2 * GUARD_BITS));
        }
        let side = if is_doubtful(&estimate) { side } else { Ordering::Equal };
        match estimate.float {
            Ok(float) if float.significand().is_zero() => Ok(Number::zero((self.rounding == Rounding::Down).into())),
            Ok(float) if side.is_eq() => Ok(self.round(&float)),
            Ok(float) => {
                let extended = shifted_left(magnitude_of(&float), bits + 2);
                let nudged = if side.is_gt() { extended + UBig::ONE } else { extended - UBig::ONE };
                Ok(self.round_parts(float.sign(), nudged, float.exponent() as i64 - (bits as i64 + 2)))
            }
            Err(FpError::Overflow(sign)) => Ok(self.overflow(sign)),
            Err(FpError::Underflow(sign)) => Ok(self.underflow(sign)),
            Err(_) => Err(Fault::Unsettled),
        }
    }

    pub fn round(self, float: &Float) -> Number {
        self.round_parts(float.sign(), magnitude_of(float), float.exponent() as i64)
    }

    /// Rounds `magnitude` times two to the `exponent`.
    pub fn round_parts(self, sign: Sign, mut magnitude: UBig, mut exponent: i64) -> Number {
        let Precision { bits, highest, lowest, has_subnormals } = self.precision;
        let order = exponent + magnitude.bit_len() as i64;
        let mut last_place = order - bits as i64;
        if has_subnormals || order <= lowest {
            last_place = last_place.max(lowest);
        }
        if last_place > exponent {
            magnitude = self.rounding.shorten(sign, &magnitude, (last_place - exponent) as u64);
            exponent = last_place;
        }
        if !magnitude.is_zero() && exponent + magnitude.bit_len() as i64 > highest {
            return self.overflow(sign);
        }
        Number::float(sign, magnitude, exponent, bits)
    }

    /// What stands for a result far above the largest float.
    pub fn overflow(self, sign: Sign) -> Number {
        if self.rounding == Rounding::Nearest || self.rounding.leads_away_from_zero(sign) {
            return Number::Special(sign * f64::INFINITY);
        }
        let Precision { bits, highest, .. } = self.precision;
        Number::float(sign, shifted_left(UBig::ONE, bits) - UBig::ONE, highest - bits as i64, bits)
    }

    /// What stands for a result far below the smallest float.
    pub fn underflow(self, sign: Sign) -> Number {
        self.round_parts(sign, UBig::ONE, self.precision.lowest - 2)
    }
}
