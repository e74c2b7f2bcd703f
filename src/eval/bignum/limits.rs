//! The limits that keep each operation to seconds and megabytes. The manual states them.

use crate::diagnostic::Diagnostic;

/// The bits of an integer, which make some 20 million digits.
pub const INTEGER_BITS: usize = 1 << 26;
/// The decimal digits of the largest integer.
pub const DIGITS: usize = (INTEGER_BITS as f64 * std::f64::consts::LOG10_2) as usize + 1;
/// The largest `PREC`.
pub const PRECISION: usize = 1 << 24;
/// The precision of a function that sums a series, whose time grows faster than the square of that.
pub const SERIES_BITS: usize = 1 << 16;
/// The precision that such a function takes over from its argument, so that the logarithm of a huge integer is quick.
pub const INHERITED_BITS: usize = 1 << 12;

/// Why an operation has no result.
#[derive(Clone, Copy, Debug)]
pub enum Fault {
    DivisionByZero,
    TooLarge,
    TooPrecise,
    AngleTooLarge,
    /// `dashu` has given up.
    Unsettled,
}

pub type Computed<T> = Result<T, Fault>;

impl From<Fault> for Diagnostic {
    #[cold]
    fn from(fault: Fault) -> Self {
        Self::new(match fault {
            Fault::DivisionByZero => "division by zero".to_owned(),
            Fault::TooLarge => format!("this needs an integer over the limit of {INTEGER_BITS} bits"),
            Fault::TooPrecise => format!("the precision is over the limit of {SERIES_BITS} bits for this function"),
            Fault::AngleTooLarge => format!("the angle is over the limit of 2^{SERIES_BITS}"),
            Fault::Unsettled => "the result could not be rounded".to_owned(),
        })
    }
}

/// The count of bits, if an integer may have so many.
pub fn checked_bits(bits: i64) -> Computed<usize> {
    usize::try_from(bits).ok().filter(|&bits| bits <= INTEGER_BITS).ok_or(Fault::TooLarge)
}
