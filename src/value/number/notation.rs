//! Which notations count as numbers in data. They are chosen at start-up, for the whole process.

use std::sync::atomic::{AtomicU8, Ordering};

/// A way to write a number that data does not have by default.
#[derive(Clone, Copy)]
pub enum Notation {
    /// `0x1f` is hexadecimal and `017` octal, as under gawk's `--non-decimal-data`.
    NonDecimalIntegers,
    /// `0x1.8p1`, with its exponent.
    HexadecimalFractions,
    /// Whatever C's `strtod` reads after `0x`.
    Hexadecimal,
    /// The locale's decimal point stands for the period.
    PointOfLocale,
    /// `1.200,5`, in any string, so that a cell is the same number wherever it is copied.
    DecimalComma,
    /// `1e999` and `1e-999` are numeric strings.
    OutOfRange,
}

/// A bit for each accepted notation.
static ACCEPTED: AtomicU8 = AtomicU8::new(0);

impl Notation {
    pub fn accept(self) {
        ACCEPTED.fetch_or(self.bit(), Ordering::Relaxed);
    }

    pub fn is_accepted(self) -> bool {
        ACCEPTED.load(Ordering::Relaxed) & self.bit() != 0
    }

    /// Whether some text has another value than it has by default. It is the one test on the usual path.
    #[inline(always)]
    pub(super) fn any_changes_values() -> bool {
        ACCEPTED.load(Ordering::Relaxed) & !Self::OutOfRange.bit() != 0
    }

    fn bit(self) -> u8 {
        1 << self as u8
    }
}
