//! UTF-8 in which every byte that is no part of a valid sequence is one character of its own.
//!
//! `bstr` decodes all but the commonest characters. Walking is done here, because its iterators take a broken
//! sequence for one character and forget its bytes.

use bstr::ByteSlice;

use super::Character;
use super::scan::{LANE, Lane, WINDOW, Window, take_lowest};

/// The invalid byte `b` is the character `INVALID + b`, just beyond Unicode.
pub const INVALID: Character = 0x11_0000;
pub const LAST_CHARACTER: Character = INVALID + 0xff;
pub const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

#[inline]
pub fn is_continuation(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

/// How many bytes the sequence that starts with `lead` should have.
#[inline]
fn announced_length(lead: u8) -> usize {
    match lead {
        0xc2..=0xdf => 2,
        0xe0..=0xef => 3,
        0xf0..=0xf4 => 4,
        _ => 1,
    }
}

/// The first character of `bytes`, which must not be empty, and its length.
#[inline(always)]
pub fn decode(bytes: &[u8]) -> (Character, usize) {
    match *bytes {
        [lead @ 0xc2..=0xdf, last, ..] if is_continuation(last) => {
            (Character::from(lead & 0x1f) << 6 | Character::from(last & 0x3f), 2)
        }
        _ => decode_any(bytes),
    }
}

#[inline(never)]
fn decode_any(bytes: &[u8]) -> (Character, usize) {
    // These leads, of most punctuation and of Chinese, make a valid character of any two continuation bytes.
    if let [lead @ 0xe1..=0xec, middle @ 0x80..=0xbf, last @ 0x80..=0xbf, ..] = *bytes {
        let bits = |byte: u8| Character::from(byte & 0x3f);
        return (Character::from(lead & 0xf) << 12 | bits(middle) << 6 | bits(last), 3);
    }
    match bstr::decode_utf8(bytes) {
        (Some(character), length) => (character.into(), length),
        (None, _) => (INVALID + Character::from(bytes[0]), 1),
    }
}

/// The last character of `bytes`, which must not be empty, and its length.
pub fn decode_last(bytes: &[u8]) -> (Character, usize) {
    match bstr::decode_last_utf8(bytes) {
        (Some(character), length) => (character.into(), length),
        (None, _) => (INVALID + Character::from(bytes[bytes.len() - 1]), 1),
    }
}

/// The last lead byte with what follows it, as far as that could be one character.
fn last_sequence(bytes: &[u8]) -> &[u8] {
    let tail = &bytes[bytes.len().saturating_sub(4)..];
    &tail[tail.iter().rposition(|&byte| !is_continuation(byte)).unwrap_or(0)..]
}

/// `bytes` without a last character that more input could still complete.
pub fn without_unfinished(bytes: &[u8]) -> &[u8] {
    match last_sequence(bytes) {
        tail @ [lead, ..] if announced_length(*lead) > tail.len() => &bytes[..bytes.len() - tail.len()],
        _ => bytes,
    }
}

/// Whether a character starts at `offset`, or `bytes` ends there.
pub fn is_boundary(bytes: &[u8], offset: usize) -> bool {
    if offset == 0 || !bytes.get(offset).copied().is_some_and(is_continuation) {
        return true;
    }
    let start = offset - last_sequence(&bytes[..offset]).len();
    start + decode(&bytes[start..]).1 <= offset
}

/// Appends a character, giving an invalid byte back as it came.
pub fn encode(character: Character, output: &mut Vec<u8>) {
    match character {
        INVALID..=LAST_CHARACTER => output.push((character - INVALID) as u8),
        _ => encode_code_point(character, output),
    }
}

/// Appends a code point that a program has asked for by number. One beyond Unicode becomes U+FFFD.
pub fn encode_code_point(code: u32, output: &mut Vec<u8>) {
    if (0xd800..0xe000).contains(&code) {
        output.extend([0xed, 0x80 | (code >> 6 & 0x3f) as u8, 0x80 | (code & 0x3f) as u8]);
    } else {
        let character = char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER);
        output.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes());
    }
}

/// How many bytes at the start are ASCII.
#[inline]
pub fn ascii_length(bytes: &[u8]) -> usize {
    bytes.find_non_ascii_byte().unwrap_or(bytes.len())
}

/// Passes at most `limit` characters, and returns how many bytes and characters that was.
pub fn advance(bytes: &[u8], limit: usize) -> (usize, usize) {
    let (mut offset, mut count) = (0, 0);
    while offset < bytes.len() && count < limit {
        if bytes[offset].is_ascii() {
            let rest = &bytes[offset..];
            let run = ascii_length(&rest[..rest.len().min(limit - count)]);
            offset += run;
            count += run;
        } else {
            offset += decode(&bytes[offset..]).1;
            count += 1;
        }
    }
    (offset, count)
}

/// Every byte counts but the later ones of a valid sequence. No two of those overlap, so each lead byte is judged alone.
pub fn count(bytes: &[u8]) -> usize {
    if bytes.len() < LANE {
        return advance(bytes, usize::MAX).1;
    }
    let (mut count, mut base) = (bytes.len(), 0);
    while base < bytes.len() {
        // The last window overlaps the one before it, as a short one would have to be copied.
        let start = base.min(bytes.len().saturating_sub(WINDOW));
        let window = Window::new(bytes, start, bytes.len());
        let between = |first: u8, last: u8| {
            let (first, span) = (Lane::load(&[first; LANE]), Lane::load(&[last - first; LANE]));
            window.mask(|lane| lane.within(first, span)) >> (base - start)
        };
        let mut leads = between(0xc2, 0xf4);
        if leads != 0 {
            let pairs = between(0xc2, 0xdf) & between(0x80, 0xbf) >> 1;
            count -= pairs.count_ones() as usize;
            leads &= !pairs;
        }
        while leads != 0 {
            count -= decode(&bytes[base + take_lowest(&mut leads)..]).1 - 1;
        }
        base += WINDOW;
    }
    count
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;
    use crate::text::Encoding;

    #[test]
    fn counting_by_windows_agrees_with_walking() {
        let mut random = Random::new(2);
        for _ in 0..5_000 {
            let bytes = random.text(200, b"aaa\x80\x80\x9f\xa0\xbf\xc0\xc2\xdf\xe0\xe2\xed\xf0\xf4\xff");
            assert_eq!(count(&bytes), advance(&bytes, usize::MAX).1, "{bytes:x?}");
        }
    }

    #[test]
    fn every_way_of_walking_agrees_with_the_standard_library() {
        let mut random = Random::new(1);
        for _ in 0..20_000 {
            let bytes = random.text(12, b"a\x80\x9f\xa0\xbf\xc0\xc3\xe0\xe2\xed\xf0\xf4\xff");
            let mut expected = Vec::new();
            for chunk in bytes.utf8_chunks() {
                expected.extend(chunk.valid().chars().map(|character| (character as u32, character.len_utf8())));
                expected.extend(chunk.invalid().iter().map(|&byte| (INVALID + u32::from(byte), 1)));
            }
            assert!(Encoding::Utf8.characters(&bytes).eq(expected.iter().map(|pair| pair.0)), "{bytes:x?}");
            let mut offset = 0;
            for (index, &(character, length)) in expected.iter().enumerate() {
                assert_eq!(advance(&bytes, index), (offset, index));
                assert!((0..length).all(|inside| is_boundary(&bytes, offset + inside) == (inside == 0)));
                offset += length;
                assert_eq!(decode_last(&bytes[..offset]), (character, length), "{bytes:x?}");
            }
        }
    }
}
