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
    /// Every match starts with one of these.
    first_bytes: Option<Box<ByteSet>>,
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
        let mut first_bytes = [false; 256];
        let is_start_known = prefix.is_none() && !add_first_bytes(tree, encoding, &mut first_bytes);
        let known_length = if is_start_known || prefix.is_some() { literals[0].len().max(1) } else { 0 };
        Self {
            is_anchored: false,
            prefix: prefix.map(finder),
            is_literal: literals.len() == 1,
            required: longest.filter(|literal| literal.len() > known_length).map(finder),
            first_bytes: is_start_known.then(|| Box::new(ByteSet::new(first_bytes))),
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
        match (&self.first_bytes, &self.prefix) {
            (Some(first_bytes), _) => first_bytes.find(subject, from),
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

/// Adds the bytes that a match may start with, and says whether it may be empty instead.
fn add_first_bytes(tree: &Tree, encoding: Encoding, bytes: &mut [bool; 256]) -> bool {
    let mut add = |set: &CharacterSet| {
        bytes.iter_mut().zip(set.first_bytes(encoding)).for_each(|(byte, is_member)| *byte |= is_member);
        false
    };
    match tree {
        Tree::Character(character) => add(&CharacterSet::of(*character)),
        Tree::Set(set) => add(set),
        Tree::Repeat { item, least, .. } => add_first_bytes(item, encoding, bytes) || *least == 0,
        Tree::Alternation(branches) => {
            branches.iter().filter(|branch| add_first_bytes(branch, encoding, bytes)).count() > 0
        }
        _ => tree.children().iter().all(|item| add_first_bytes(item, encoding, bytes)),
    }
}
