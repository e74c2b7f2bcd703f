//! Strings, numbers and their conversions, `printf` formats, and arrays.
//!
//! The parts have no order of imports: a [`Value`] can hold an array, which holds values, and most parts add methods
//! to [`Value`] or [`Text`]. This file has the conversions between strings and numbers.
//!
//! | Topic | Job |
//! | --- | --- |
//! | `packed` | The representation of [`Value`] and [`Text`], in 16 bytes |
//! | `object` | The rare kinds of value: subarrays, typed regular expressions, booleans, numerals and big numbers |
//! | `big` | What is asked of the numbers of `-M` |
//! | `slot` | The mutable cell that holds a variable's value |
//! | `compare` | How two values compare |
//! | `string` | Counting and cutting by characters |
//! | `number` | Reading and printing numbers |
//! | `format` | `printf` formats, `CONVFMT` and `OFMT` |
//! | `array` | Arrays and their subscripts |
//! | `send` | The forms in which values cross threads (feature `parallel`) |

mod array;
mod big;
mod compare;
mod format;
mod number;
mod object;
mod packed;
#[cfg(feature = "parallel")]
mod send;
mod slot;
mod string;

use bstr::ByteSlice;

pub use array::Array;
pub use array::key::Key;
pub use array::ordered_map::OrderedMap;
pub use big::{BigNumber, BigNumbers, Conversion, Converted, adopt_big_numbers, big_numbers};
pub use compare::Order;
pub use format::{Format, FormatError, NumberFormat, Style};
pub use number::comma::{has_decimal_comma, has_doubtful_point, respelled};
pub use number::hexadecimal::{hexadecimal_fraction_prefix, hexadecimal_prefix};
pub use number::notation::Notation;
pub use number::parse::{decimal_prefix, non_decimal_prefix};
pub use number::point::{adopt_decimal_point, decimal_point};
pub use object::{Object, SharedArray};
pub use packed::{Text, Value, clear_free_list};
#[cfg(feature = "parallel")]
pub use send::bundle::Bundle;
#[cfg(feature = "parallel")]
pub use send::frozen::{FreezeGuard, FrozenArray, FrozenReader};
pub use slot::Slot;

impl Value {
    /// As `to_number`, for the value of a field, which is nearly always a string.
    #[inline(always)]
    pub fn to_number_inline(&self) -> f64 {
        match self.as_text() {
            Some(text) => text.to_number_inline(),
            None => self.to_number(),
        }
    }

    /// As `to_numeric`, for the value of a field, which is nearly always input.
    #[inline(always)]
    pub fn to_numeric_inline(&self) -> Option<f64> {
        match self.as_text() {
            Some(text) if text.is_input() => text.to_whole_number_inline(),
            _ => self.to_numeric(),
        }
    }

    /// The value in arithmetic: a string counts for the number that it starts with.
    #[inline(always)]
    pub fn to_number(&self) -> f64 {
        match self.as_number() {
            Some(number) => number,
            None => match self.as_text() {
                Some(text) => text.to_number(),
                None => self.other_to_number(),
            },
        }
    }

    /// The number, if comparisons take this value as one: a number, the uninitialised value, or
    /// input that looks like a number.
    #[inline(always)]
    pub fn to_numeric(&self) -> Option<f64> {
        match self.as_text() {
            Some(text) if text.is_input() => text.to_whole_number(),
            Some(_) => None,
            None => self.as_number().or_else(|| self.other_to_numeric()),
        }
    }

    #[inline(always)]
    pub fn is_true(&self) -> bool {
        match self.to_numeric() {
            Some(number) => number != 0.0,
            None => match self.as_text() {
                Some(text) => !text.is_empty(),
                None => !self.other_to_text().is_empty(),
            },
        }
    }

    /// The length of a string that is too long to be inline, or else 0.
    pub fn text_size(&self) -> u64 {
        self.as_text().filter(|_| self.is_shared()).map_or(0, |text| text.len() as u64)
    }

    /// The value as a string. `format` is for a number that is not an integer.
    #[inline(always)]
    pub fn into_text(self, format: &NumberFormat) -> Text {
        match self.try_into_text() {
            Ok(text) => text,
            Err(other) => match other.as_number() {
                Some(number) => format.apply(number),
                None => other.other_into_text(format),
            },
        }
    }

    /// As [`Self::into_text`], for a field of a record: a number has the decimal point of the table.
    #[inline(always)]
    pub fn into_cell(self, format: &NumberFormat) -> Text {
        if has_decimal_comma() { with_comma(self, format) } else { self.into_text(format) }
    }
}

#[cold]
fn with_comma(value: Value, format: &NumberFormat) -> Text {
    let is_number = value.as_number().is_some() || value.as_big().is_some();
    let text = value.into_text(format);
    if is_number { Text::new(&text.bytes().replace(".", ",")) } else { text }
}

impl From<bool> for Value {
    #[inline]
    fn from(truth: bool) -> Self {
        f64::from(u8::from(truth)).into()
    }
}

impl From<usize> for Value {
    #[inline]
    fn from(count: usize) -> Self {
        to_float(count).into()
    }
}

impl From<&str> for Value {
    fn from(string: &str) -> Self {
        Text::new(string.as_bytes()).into()
    }
}

/// A length or a count as a number. None reaches 2^63, and the signed conversion is the fast one.
#[inline]
pub fn to_float(count: usize) -> f64 {
    count as i64 as f64
}

/// The integer that `number` is exactly, if it is one of magnitude below 2^50.
#[inline]
pub fn to_integer(number: f64) -> Option<i64> {
    // Adding this constant leaves the rounded integer in the low bits, which is quicker than a cast.
    const SHIFT: f64 = 6_755_399_441_055_744.0;
    let integer = ((number + SHIFT).to_bits() as i64) << 13 >> 13;
    (integer as f64 == number).then_some(integer)
}
