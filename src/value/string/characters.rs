//! A string as characters. Counting and cutting take a time that does not grow with its length.

use std::ops::Range;

use super::char_index::CharIndex;
use crate::text::case::Case;
use crate::text::{Encoding, utf8};
use crate::value::Text;

/// Below this length or distance, walking the string is faster than asking its block's [`CharIndex`].
const SHORT: usize = 256;

impl Text {
    /// Whether each of the first `count` bytes is known to be a character. It may miss some cases.
    #[inline(always)]
    fn starts_with_bytes(&self, count: usize, encoding: Encoding) -> bool {
        encoding == Encoding::Bytes
            || match self.surroundings() {
                Some((char_index, block, offset)) => {
                    let range = offset..offset + count;
                    char_index.knows_ascii(range.clone()) || char_index.finds_ascii(block, range)
                }
                None => self.as_ascii_word().is_some(),
            }
    }

    /// The length, if it is known with no call that every character is a byte.
    #[inline(always)]
    pub fn known_length(&self) -> Option<usize> {
        let (length, is_ascii) = self.measure(|length| length)?;
        (is_ascii || Encoding::is_known_to_be_bytes()).then_some(length)
    }

    /// As `substring`, if that takes no call.
    #[inline(always)]
    pub fn quick_substring(&self, skipped: usize, count: usize) -> Option<Self> {
        let end = skipped.saturating_add(count);
        let (length, is_ascii) = self.measure(|length| ascii_needed(skipped..end, length))?;
        (is_ascii || Encoding::is_known_to_be_bytes()).then(|| self.slice_without_calls(skipped, length.min(end)))?
    }

    /// As `as_inline`, if every byte is ASCII.
    #[inline]
    fn as_ascii_word(&self) -> Option<(u128, usize)> {
        self.as_inline().filter(|(word, _)| word & (u128::MAX / 0xff * 0x80) == 0)
    }

    /// The string in one case. What `scratch` holds is lost.
    #[inline]
    pub fn in_case(&self, case: Case, scratch: &mut Vec<u8>) -> Self {
        if let Some((word, length)) = self.as_ascii_word()
            && let Some(converted) = case.of_ascii_word(word)
        {
            return Self::inline(converted, length);
        }
        scratch.clear();
        case.append(self.bytes(), scratch);
        Self::new(scratch)
    }

    /// The block's index and bytes, if the string is long enough, and has the same characters within the block as
    /// alone.
    fn char_index(&self, encoding: Encoding) -> Option<(&CharIndex, &[u8], usize)> {
        self.surroundings().filter(|&(char_index, block, offset)| {
            let is_boundary = |offset| char_index.is_boundary(block, offset, encoding);
            self.len() >= SHORT && is_boundary(offset) && is_boundary(offset + self.len())
        })
    }

    #[inline(always)]
    pub fn count_characters(&self, encoding: Encoding) -> usize {
        if self.starts_with_bytes(self.len(), encoding) { self.len() } else { self.count_wide(encoding) }
    }

    #[inline(never)]
    fn count_wide(&self, encoding: Encoding) -> usize {
        match self.char_index(encoding) {
            Some((char_index, block, offset)) => char_index.count(block, offset..offset + self.len(), encoding),
            None => encoding.count(self.bytes()),
        }
    }

    /// How many characters the bytes from `start` to `end` hold.
    #[inline(always)]
    pub fn count_characters_between(&self, start: usize, end: usize, encoding: Encoding) -> usize {
        if self.starts_with_bytes(end, encoding) { end - start } else { self.count_wide_between(start, end, encoding) }
    }

    #[inline(never)]
    fn count_wide_between(&self, start: usize, end: usize, encoding: Encoding) -> usize {
        if end - start < SHORT {
            return encoding.count(&self.bytes()[start..end]);
        }
        self.slice(start..end).count_wide(encoding)
    }

    /// The position, from 1, of the character that the byte at `offset` is part of. Not for an encoding with trail
    /// bytes, in which a search for bytes gives no such offset.
    #[inline(always)]
    pub fn position_of(&self, offset: usize, encoding: Encoding) -> usize {
        if self.starts_with_bytes(offset + 1, encoding) {
            return offset + 1;
        }
        let start = (0..=offset).rfind(|&start| utf8::is_boundary(self.bytes(), start)).unwrap_or(0);
        utf8::count(&self.bytes()[..start]) + 1
    }

    /// At most `count` characters, after the first `skipped`.
    #[inline(always)]
    pub fn substring(&self, skipped: usize, count: usize, encoding: Encoding) -> Self {
        let end = skipped.saturating_add(count).min(self.len());
        if self.starts_with_bytes(ascii_needed(skipped..end, self.len()), encoding) {
            self.slice(skipped.min(end)..end)
        } else {
            self.wide_substring(skipped, count, encoding)
        }
    }

    #[inline(never)]
    fn wide_substring(&self, skipped: usize, count: usize, encoding: Encoding) -> Self {
        let start = self.skip_wide(0, skipped, encoding);
        self.slice(start..self.skip_wide(start, count, encoding))
    }

    fn skip_wide(&self, start: usize, count: usize, encoding: Encoding) -> usize {
        if count >= self.len() - start {
            return self.len();
        }
        let char_index = if count >= SHORT / 4 { self.char_index(encoding) } else { None };
        match char_index {
            Some((char_index, block, offset)) => {
                (char_index.skip(block, offset + start, count, encoding) - offset).min(self.len())
            }
            None => start + encoding.advance(&self.bytes()[start..], count).0,
        }
    }
}

/// How many of a string's first bytes must be ASCII for the characters of `range` to be its bytes. Where the range
/// takes all the rest, it does not matter what that is.
#[inline(always)]
fn ascii_needed(range: Range<usize>, length: usize) -> usize {
    if range.end < length { range.end } else { range.start.min(length) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn a_short_view_after_wide_characters_is_counted_and_cut_as_by_walking() {
        let mut random = Random::new(19);
        let mut text = Text::EMPTY;
        for round in 0..20_000 {
            if round % 20 == 0 {
                let plain = [b'p'; 700];
                let plain = &plain[..random.pick(&[1, 16, 700])];
                text = Text::new(&random.joined(30, &[plain, plain, b"a", b"b ", "é".as_bytes(), b"\xac"]));
            }
            let view = text.slice(random.below(text.len() + 1)..text.len());
            let view = view.slice(0..random.below(view.len() + 1));
            let (skipped, count) = (random.below(40), random.pick(&[0, 1, 30, 500, usize::MAX]));
            let start = utf8::advance(view.bytes(), skipped).0;
            let end = start + utf8::advance(&view.bytes()[start..], count).0;
            assert_eq!(view.substring(skipped, count, Encoding::Utf8).bytes(), &view.bytes()[start..end]);
            assert_eq!(
                view.count_characters_between(start, end, Encoding::Utf8),
                utf8::count(&view.bytes()[start..end])
            );
            let quick = view.quick_substring(skipped, count).filter(|_| !Encoding::is_known_to_be_bytes());
            assert!(quick.is_none_or(|part| part.bytes() == &view.bytes()[start..end]));
            assert_eq!(view.count_characters(Encoding::Utf8), utf8::count(view.bytes()));
            if end < view.len() {
                assert_eq!(view.position_of(end, Encoding::Utf8), skipped + count + 1);
            }
        }
    }

    #[test]
    fn the_index_agrees_with_walking_while_the_string_grows_and_is_cut() {
        let mut random = Random::new(5);
        let pieces: [&[u8]; 7] =
            [b"plain words ", b"a", "é".as_bytes(), "€".as_bytes(), b"\xe2\x82", b"\xac", "𝄞".as_bytes()];
        for round in 0..200 {
            let mut text = Text::EMPTY;
            for step in 0..20 {
                text = text.joined(&Text::new(&random.joined(40, &pieces[..if step < round % 9 { 2 } else { 7 }])));
                let end = text.len() - random.below(text.len() / 4 + 1);
                let view = text.slice(random.below(end / 4 + 1)..end);
                let (skipped, count) = (random.below(500), random.below(300));
                let rest = &view.bytes()[utf8::advance(view.bytes(), skipped).0..];
                assert_eq!(view.count_characters(Encoding::Utf8), utf8::count(view.bytes()));
                assert_eq!(
                    view.substring(skipped, count, Encoding::Utf8).bytes(),
                    &rest[..utf8::advance(rest, count).0]
                );
            }
        }
    }
}
