//! What kind of character a character is, and its other case.

use super::{Character, Encoding};
use crate::sys::locale::{self, ByteFunction};

/// The kinds of character that no named class such as `[:alpha:]` divides any further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Upper,
    Lower,
    CaselessLetter,
    Punctuation,
    /// A blank that takes room on a line, as the space does.
    Blank,
    /// White space that ends a line.
    LineBreak,
    Control,
    Unprintable,
}

impl Kind {
    pub const ALL: [Self; 8] = [
        Self::Upper,
        Self::Lower,
        Self::CaselessLetter,
        Self::Punctuation,
        Self::Blank,
        Self::LineBreak,
        Self::Control,
        Self::Unprintable,
    ];

    /// The kind of a character beyond ASCII.
    pub fn of(character: Character, encoding: Encoding) -> Self {
        match encoding {
            Encoding::Bytes => Self::of_byte(character as u8),
            Encoding::Utf8 => char::from_u32(character).map_or(Self::Unprintable, Self::of_code_point),
        }
    }

    fn of_byte(byte: u8) -> Self {
        let tests = [
            (ByteFunction::IS_UPPER, Self::Upper),
            (ByteFunction::IS_LOWER, Self::Lower),
            (ByteFunction::IS_ALPHA, Self::CaselessLetter),
            (ByteFunction::IS_GRAPH, Self::Punctuation),
            (ByteFunction::IS_BLANK, Self::Blank),
            (ByteFunction::IS_SPACE, Self::LineBreak),
            (ByteFunction::IS_CONTROL, Self::Control),
        ];
        tests.into_iter().find(|(test, _)| test.apply(byte) != 0).map_or(Self::Unprintable, |(_, kind)| kind)
    }

    fn of_code_point(character: char) -> Self {
        match character {
            // POSIX keeps the no-break spaces out of `space`, and all but ten digits out of `digit`.
            '\u{a0}' | '\u{2007}' | '\u{202f}' => Self::Punctuation,
            '\u{2028}' | '\u{2029}' => Self::LineBreak,
            _ if character.is_lowercase() => Self::Lower,
            _ if character.is_uppercase() => Self::Upper,
            '\u{100}'..='\u{1fff}' | '\u{a000}'.. if character.is_numeric() => Self::CaselessLetter,
            _ if character.is_alphabetic() => Self::CaselessLetter,
            _ if character.is_control() => Self::Control,
            _ if character.is_whitespace() => Self::Blank,
            _ => Self::Punctuation,
        }
    }

    pub fn is_letter(self) -> bool {
        matches!(self, Self::Upper | Self::Lower | Self::CaselessLetter)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Case {
    Lower,
    Upper,
}

impl Case {
    pub fn of_character(self, character: Character, encoding: Encoding) -> Character {
        match (u8::try_from(character), encoding, self) {
            (Ok(byte @ ..0x80), _, Self::Lower) => byte.to_ascii_lowercase().into(),
            (Ok(byte @ ..0x80), _, Self::Upper) => byte.to_ascii_uppercase().into(),
            (Ok(byte), Encoding::Bytes, Self::Lower) => ByteFunction::TO_LOWER.apply(byte) as Character,
            (Ok(byte), Encoding::Bytes, Self::Upper) => ByteFunction::TO_UPPER.apply(byte) as Character,
            (_, _, Self::Lower) => char::from_u32(character).map_or(character, |valid| locale::to_lower(valid).into()),
            (_, _, Self::Upper) => char::from_u32(character).map_or(character, |valid| locale::to_upper(valid).into()),
        }
    }

    /// Converts sixteen ASCII bytes at once.
    #[inline]
    pub fn of_ascii_word(self, word: u128) -> u128 {
        const ONES: u128 = u128::MAX / 0xff;
        let first = u128::from(if self == Self::Lower { b'A' } else { b'a' });
        // Each sum sets the top bit of the bytes that reach its bound, and no byte carries.
        let letters = (word + ONES * (0x80 - first)) & !(word + ONES * (0x80 - first - 26)) & (ONES * 0x80);
        word ^ (letters >> 2)
    }

    pub fn append(self, bytes: &[u8], encoding: Encoding, output: &mut Vec<u8>) {
        let mut rest = bytes;
        while !rest.is_empty() {
            let (ascii, other) = rest.split_at(super::utf8::ascii_length(rest));
            match self {
                Self::Lower => output.extend(ascii.iter().map(u8::to_ascii_lowercase)),
                Self::Upper => output.extend(ascii.iter().map(u8::to_ascii_uppercase)),
            }
            rest = other;
            if !rest.is_empty() {
                let (character, length) = encoding.decode(rest);
                encoding.encode(self.of_character(character, encoding), output);
                rest = &rest[length..];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_is_converted_as_its_bytes_are() {
        for first in 0..=0x70u8 {
            let bytes: [u8; 16] = std::array::from_fn(|index| first + index as u8);
            let word = u128::from_le_bytes(bytes);
            assert_eq!(Case::Lower.of_ascii_word(word).to_le_bytes()[..], bytes.to_ascii_lowercase());
            assert_eq!(Case::Upper.of_ascii_word(word).to_le_bytes()[..], bytes.to_ascii_uppercase());
        }
    }
}
