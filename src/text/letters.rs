//! The classes of characters beyond ASCII.

use super::{Character, Encoding, multibyte};
use crate::sys::locale::{ByteFunction, WideCharacter, WideClass};

/// The kinds of character that no named class such as `[:alpha:]` divides any further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Upper,
    Lower,
    CaselessLetter,
    Punctuation,
    /// White space within a line, as the space is.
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
            Encoding::Multibyte if multibyte::is_invalid(character) => Self::Unprintable,
            Encoding::Multibyte => Self::of_wide(WideCharacter(character)),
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

    #[cold]
    fn of_wide(character: WideCharacter) -> Self {
        let classes = [
            (WideClass::UPPER, Self::Upper),
            (WideClass::LOWER, Self::Lower),
            (WideClass::ALPHA, Self::CaselessLetter),
            (WideClass::GRAPH, Self::Punctuation),
            (WideClass::BLANK, Self::Blank),
            (WideClass::SPACE, Self::LineBreak),
            (WideClass::CONTROL, Self::Control),
        ];
        classes.into_iter().find(|(class, _)| class.contains(character)).map_or(Self::Unprintable, |(_, kind)| kind)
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
