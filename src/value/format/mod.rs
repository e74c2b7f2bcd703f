//! The formats of `printf`, `sprintf`, `CONVFMT` and `OFMT`.
//!
//! | Submodule | Job |
//! | --- | --- |
//! | `big` | Lays out the numbers of `-M` |
//! | `write` | Applies a format to its arguments |
//! | `grouping` | The flag `'` |
//! | `specification` | Parses a format |

mod big;
mod grouping;
mod specification;
mod write;

pub use specification::Format;

use super::number::{decimal, point};
use super::{Text, Value, to_integer};
use crate::dialect::Dialect;
use crate::text::Encoding;

/// The largest width or precision.
const WIDTH_LIMIT: usize = 1_000_000_000;

/// What a format needs to know besides its arguments.
#[derive(Clone, Copy)]
pub struct Style<'a> {
    pub encoding: Encoding,
    /// How `%s` shows a number.
    pub conversion: &'a NumberFormat,
}

#[derive(Debug)]
pub enum FormatError {
    MissingArgument,
    TooWide,
    TooManyDigits,
    OutOfMemory,
}

impl std::fmt::Display for FormatError {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::MissingArgument => write!(formatter, "not enough arguments"),
            Self::TooWide => write!(formatter, "a width or precision is over the limit of {WIDTH_LIMIT}"),
            Self::TooManyDigits => write!(formatter, "a number is over the limit of digits"),
            Self::OutOfMemory => write!(formatter, "out of memory"),
        }
    }
}

/// A value of `CONVFMT` or `OFMT`. The default is `%.6g`.
#[derive(Default)]
pub struct NumberFormat {
    /// `None` for the default.
    format: Option<Format>,
    /// gawk shows every digit of an integer, and OpenBSD's awk 30.
    shows_all_digits: bool,
    /// The format is known to be the default, and the decimal point a period.
    is_usual: bool,
}

impl NumberFormat {
    pub const DEFAULT: &str = "%.6g";

    pub fn new(text: &Text, dialect: Dialect) -> Self {
        let format = (text.bytes() != Self::DEFAULT.as_bytes()).then(|| Format::new(text, dialect));
        let is_usual = format.is_none() && point::decimal_point().is_none();
        Self { format, shows_all_digits: dialect.shows_all_digits_of_integers(), is_usual }
    }

    /// The string for `number`. An integer is shown as one, whatever the format.
    #[inline(never)]
    pub fn apply(&self, number: f64) -> Text {
        to_integer(number).map_or_else(|| self.apply_to_fraction(number), Text::from_integer)
    }

    #[inline(never)]
    fn apply_to_fraction(&self, number: f64) -> Text {
        // `to_integer` takes every integer below this limit, and a larger one must keep its digits too.
        if self.is_usual
            && number.abs() < 1e15
            && let Some(magnitude) = decimal::general(number.abs(), 6)
        {
            return decimal::signed(number < 0.0, magnitude);
        }
        self.apply_slowly(number)
    }

    #[inline(never)]
    fn apply_slowly(&self, number: f64) -> Text {
        if !number.is_finite() {
            return Text::new(signed_name(number));
        }
        let mut bytes = Vec::with_capacity(64);
        let is_integer = number.trunc() == number;
        if let Some(format) = self.format.as_ref().filter(|_| !is_integer) {
            let style = Style { encoding: Encoding::of_locale(), conversion: &Self::default() };
            if format.write(&[Value::from(number)], style, &mut bytes).is_ok() {
                return Text::new(&bytes);
            }
            // A format that cannot show one number gives way to the default.
            bytes.clear();
        }
        let (letter, precision) = match is_integer {
            true if self.shows_all_digits => (b'f', 0),
            true => (b'g', 30),
            false => (b'g', 6),
        };
        // These precisions are too small to fail.
        let _ = crate::sys::float::write(&mut bytes, number, letter, Some(precision), false);
        point::localize(&mut bytes, 0);
        Text::new(&bytes)
    }
}

/// An infinity or NaN in the form that reads back as one.
fn signed_name(number: f64) -> &'static [u8] {
    match (number.is_nan(), number.is_sign_negative()) {
        (true, true) => b"-nan",
        (true, false) => b"+nan",
        (false, true) => b"-inf",
        (false, false) => b"+inf",
    }
}
