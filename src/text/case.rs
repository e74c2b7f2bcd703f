//! Upper and lower case, as the locale has them.

use std::sync::OnceLock;

use super::scan::LANE;
use super::{Character, Encoding};
use crate::sys::locale::{self, ByteFunction, WideCharacter};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Case {
    Lower,
    Upper,
}

/// How the locale's letters differ from those of the C locale.
#[derive(Clone, Copy)]
struct Rules {
    /// ASCII letters pair up as in English. In Turkish, `i` and `I` each have a partner beyond ASCII.
    is_ascii_regular: bool,
    /// The locale is multibyte, and the encoding is not [`Encoding::Utf8`]. The C library then converts each whole
    /// character, also where awk counts bytes: in GBK a trail byte can look like an ASCII letter.
    is_other_multibyte: bool,
}

impl Rules {
    #[inline]
    fn of_locale() -> Self {
        static OF_LOCALE: OnceLock<Rules> = OnceLock::new();
        *OF_LOCALE.get_or_init(|| {
            let is_other_multibyte = Encoding::of_locale() != Encoding::Utf8 && locale::is_multibyte();
            let (small, capital) = (WideCharacter(b'i'.into()), WideCharacter(b'I'.into()));
            Self { is_ascii_regular: small.to_upper() == capital && capital.to_lower() == small, is_other_multibyte }
        })
    }
}

/// The length of the character that `bytes` starts with, if it has several bytes and is not UTF-8.
pub fn other_multibyte_length(bytes: &[u8]) -> Option<usize> {
    if !Rules::of_locale().is_other_multibyte {
        return None;
    }
    let (_, length) = WideCharacter::decode(bytes)?;
    (length > 1).then_some(length)
}

impl Case {
    pub fn of_character(self, character: Character, encoding: Encoding) -> Character {
        match (encoding, u8::try_from(character)) {
            (_, Ok(byte)) if byte.is_ascii() && Rules::of_locale().is_ascii_regular => self.of_ascii(byte).into(),
            (Encoding::Bytes, Ok(byte)) => self.of_byte(byte).into(),
            _ if char::from_u32(character).is_some() => self.of_wide(WideCharacter(character)).0,
            _ => character,
        }
    }

    fn of_ascii(self, byte: u8) -> u8 {
        match self {
            Self::Lower => byte.to_ascii_lowercase(),
            Self::Upper => byte.to_ascii_uppercase(),
        }
    }

    fn of_byte(self, byte: u8) -> u8 {
        match self {
            Self::Lower => ByteFunction::TO_LOWER.apply(byte) as u8,
            Self::Upper => ByteFunction::TO_UPPER.apply(byte) as u8,
        }
    }

    fn of_wide(self, character: WideCharacter) -> WideCharacter {
        match self {
            Self::Lower => character.to_lower(),
            Self::Upper => character.to_upper(),
        }
    }

    /// Converts sixteen ASCII bytes at once, if the locale allows.
    #[inline]
    pub fn of_ascii_word(self, word: u128) -> Option<u128> {
        Rules::of_locale().is_ascii_regular.then(|| self.of_english_word(word))
    }

    #[inline(always)]
    fn of_english_word(self, word: u128) -> u128 {
        const ONES: u64 = u64::MAX / 0xff;
        let first = u64::from(if self == Self::Lower { b'A' } else { b'a' });
        let convert = |half: u64| {
            // Each sum sets the top bit of the bytes that reach its bound, and no byte carries.
            let from_first = half + ONES * (0x80 - first);
            let past_last = half + ONES * (0x80 - first - 26);
            u128::from(half ^ (from_first & !past_last & (ONES * 0x80)) >> 2)
        };
        convert(word as u64) | convert((word >> 64) as u64) << 64
    }

    /// Appends `bytes` in this case. A byte that is part of no character stays as it is.
    pub fn append(self, mut bytes: &[u8], output: &mut Vec<u8>) {
        let (rules, encoding) = (Rules::of_locale(), Encoding::of_locale());
        while !bytes.is_empty() {
            let length = if rules.is_ascii_regular && bytes[0].is_ascii() {
                self.append_ascii_run(bytes, output)
            } else if rules.is_other_multibyte {
                self.append_wide(bytes, output)
            } else {
                let (character, length) = encoding.decode(bytes);
                encoding.encode(self.of_character(character, encoding), output);
                length
            };
            bytes = &bytes[length..];
        }
    }

    /// Appends the ASCII that `bytes` starts with, and returns its length.
    fn append_ascii_run(self, bytes: &[u8], output: &mut Vec<u8>) -> usize {
        let is_ascii = |word: &u128| word & (u128::MAX / 0xff * 0x80) == 0;
        let (start, mut length) = (output.len(), 0);
        // The last lane may overlap the one before it.
        while let Some(offset) = bytes.len().checked_sub(LANE).map(|last| last.min(length))
            && let Some(word) = bytes[offset..].first_chunk().map(|lane| u128::from_le_bytes(*lane)).filter(is_ascii)
        {
            output.truncate(start + offset);
            output.extend_from_slice(&self.of_english_word(word).to_le_bytes());
            length = offset + LANE;
            if length == bytes.len() {
                return length;
            }
        }
        while let Some(&byte) = bytes.get(length).filter(|byte| byte.is_ascii()) {
            output.push(self.of_ascii(byte));
            length += 1;
        }
        length
    }

    /// Appends the first character of `bytes`, and returns the length that it had.
    fn append_wide(self, bytes: &[u8], output: &mut Vec<u8>) -> usize {
        let Some((character, length)) = WideCharacter::decode(bytes) else {
            output.push(bytes[0]);
            return 1;
        };
        // A character may have two encodings, and its other case none.
        let converted = self.of_wide(character);
        if converted == character || !converted.encode(output) {
            output.extend_from_slice(&bytes[..length]);
        }
        length
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn a_run_of_ascii_is_converted_as_its_bytes_are() {
        let mut random = Random::new(1);
        for _ in 0..2_000 {
            let bytes = [random.text(70, b"@AZ[`az{"), random.text(20, b"Aa\xc1\xe1")].concat();
            let (case, mut output) = (random.pick(&[Case::Lower, Case::Upper]), b"kept".to_vec());
            let run = bytes.iter().take_while(|byte| byte.is_ascii());
            let expected: Vec<u8> = run.map(|&byte| case.of_ascii(byte)).collect();
            assert_eq!(case.append_ascii_run(&bytes, &mut output), expected.len());
            assert_eq!(output, [b"kept", &expected[..]].concat());
        }
    }

    #[test]
    fn a_word_is_converted_as_its_bytes_are() {
        for first in 0..=0x70u8 {
            let bytes: [u8; 16] = std::array::from_fn(|index| first + index as u8);
            for case in [Case::Lower, Case::Upper] {
                let converted = case.of_ascii_word(u128::from_le_bytes(bytes)).map(u128::to_le_bytes);
                let expected = bytes.map(|byte| case.of_byte(byte));
                assert_eq!(converted, Rules::of_locale().is_ascii_regular.then_some(expected));
            }
        }
    }
}
