//! The multibyte encodings other than UTF-8, such as GBK, GB18030, EUC, Big5 and Shift-JIS. The C library decodes.
//!
//! Strings keep their bytes, and one that is no part of a valid sequence is a character of its own, as in UTF-8. Unlike
//! there, a *trail byte*, which is any of a character but the first, may look like ASCII or like a first byte. So
//! characters can be found only by walking forwards from a known boundary, and a search for bytes proves nothing.

use super::{Character, utf8};
use crate::sys::locale::{self, WideCharacter};

/// The most bytes of one character.
pub const LONGEST: usize = 4;

/// Whether this byte can be anything but a character of its own. The digits are trail bytes in GB18030.
pub fn may_be_trail(byte: u8) -> bool {
    byte >= b'0'
}

/// The first character of `bytes`, which must not be empty, and its length.
pub fn decode(bytes: &[u8]) -> (Character, usize) {
    if bytes[0].is_ascii() {
        return (bytes[0].into(), 1);
    }
    match WideCharacter::decode(&bytes[..bytes.len().min(LONGEST)]) {
        // FreeBSD takes any byte after a first one for its trail, even a blank or a newline.
        Some((character, length)) if bytes[1..length].iter().copied().all(may_be_trail) => (character.0, length),
        _ => (utf8::INVALID + Character::from(bytes[0]), 1),
    }
}

/// Appends a character, giving an invalid byte back as it came. One that the locale lacks is cut to a byte.
pub fn encode(character: Character, output: &mut Vec<u8>) {
    if character < 0x80 || is_invalid(character) || !WideCharacter(character).encode(output) {
        output.push(character as u8);
    }
}

pub fn is_invalid(character: Character) -> bool {
    (utf8::INVALID..=utf8::LAST_CHARACTER).contains(&character)
}

/// Whether all of `bytes` is the start of one character, which more input could complete.
pub fn is_unfinished(bytes: &[u8]) -> bool {
    bytes.len() < LONGEST && locale::is_incomplete(bytes)
}

/// Each character of `bytes`, as the bytes that it has there.
pub fn characters(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        if bytes.is_empty() {
            return None;
        }
        bytes.split_off(..decode(bytes).1)
    })
}

/// Passes at most `limit` characters, and returns how many bytes and characters that was.
#[inline(never)]
pub fn advance(bytes: &[u8], limit: usize) -> (usize, usize) {
    characters(bytes).take(limit).fold((0, 0), |(offset, count), character| (offset + character.len(), count + 1))
}

/// Whether a character starts at `offset`, or `bytes` ends there. It walks all the way from the start.
pub fn is_boundary(bytes: &[u8], offset: usize) -> bool {
    let mut start = 0;
    while start < offset {
        start += decode(&bytes[start..]).1;
    }
    start == offset
}

/// A walk from the end of a string to its start, in linear time.
#[derive(Default)]
pub struct Backwards {
    /// The lengths of the characters that have been found by walking forwards, and not yet given out.
    lengths: Vec<u8>,
}

impl Backwards {
    /// The last character of `bytes` and its length. Each later call must be given the bytes that are left before it.
    #[cold]
    pub fn decode_last(&mut self, bytes: &[u8]) -> (Character, usize) {
        if self.lengths.is_empty() {
            let boundary = bytes.iter().rposition(|&byte| !may_be_trail(byte)).unwrap_or(0);
            self.lengths.extend(characters(&bytes[boundary..]).map(|character| character.len() as u8));
        }
        let length = self.lengths.pop().expect("`bytes` is not empty");
        decode(&bytes[bytes.len() - usize::from(length)..])
    }
}

/// The position, from 1, at which the characters of `wanted` first stand in `string`. `wanted` must not be empty.
///
/// This is the search of Knuth, Morris and Pratt. To try each place where the bytes occur could take quadratic time.
pub fn position(string: &[u8], wanted: &[u8]) -> Option<usize> {
    let wanted: Vec<&[u8]> = characters(wanted).collect();
    // `borders[n]` is the length of the longest proper prefix of `wanted[..=n]` that is also its suffix.
    let mut borders = vec![0];
    let extended = |mut matched: usize, character: &[u8], borders: &[usize]| {
        while matched > 0 && wanted[matched] != character {
            matched = borders[matched - 1];
        }
        matched + usize::from(wanted[matched] == character)
    };
    for (index, character) in wanted[1..].iter().enumerate() {
        borders.push(extended(borders[index], character, &borders));
    }
    let mut matched = 0;
    for (index, character) in characters(string).enumerate() {
        matched = extended(matched, character, &borders);
        if matched == wanted.len() {
            return Some(index + 2 - matched);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn the_search_finds_the_first_occurrence() {
        let mut random = Random::new(1);
        for _ in 0..20_000 {
            let (string, wanted) = (random.text(20, b"ab"), [b"a", &random.text(5, b"ab")[..]].concat());
            assert_eq!(position(&string, &wanted), memchr::memmem::find(&string, &wanted).map(|offset| offset + 1));
        }
    }
}
