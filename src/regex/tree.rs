//! The parsed form of a regular expression.

use std::borrow::Cow;

use super::set::CharacterSet;
use crate::text::Character;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assertion {
    Start,
    End,
    WordBoundary,
    NoWordBoundary,
    WordStart,
    WordEnd,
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
    Concatenation(Vec<Tree>),
    Alternation(Vec<Tree>),
}

impl Tree {
    pub fn children(&self) -> &[Self] {
        match self {
            Self::Character(_) | Self::Set(_) | Self::Assertion(_) => &[],
            Self::Group(_, item) | Self::Repeat { item, .. } => std::slice::from_ref(item),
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
                Tree::Group(..) | Tree::Concatenation(_) => tree.children().iter().for_each(|it| collect(it, items)),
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
