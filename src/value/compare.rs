//! How two values compare.

use std::cmp::Ordering;

use super::{NumberFormat, Text, Value};

/// The outcome of a comparison, as a number that picks a bit from an operator's mask.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Order(u8);

impl Order {
    /// One side is not a number (NaN).
    pub const UNORDERED: Self = Self(0);
    pub const GREATER: Self = Self(1);
    pub const LESS: Self = Self(2);
    pub const EQUAL: Self = Self(3);

    #[inline]
    pub fn of<T: PartialOrd>(left: T, right: T) -> Self {
        Self(u8::from(left >= right) | u8::from(left <= right) << 1)
    }

    #[inline]
    pub const fn bit(self) -> u8 {
        1 << self.0
    }
}

impl From<Ordering> for Order {
    #[inline]
    fn from(ordering: Ordering) -> Self {
        Self::of(ordering, Ordering::Equal)
    }
}

impl Text {
    /// As `order`, for sorting.
    #[inline]
    pub fn ordering(&self, other: &Self) -> Ordering {
        match self.order(other) {
            Order::LESS => Ordering::Less,
            Order::EQUAL => Ordering::Equal,
            _ => Ordering::Greater,
        }
    }

    /// The order of the bytes.
    #[inline(always)]
    pub fn order(&self, other: &Self) -> Order {
        match (self.as_inline(), other.as_inline()) {
            // The length goes in the last byte, to settle `a` against `a` followed by NUL.
            (Some((left, left_length)), Some((right, right_length))) => {
                Order::of(left.swap_bytes() | left_length as u128, right.swap_bytes() | right_length as u128)
            }
            _ if self.first_word() != other.first_word() => Order::of(self.first_word(), other.first_word()),
            _ => self.bytes().cmp(other.bytes()).into(),
        }
    }

    /// The first eight bytes with the first on top, and zeros for those that it lacks.
    #[inline(always)]
    fn first_word(&self) -> u64 {
        match self.as_inline() {
            Some((word, _)) => (word as u64).swap_bytes(),
            None => self.padded().first_chunk().map_or(0, |bytes| u64::from_be_bytes(*bytes)),
        }
    }

    /// True only if the value cannot compare as a number. A numeral starts with white space, a sign, a point or a
    /// digit, so this is wrong where the decimal point is beyond ASCII.
    #[inline(always)]
    fn is_surely_string(&self) -> bool {
        !self.is_input() || self.first_word().to_be_bytes()[0] > b'9'
    }
}

impl Value {
    /// Both as numbers, if that is how they compare. Otherwise both compare as strings.
    #[inline(always)]
    pub fn to_numeric_pair(&self, other: &Self) -> Option<(f64, f64)> {
        // A plain string on the right decides it, and saves parsing the left.
        if other.as_text().is_some_and(|text| !text.is_input()) {
            return None;
        }
        Some((self.to_numeric()?, other.to_numeric()?))
    }

    /// As `order`, for two strings of which one is known, without parsing, not to be a number.
    #[inline(always)]
    pub fn order_of_words(&self, other: &Self) -> Option<Order> {
        let (left, right) = (self.as_text()?, other.as_text()?);
        (left.is_surely_string() || right.is_surely_string()).then(|| left.order(right))
    }

    #[inline(always)]
    pub fn order(self, other: Self, format: &NumberFormat) -> Order {
        match self.to_numeric_pair(&other) {
            Some((left, right)) => Order::of(left, right),
            None => self.into_text(format).order(&other.into_text(format)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn input_that_is_known_for_words_compares_as_it_would_when_parsed() {
        let mut random = Random::new(5);
        for _ in 0..20_000 {
            let [left, right] = [(); 2].map(|()| Value::from(Text::new(&random.text(3, b" +-.09:ainf")).into_input()));
            let quick = left.order_of_words(&right);
            assert!(quick.is_none_or(|quick| quick == left.order(right, &NumberFormat::default())));
        }
    }

    #[test]
    fn strings_compare_as_their_bytes_do() {
        let mut random = Random::new(6);
        for _ in 0..20_000 {
            let (stem, longest) = (random.text(15, b"\0a\xff"), random.pick(&[2, 20]));
            let [left, right] = [(); 2].map(|()| [&stem[..], &random.text(longest, b"\0a\xff")].concat());
            assert_eq!(Text::new(&left).order(&Text::new(&right)), left.cmp(&right).into());
        }
    }
}
