//! The parsed form of a regular expression.

use std::borrow::Cow;

use super::set::CharacterSet;
use crate::text::letters::Kind;
use crate::text::{Character, Encoding};

/// The deepest that groups and repeats may nest.
pub const NESTING_LIMIT: usize = 1_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assertion {
    Start,
    End,
    WordBoundary,
    NoWordBoundary,
    WordStart,
    WordEnd,
}

impl Assertion {
    /// `offset` must be at a character boundary.
    #[inline]
    pub fn holds(self, subject: &[u8], offset: usize, encoding: Encoding) -> bool {
        let (before, after) = subject.split_at(offset);
        let follows_word =
            || before.last().is_some_and(|&byte| is_word(byte, encoding, || encoding.decode_last(before).0));
        let precedes_word = || after.first().is_some_and(|&byte| is_word(byte, encoding, || encoding.decode(after).0));
        match self {
            Self::Start => before.is_empty(),
            Self::End => after.is_empty(),
            Self::WordBoundary => follows_word() != precedes_word(),
            Self::NoWordBoundary => follows_word() == precedes_word(),
            Self::WordStart => !follows_word() && precedes_word(),
            Self::WordEnd => follows_word() && !precedes_word(),
        }
    }
}

/// Whether the `character` that `byte` is part of belongs to a word.
#[inline(always)]
fn is_word(byte: u8, encoding: Encoding, character: impl FnOnce() -> Character) -> bool {
    if byte.is_ascii() {
        return byte.is_ascii_alphanumeric() || byte == b'_';
    }
    Kind::of(character(), encoding).is_letter()
}

#[derive(Debug)]
pub enum Tree {
    Character(Character),
    Set(CharacterSet),
    Assertion(Assertion),
    /// A parenthesised group, numbered from 1.
    Group(usize, Box<Tree>),
    Repeat {
        item: Box<Tree>,
        least: u32,
        most: Option<u32>,
    },
    /// A repeat that takes as little as it can. That changes which match is found, but not whether there is one.
    Shortest(Box<Tree>),
    Concatenation(Vec<Tree>),
    Alternation(Vec<Tree>),
}

impl Tree {
    pub fn children(&self) -> &[Self] {
        match self {
            Self::Character(_) | Self::Set(_) | Self::Assertion(_) => &[],
            Self::Group(_, item) | Self::Repeat { item, .. } | Self::Shortest(item) => std::slice::from_ref(item),
            Self::Concatenation(items) | Self::Alternation(items) => items,
        }
    }

    pub fn visit<'a>(&'a self, action: &mut impl FnMut(&'a Self)) {
        action(self);
        self.children().iter().for_each(|child| child.visit(action));
    }

    /// The things that match one after another, with groups and concatenations opened up.
    pub fn items(&self) -> Vec<&Self> {
        fn collect<'a>(tree: &'a Tree, items: &mut Vec<&'a Tree>) {
            match tree {
                Tree::Group(..) | Tree::Shortest(_) | Tree::Concatenation(_) => {
                    tree.children().iter().for_each(|it| collect(it, items))
                }
                _ => items.push(tree),
            }
        }
        let mut items = Vec::new();
        collect(self, &mut items);
        items
    }

    pub fn ungrouped(&self) -> &Self {
        if let Self::Group(_, item) = self { item.ungrouped() } else { self }
    }

    /// The characters that it matches, if it is just one character or set.
    pub fn as_set(&self) -> Option<Cow<'_, CharacterSet>> {
        match self {
            Self::Character(character) => Some(Cow::Owned(CharacterSet::of(*character))),
            Self::Set(set) => Some(Cow::Borrowed(set)),
            _ => None,
        }
    }

    /// Whether it is a `.` that leaves no character out.
    pub fn is_any_character(&self) -> bool {
        matches!(self, Self::Set(set) if *set == CharacterSet::default().negated())
    }

    pub fn shortest_repeat_count(&self) -> usize {
        let mut count = 0;
        self.visit(&mut |part| count += usize::from(matches!(part, Self::Shortest(_))));
        count
    }

    /// How many parts the expression has once its intervals are written out.
    pub fn expanded_size(&self) -> usize {
        let inner = self.children().iter().map(Self::expanded_size).fold(0, usize::saturating_add);
        match self {
            Self::Set(set) => set.ranges().len().max(1),
            Self::Repeat { least, most, .. } => inner.saturating_mul(most.unwrap_or(*least).max(1) as usize),
            Self::Concatenation(_) => inner.max(1),
            _ => inner.saturating_add(1),
        }
    }
}
