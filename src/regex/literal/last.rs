//! Expressions such as `.*\/`, whose longest match ends with the last occurrence of a literal.

use std::ops::Range;

use memchr::memmem::{Finder, FinderRev};

use crate::regex::Goal;
use crate::regex::tree::{Assertion, Tree};
use crate::text::Encoding;

/// An optional `^`, then `.*`, and then a literal.
pub struct LastLiteral {
    forward: Finder<'static>,
    backward: FinderRev<'static>,
    has_start_anchor: bool,
}

impl LastLiteral {
    pub fn of(tree: &Tree, encoding: Encoding) -> Option<Box<Self>> {
        let Tree::Concatenation(items) = tree else { return None };
        let has_start_anchor = matches!(items.first(), Some(Tree::Assertion(Assertion::Start)));
        let [Tree::Repeat { item, least: 0, most: None }, rest @ ..] = &items[usize::from(has_start_anchor)..] else {
            return None;
        };
        if !item.is_any_character() {
            return None;
        }
        let mut literal = Vec::new();
        for item in rest {
            let Tree::Character(character) = item else { return None };
            encoding.encode(*character, &mut literal);
        }
        // A search for bytes must not stop inside a character.
        let is_searchable = match encoding {
            Encoding::Bytes => true,
            Encoding::Utf8 => str::from_utf8(&literal).is_ok(),
            Encoding::Multibyte => false,
        };
        let (forward, backward) = (Finder::new(&literal).into_owned(), FinderRev::new(&literal).into_owned());
        is_searchable.then(|| Box::new(Self { forward, backward, has_start_anchor }))
    }

    #[inline(never)]
    pub(in crate::regex) fn find(&self, subject: &[u8], from: usize, goal: Goal) -> Option<Range<usize>> {
        if self.has_start_anchor && from > 0 {
            return None;
        }
        let (rest, length) = (&subject[from..], self.forward.needle().len());
        let start = match goal {
            // A test of a growing string must not read on beyond the first occurrence.
            Goal::AnyMatch => self.forward.find(rest)?,
            Goal::LongestMatch if length <= 1 => self.backward.rfind(rest)?,
            // Only the search forward takes several bytes by vectors. It leaves out occurrences that overlap.
            Goal::LongestMatch => {
                let last = self.forward.find_iter(rest).last()?;
                let overlap = &rest[last + 1..rest.len().min(last + 2 * length - 1)];
                self.backward.rfind(overlap).map_or(last, |offset| last + 1 + offset)
            }
        };
        Some(from..from + start + length)
    }
}
