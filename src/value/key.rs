//! Subscripts. Each is a string, but one that spells an integer is kept as that number, so that
//! `a[i]` formats nothing and is still the same element as `a["1"]`.

use super::parse::short_integer;
use super::{NumberFormat, Text, Value, to_integer};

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

    pub fn to_text(&self) -> Text {
        self.0.clone().into_text(&NumberFormat::default())
    }

    #[inline]
    pub(super) fn detached(self) -> Self {
        Self(self.0.detached())
    }

    #[inline(always)]
    pub(super) fn hash(&self, seeds: [u64; 2]) -> u32 {
        let mixed = match self.0.as_text().filter(|_| self.0.is_shared()) {
            Some(text) => hash_long(text.bytes(), seeds),
            None => fold(self.0.words().0 ^ seeds[0], self.0.words().1 ^ seeds[1]),
        };
        (fold(mixed, 0x9e37_79b9_7f4a_7c15) >> 32) as u32
    }
}

impl From<Text> for Key {
    #[inline(always)]
    fn from(text: Text) -> Self {
        if let Some((word, length)) = text.as_inline()
            && matches!(word as u8, b'0'..=b'9' | b'-')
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
        self.0.words() == other.0.words() || (self.0.is_shared() && self.0.as_text() == other.0.as_text())
    }
}

/// The integer that prints as exactly this inline string: not `01`, `-0` or `1.0`.
#[inline]
fn spelt_integer(word: u128, length: usize) -> Option<i64> {
    if length <= 8 && matches!(word as u8, b'1'..=b'9') {
        return short_integer(word as u64, length).map(i64::from);
    }
    any_spelt_integer(word, length)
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

fn hash_long(bytes: &[u8], seeds: [u64; 2]) -> u64 {
    // The last sixteen bytes are always a chunk, which may overlap the one before.
    let (leading, _) = bytes[..bytes.len() - 1].as_chunks::<16>();
    let chunks = leading.iter().chain(bytes.last_chunk());
    chunks.fold(seeds[0].wrapping_add(bytes.len() as u64), |state, chunk| {
        let word = u128::from_le_bytes(*chunk);
        fold(word as u64 ^ state, (word >> 64) as u64 ^ seeds[1]).wrapping_add(state.rotate_left(23))
    })
}
