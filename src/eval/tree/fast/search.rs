//! The searches of `index` that are quicker than preparing a general one at each call.

use crate::text::scan::{WINDOW, Window, take_lowest};
use crate::value::Text;

/// Compares only where the first and the last byte of `wanted` both stand, and prepares nothing.
#[inline(always)]
pub fn find_in_short(string: &Text, wanted: &[u8]) -> Option<usize> {
    let (padded, last) = (string.padded(), wanted.len() - 1);
    let end = string.len().checked_sub(last)?;
    let mut base = 0;
    while base < end {
        let mut starts = Window::new(padded, base, end).equal(wanted[0]);
        while starts != 0 {
            let start = base + take_lowest(&mut starts);
            if padded[start + last] == wanted[last] && (last < 2 || padded[start..].starts_with(wanted)) {
                return Some(start);
            }
        }
        base += WINDOW;
    }
    None
}

/// Preparing a search costs more than trying the first few places where `wanted` could start.
#[inline]
pub fn find(string: &[u8], wanted: &[u8]) -> Option<usize> {
    const TRIED: usize = 8;
    let mut from = 0;
    for _ in 0..TRIED {
        from += memchr::memchr(wanted[0], &string[from..])?;
        if string[from..].starts_with(wanted) {
            return Some(from);
        }
        from += 1;
    }
    Some(from + memchr::memmem::find(&string[from..], wanted)?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn the_quick_searches_find_what_a_plain_one_does() {
        let mut random = Random::new(16);
        for _ in 0..10_000 {
            let (padded, wanted) = (random.text(150, b"aaaab\0"), [b"b", &random.text(5, b"ab\0")[..]].concat());
            let string = Text::new(&padded).slice(0..random.below(padded.len() + 1));
            let expected = string.bytes().windows(wanted.len()).position(|part| part == wanted);
            assert_eq!((find_in_short(&string, &wanted), find(string.bytes(), &wanted)), (expected, expected));
        }
    }
}
