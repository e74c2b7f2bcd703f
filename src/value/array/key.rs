//! Subscripts. Each is a string, but one that spells an integer is kept as that number, so that
//! `a[i]` formats nothing and is still the same element as `a["1"]`.

use crate::value::number::parse::short_integer;
use crate::value::{NumberFormat, Text, Value, to_integer};

/// Integers of at most fourteen digits are kept as numbers. With a sign they still fit inline.
const INTEGER_LIMIT: i64 = 100_000_000_000_000;

#[derive(Clone)]
pub struct Key(Value);

impl Key {
    #[inline(always)]
    pub fn new(value: Value, format: &NumberFormat) -> Self {
        match value.as_number().and_then(to_integer) {
            Some(integer) if integer.abs() < INTEGER_LIMIT => Self::from_integer(integer),
            _ => value.into_text(format).into(),
        }
    }

    /// As `new`, for the subscripts whose key follows from the two machine words of the value alone.
    #[inline(always)]
    pub fn without_calls(value: &Value) -> Option<Self> {
        if let Some(number) = value.as_number() {
            return Self::of_whole_number(number);
        }
        let text = value.as_text()?;
        let (word, length) = text.as_inline()?;
        match spelling(word as u64, length) {
            Spelling::Integer(integer) => Some(Self::from_integer(integer.into())),
            Spelling::Other => Some(Self(text.clone().into_plain().into())),
            Spelling::Unclear => None,
        }
    }

    /// The subscript that `number` is in any format, if it is a whole number of at most fourteen digits.
    #[inline]
    pub fn of_whole_number(number: f64) -> Option<Self> {
        to_integer(number).filter(|integer| integer.abs() < INTEGER_LIMIT).map(Self::from_integer)
    }

    /// `integer` must have at most fourteen digits.
    #[inline]
    pub fn from_integer(integer: i64) -> Self {
        Self((integer as f64).into())
    }

    #[inline]
    pub fn as_integer(&self) -> Option<i64> {
        self.0.as_number().and_then(to_integer)
    }

    #[inline(always)]
    pub fn as_value(&self) -> &Value {
        &self.0
    }

    /// The key whose `as_value` is `value`, which must have come from there.
    #[inline(always)]
    pub fn of_own_value(value: Value) -> Self {
        Self(value)
    }

    pub fn to_text(&self) -> Text {
        self.0.clone().into_text(&NumberFormat::default())
    }

    #[inline]
    pub fn detached(self) -> Self {
        Self(self.0.detached())
    }

    #[inline(always)]
    pub(super) fn hash(&self, seeds: [u64; 2]) -> u32 {
        match self.0.as_text().filter(|_| self.0.is_shared()) {
            Some(text) => finish_hash(hash_long(text.bytes(), seeds)),
            None => self.hash_of_words(seeds),
        }
    }

    /// As `hash`, for any but a long string.
    #[inline(always)]
    pub(super) fn hash_of_words(&self, seeds: [u64; 2]) -> u32 {
        let (low, high) = self.0.words();
        finish_hash(fold(low ^ seeds[0], high ^ seeds[1]))
    }

    /// As `==`, for any but a long string.
    #[inline(always)]
    pub(super) fn is_identical(&self, other: &Self) -> bool {
        self.0.words() == other.0.words()
    }
}

impl From<Text> for Key {
    #[inline(always)]
    fn from(text: Text) -> Self {
        if let Some((word, length)) = text.as_inline()
            && let Some(integer) = spelt_integer(word, length)
        {
            return Self::from_integer(integer);
        }
        Self(text.into_plain().into())
    }
}

impl From<&str> for Key {
    fn from(string: &str) -> Self {
        Text::new(string.as_bytes()).into()
    }
}

impl PartialEq for Key {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.is_identical(other) || (self.0.is_shared() && are_equal_strings(self, other))
    }
}

#[inline(never)]
fn are_equal_strings(one: &Key, other: &Key) -> bool {
    one.0.as_text() == other.0.as_text()
}

/// What the first eight bytes of a string say of it.
enum Spelling {
    Integer(u32),
    Other,
    Unclear,
}

#[inline(always)]
fn spelling(start: u64, length: usize) -> Spelling {
    match start as u8 {
        b'1'..=b'9' => match short_integer(start, length.min(8)) {
            Some(integer) if length <= 8 => Spelling::Integer(integer),
            Some(_) => Spelling::Unclear,
            None => Spelling::Other,
        },
        b'0' if length == 1 => Spelling::Integer(0),
        b'-' if length > 1 => Spelling::Unclear,
        _ => Spelling::Other,
    }
}

/// The integer that prints as exactly this inline string: not `01`, `-0` or `1.0`.
#[inline(always)]
fn spelt_integer(word: u128, length: usize) -> Option<i64> {
    match spelling(word as u64, length) {
        Spelling::Integer(integer) => Some(integer.into()),
        Spelling::Other => None,
        Spelling::Unclear => any_spelt_integer(word, length),
    }
}

#[inline(never)]
fn any_spelt_integer(word: u128, length: usize) -> Option<i64> {
    let bytes = word.to_le_bytes();
    let (sign, digits) = match &bytes[..length] {
        b"0" => return Some(0),
        [b'-', digits @ ..] => (-1, digits),
        digits => (1, digits),
    };
    if !matches!(digits, [b'1'..=b'9', ..]) || digits.len() > 14 {
        return None;
    }
    let append =
        |integer: i64, digit: &u8| digit.is_ascii_digit().then(|| integer * 10 + sign * i64::from(digit - b'0'));
    digits.iter().try_fold(0, append)
}

/// Multiplies, and folds the upper half of the product onto the lower.
#[inline]
fn fold(left: u64, right: u64) -> u64 {
    let product = u128::from(left) * u128::from(right);
    product as u64 ^ (product >> 64) as u64
}

#[inline]
fn finish_hash(mixed: u64) -> u32 {
    (fold(mixed, 0x9e37_79b9_7f4a_7c15) >> 32) as u32
}

fn hash_long(bytes: &[u8], seeds: [u64; 2]) -> u64 {
    // The last sixteen bytes are always a chunk, which may overlap the one before.
    let (leading, _) = bytes[..bytes.len() - 1].as_chunks::<16>();
    let chunks = leading.iter().chain(bytes.last_chunk());
    chunks.fold(seeds[0].wrapping_add(bytes.len() as u64), |state, chunk| {
        let word = u128::from_le_bytes(*chunk);
        fold(word as u64 ^ state, (word >> 64) as u64 ^ seeds[1]).wrapping_add(state.rotate_left(23))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn a_string_is_kept_as_a_number_just_if_that_prints_as_the_string() {
        let mut random = Random::new(9);
        for _ in 0..20_000 {
            let bytes = [random.text(1, b"-0+ "), random.text(15, b"0123456789"), random.text(1, b".e\0")].concat();
            let string = str::from_utf8(&bytes).unwrap();
            let spelt = string.parse::<i64>().ok().filter(|it| it.to_string() == string && it.abs() < INTEGER_LIMIT);
            let text = Text::new(&bytes).into_input();
            let key = Key::from(text.clone());
            assert_eq!(key.as_integer(), spelt, "{string}");
            assert!(Key::without_calls(&text.into()).is_none_or(|quick| quick == key), "{string}");
        }
    }
}
