//! The searches of `index` that are quicker than preparing a general one at each call.

use std::cell::OnceCell;

use memchr::memmem::Finder;

use crate::text::scan::{WINDOW, Window, take_lowest};
use crate::value::Text;

/// What is known of the string that `index` looks for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Search {
    ForConstant,
    ForAny,
}

/// The search of one call of `index` in the program.
pub struct Searcher {
    search: Search,
    /// Prepared at the first search for a constant, and valid for as long as the node lives.
    finder: OnceCell<Box<Finder<'static>>>,
}

impl Searcher {
    pub fn new(search: Search) -> Self {
        Self { search, finder: OnceCell::new() }
    }

    /// The offset of the first occurrence of `wanted`, which must not be empty.
    #[inline(always)]
    pub fn find(&self, string: &Text, wanted: &Text) -> Option<usize> {
        match wanted.bytes() {
            wanted if string.len() <= 2 * WINDOW => find_in_short(string, wanted),
            &[byte] => memchr::memchr(byte, string.bytes()),
            wanted if self.search == Search::ForConstant => {
                self.finder.get_or_init(|| Box::new(Finder::new(wanted).into_owned())).find(string.bytes())
            }
            wanted => find(string.bytes(), wanted),
        }
    }
}

/// Compares only where the first and the last byte of `wanted` both stand, and prepares nothing.
#[inline(always)]
fn find_in_short(string: &Text, wanted: &[u8]) -> Option<usize> {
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
fn find(string: &[u8], wanted: &[u8]) -> Option<usize> {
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
