//! Quick ways to pass over the places where no match can start.

use memchr::memmem::Finder;

use super::set::CharacterSet;
use super::tree::{Assertion, Tree};
use crate::text::Encoding;
use crate::text::byte_set::ByteSet;

#[derive(Default)]
pub struct Prefilter {
    is_anchored: bool,
    /// Every match starts with this.
    prefix: Option<Box<Finder<'static>>>,
    /// The prefix is the whole expression.
    is_literal: bool,
    /// Every match holds this, which is rarer than its start.
    required: Option<Box<Finder<'static>>>,
    opening: Option<Box<Opening>>,
}

/// How many bytes at the start of a match are checked before it is attempted.
const CHECKED: usize = 3;

/// For each of the first bytes of a match, the values that it may have.
struct Opening {
    first: ByteSet,
    /// As many as every match has.
    following: Vec<[bool; 256]>,
}

impl Prefilter {
    pub fn new(tree: &Tree, encoding: Encoding) -> Self {
        let items = tree.items();
        if let [Tree::Assertion(Assertion::Start), ..] = items[..] {
            return Self { is_anchored: true, ..Self::default() };
        }
        let literals = literal_runs(&items, encoding);
        let finder = |literal: &Vec<u8>| Box::new(Finder::new(literal).into_owned());
        let prefix = Some(&literals[0]).filter(|prefix| prefix.len() > 1);
        let longest = literals.iter().rev().max_by_key(|literal| literal.len());
        let opening = if prefix.is_none() { Opening::new(tree, encoding) } else { None };
        let known_length = if opening.is_some() || prefix.is_some() { literals[0].len().max(1) } else { 0 };
        Self {
            is_anchored: false,
            prefix: prefix.map(finder),
            is_literal: literals.len() == 1,
            required: longest.filter(|literal| literal.len() > known_length).map(finder),
            opening: opening.map(Box::new),
        }
    }

    /// Whether a match can start only at offset 0.
    pub fn is_anchored(&self) -> bool {
        self.is_anchored
    }

    #[inline(always)]
    pub fn whole_literal(&self) -> Option<&Finder<'static>> {
        self.prefix.as_deref().filter(|_| self.is_literal)
    }

    #[inline(always)]
    pub fn may_match(&self, subject: &[u8], from: usize) -> bool {
        match &self.required {
            Some(required) => required.find(&subject[from..]).is_some(),
            None => from == 0 || !self.is_anchored,
        }
    }

    /// The first offset, from the character boundary `from` on, at which a match could start.
    #[inline(always)]
    pub fn next_start(&self, subject: &[u8], from: usize) -> Option<usize> {
        match (&self.opening, &self.prefix) {
            (Some(opening), _) => opening.find(subject, from),
            (None, Some(prefix)) => prefix.find(&subject[from..]).map(|offset| from + offset),
            (None, None) => Some(from),
        }
    }
}

/// The literal text before, between and after the other items. Some of the runs may be empty.
fn literal_runs(items: &[&Tree], encoding: Encoding) -> Vec<Vec<u8>> {
    let (mut runs, mut run) = (Vec::new(), Vec::new());
    for item in items {
        match item {
            Tree::Character(character) => encoding.encode(*character, &mut run),
            _ => runs.push(std::mem::take(&mut run)),
        }
    }
    runs.push(run);
    runs
}

impl Opening {
    /// `None` if a match may be empty.
    fn new(tree: &Tree, encoding: Encoding) -> Option<Self> {
        let mut sketch = Sketch { bytes: [[false; 256]; CHECKED], known: CHECKED, encoding };
        let ends = sketch.add(tree, 1);
        let shortest_match = ends.trailing_zeros() as usize;
        let (first, following) = sketch.bytes[..sketch.known.min(shortest_match)].split_first()?;
        Some(Self { first: ByteSet::new(*first), following: following.to_vec() })
    }

    #[inline(always)]
    fn find(&self, subject: &[u8], from: usize) -> Option<usize> {
        let allows = |set: &[bool; 256], offset: usize| subject.get(offset).is_some_and(|&byte| set[usize::from(byte)]);
        self.first.find(subject, from, |start| match &self.following[..] {
            [] => true,
            [second] => allows(second, start + 1),
            [second, third, ..] => allows(second, start + 1) & allows(third, start + 2),
        })
    }
}

/// An `Opening` in the making.
struct Sketch {
    bytes: [[bool; 256]; CHECKED],
    /// Beyond a character of unknown length, nothing can be said.
    known: usize,
    encoding: Encoding,
}

impl Sketch {
    /// Adds `tree` at each offset that is a bit of `starts`, and returns the offsets where it may end.
    fn add(&mut self, tree: &Tree, starts: u8) -> u8 {
        match tree {
            _ if starts == 0 => 0,
            Tree::Character(character) => self.add_set(&CharacterSet::of(*character), starts),
            Tree::Set(set) => self.add_set(set, starts),
            Tree::Repeat { item, least, most } => {
                // A later round may start at any later offset. Assuming so keeps this to one visit.
                let is_repeated = most.is_none_or(|most| most > 1);
                let from_first_on = (starts | starts.wrapping_neg()) & ((1 << CHECKED) - 1);
                let after = self.add(item, if is_repeated { from_first_on } else { starts });
                if *least == 0 { after | starts } else { after }
            }
            Tree::Alternation(branches) => branches.iter().fold(0, |ends, branch| ends | self.add(branch, starts)),
            _ => tree.children().iter().fold(starts, |starts, item| self.add(item, starts)),
        }
    }

    #[inline(never)]
    fn add_set(&mut self, set: &CharacterSet, starts: u8) -> u8 {
        let members = set.first_bytes(self.encoding);
        for offset in (0..CHECKED).filter(|offset| starts >> offset & 1 != 0) {
            for (is_allowed, is_member) in self.bytes[offset].iter_mut().zip(members) {
                *is_allowed |= is_member;
            }
            if set.is_wide(self.encoding) {
                self.known = self.known.min(offset + 1);
            }
        }
        starts << 1 & ((1 << CHECKED) - 1)
    }
}
