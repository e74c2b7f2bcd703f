//! The search for a short literal that occurs often, such as a separator of several bytes.
//!
//! `memchr::memmem` starts afresh for each occurrence, which costs more than the scan when they lie close together.
//! Here one scan for the literal's rarest byte, its *key*, serves all the occurrences in a window.

use std::ops::{ControlFlow, Range};

use super::scan::{LANE, WINDOW, Window, take_lowest};

pub struct Literal {
    /// The bytes as a little-endian word, and the bits of a word that they take.
    word: u128,
    used_bits: u128,
    pub length: usize,
    pub key: u8,
    /// The offset of the last key in the literal.
    pub key_offset: usize,
    /// The key is so common in text that it is worth scanning for the first byte too.
    pub is_key_common: bool,
}

/// A guess at how often a byte occurs in text, for comparing bytes.
fn frequency(byte: u8) -> u8 {
    match byte {
        b' ' | b'a'..=b'z' => COMMON,
        b'0'..=b'9' | 0xc0.. => 2,
        b'"' | b',' | b'.' | b'\t' | b'A'..=b'Z' => 1,
        _ => 0,
    }
}

const COMMON: u8 = 3;

impl Literal {
    /// `None` unless there are from 1 to 16 bytes.
    pub fn new(bytes: &[u8]) -> Option<Self> {
        let length = bytes.len();
        if !(1..=LANE).contains(&length) {
            return None;
        }
        let (key_offset, &key) = bytes.iter().enumerate().rev().min_by_key(|(_, byte)| frequency(**byte))?;
        let (word, used_bits) = (first_word(bytes), u128::MAX >> (8 * (LANE - length)));
        Some(Self { word, used_bits, length, key, key_offset, is_key_common: frequency(key) == COMMON })
    }

    /// Whether the literal starts at `start`, and ends no later than `end`.
    #[inline(always)]
    pub fn is_at(&self, padded: &[u8], start: usize, end: usize) -> bool {
        let word = match (padded[start..].first_chunk(), padded.last_chunk()) {
            (Some(bytes), _) => u128::from_le_bytes(*bytes),
            (None, Some(last)) => u128::from_le_bytes(*last).wrapping_shr(8 * (start + LANE - padded.len()) as u32),
            (None, None) => first_word(&padded[start..]),
        };
        word & self.used_bits == self.word && start + self.length <= end
    }

    /// Hands `action` the start of each occurrence in `padded[range]` that does not overlap the one before it.
    #[inline(always)]
    pub fn for_each<T>(
        &self,
        padded: &[u8],
        range: Range<usize>,
        mut action: impl FnMut(usize) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        let (mut base, mut earliest) = (range.start, range.start);
        while base + self.length <= range.end {
            let mut starts = Window::new(padded, base + self.key_offset, range.end).equal(self.key);
            if self.is_key_common {
                starts &= Window::new(padded, base, range.end).equal(self.word as u8);
            }
            while starts != 0 {
                let start = base + take_lowest(&mut starts);
                if start >= earliest && self.is_at(padded, start, range.end) {
                    action(start)?;
                    earliest = start + self.length;
                }
            }
            base += WINDOW;
        }
        ControlFlow::Continue(())
    }
}

/// At most 16 bytes as a little-endian word.
#[cold]
#[inline(never)]
fn first_word(bytes: &[u8]) -> u128 {
    let mut word = [0; LANE];
    word[..bytes.len()].copy_from_slice(bytes);
    u128::from_le_bytes(word)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn the_occurrences_are_those_of_a_general_search() {
        let mut random = Random::new(17);
        for _ in 0..10_000 {
            let (alphabet, longest) = (random.pick(&[&b"ab"[..], b"a;\0", b";"]), random.pick(&[3, 18]));
            let wanted = random.text(longest, alphabet);
            let Some(literal) = Literal::new(&wanted) else { continue };
            let padded = random.joined(60, &[&wanted, &wanted[1..], b"a", b";", b"\0", b"nothing of interest"]);
            let end = random.below(padded.len() + 1);
            let (start, mut found) = (random.below(end + 1), Vec::new());
            let _ = literal.for_each(&padded, start..end, |offset| {
                found.push(offset - start);
                ControlFlow::<()>::Continue(())
            });
            assert!(memchr::memmem::find_iter(&padded[start..end], &wanted).eq(found), "{}", wanted.escape_ascii());
        }
    }
}
