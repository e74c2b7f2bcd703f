//! Upper and lower case, as the locale has them.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{LazyLock, OnceLock};

use super::scan::LANE;
use super::{Character, Encoding, utf8};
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

    /// Bytes beyond ASCII stay as they are.
    #[inline(always)]
    fn of_english_word(self, word: u128) -> u128 {
        const ONES: u64 = u64::MAX / 0xff;
        let first = u64::from(if self == Self::Lower { b'A' } else { b'a' });
        let convert = |half: u64| {
            // Each sum sets the top bit of the bytes that reach its bound, and no byte carries.
            let low_bits = half & (ONES * 0x7f);
            let from_first = low_bits + ONES * (0x80 - first);
            let past_last = low_bits + ONES * (0x80 - first - 26);
            u128::from(half ^ (from_first & !past_last & !half & (ONES * 0x80)) >> 2)
        };
        convert(word as u64) | convert((word >> 64) as u64) << 64
    }

    /// Appends `bytes` in this case. A byte that is part of no character stays as it is.
    pub fn append(self, bytes: &[u8], output: &mut Vec<u8>) {
        let (rules, encoding) = (Rules::of_locale(), Encoding::of_locale());
        let is_usual = rules.is_ascii_regular && !rules.is_other_multibyte;
        let done = if is_usual { self.append_in_step(bytes, encoding, output) } else { 0 };
        self.append_each(&bytes[done..], encoding, output);
    }

    fn append_each(self, mut bytes: &[u8], encoding: Encoding, output: &mut Vec<u8>) {
        let rules = Rules::of_locale();
        while let Some(&byte) = bytes.first() {
            let length = if rules.is_other_multibyte && !(rules.is_ascii_regular && byte.is_ascii()) {
                self.append_wide(bytes, output)
            } else {
                let (character, length) = encoding.decode(bytes);
                encoding.encode(self.of_character(character, encoding), output);
                length
            };
            bytes = &bytes[length..];
        }
    }

    /// The fast path. It converts all the ASCII, and then overwrites the other letters. It stops at one that it cannot
    /// overwrite, as its two cases differ in length, and returns how many bytes it has done.
    fn append_in_step(self, bytes: &[u8], encoding: Encoding, output: &mut Vec<u8>) -> usize {
        let start = output.len();
        output.extend_from_slice(bytes);
        let copy = &mut output[start..];
        self.convert_ascii(bytes, copy);
        let mut offset = utf8::ascii_length(bytes);
        while let Some(&byte) = bytes.get(offset) {
            if byte.is_ascii() {
                offset += utf8::ascii_length(&bytes[offset..]);
                continue;
            }
            if encoding == Encoding::Bytes {
                copy[offset] = self.of_byte(byte);
                offset += 1;
                continue;
            }
            let (character, length) = utf8::decode(&bytes[offset..]);
            let converted = self.of_code_point(character);
            if converted != character {
                let Some(converted) = char::from_u32(converted).filter(|it| it.len_utf8() == length) else { break };
                converted.encode_utf8(&mut copy[offset..]);
            }
            offset += length;
        }
        output.truncate(start + offset);
        offset
    }

    /// `copy` is as long as `bytes`.
    #[inline(always)]
    fn convert_ascii(self, bytes: &[u8], copy: &mut [u8]) {
        let convert = |lane: &[u8; LANE]| self.of_english_word(u128::from_le_bytes(*lane)).to_le_bytes();
        for (lane, target) in bytes.as_chunks().0.iter().zip(copy.as_chunks_mut().0) {
            *target = convert(lane);
        }
        match (bytes.last_chunk(), copy.last_chunk_mut()) {
            (Some(lane), Some(target)) => *target = convert(lane),
            _ => copy.iter_mut().for_each(|byte| *byte = self.of_ascii(*byte)),
        }
    }

    /// As `of_character`, in UTF-8. The answers for characters of two bytes are kept for good, as the locale is.
    #[inline(always)]
    fn of_code_point(self, character: Character) -> Character {
        const COUNT: usize = 0x800;
        // On the heap, since a static table would cost every launch a page fault.
        static KNOWN: LazyLock<Vec<[AtomicU32; 2]>> =
            LazyLock::new(|| (0..COUNT).map(|_| Default::default()).collect());
        let entry = KNOWN.get(character as usize).map(|cases| &cases[self as usize]);
        if let Some(known @ 1..) = entry.map(|entry| entry.load(Relaxed)) {
            return known;
        }
        let converted = self.of_character(character, Encoding::Utf8);
        if let Some(entry) = entry {
            entry.store(converted, Relaxed);
        }
        converted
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
    fn a_string_is_converted_as_its_characters_are() {
        let mut random = Random::new(1);
        let letters = ["@AZ[", "`az{", "a", "é", "Ж", "—", "Ⱥ", "ⱥ", "ı", "Ⓐ", "𐐀"].map(str::as_bytes);
        // In Turkish the fast path is never taken.
        for _ in 0..if Rules::of_locale().is_ascii_regular { 5_000 } else { 0 } {
            let bytes = [random.joined(20, &letters), random.text(20, b"Aa\xc3\x89\xe1")].concat();
            let case = random.pick(&[Case::Lower, Case::Upper]);
            let encoding = random.pick(&[Encoding::Bytes, Encoding::Utf8]);
            let (mut quick, mut plain) = (b"kept".to_vec(), b"kept".to_vec());
            let done = case.append_in_step(&bytes, encoding, &mut quick);
            case.append_each(&bytes[done..], encoding, &mut quick);
            case.append_each(&bytes, encoding, &mut plain);
            assert_eq!(quick, plain);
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
