//! Prefilters, which skip the offsets at which no match can start.

use memchr::memmem::Finder;

use super::facts::Facts;
use crate::regex::set::CharacterSet;
use crate::regex::tree::{Assertion, Tree};
use crate::text::Encoding;
use crate::text::byte_set::{ByteSet, Members};
use crate::text::teddy::{Tables, Teddy, WIDTH};

#[derive(Default)]
pub struct Prefilter {
    /// Every match starts with this.
    prefix: Option<Box<Finder<'static>>>,
    /// The prefix is the whole expression.
    is_literal: bool,
    /// Every match holds this, which is rarer than its start.
    required: Option<Box<Finder<'static>>>,
    /// The first bytes of every match that does not depend on `^`.
    teddy: Option<Box<Teddy>>,
}

impl Prefilter {
    pub fn new(tree: &Tree, facts: &Facts, encoding: Encoding) -> Self {
        // A search for bytes could stop at a trail byte.
        if facts.is_anchored() || encoding == Encoding::Multibyte {
            return Self::default();
        }
        let literals = literal_runs(&tree.items(), encoding);
        let is_literal = literals.len() == 1;
        let finder = |literal: &Vec<u8>| Box::new(Finder::new(literal).into_owned());
        let prefix = Some(&literals[0]).filter(|prefix| prefix.len() > if is_literal { 1 } else { WIDTH });
        let longest = literals.iter().rev().max_by_key(|literal| literal.len());
        let teddy = if prefix.is_none() { teddy(tree, facts, encoding) } else { None };
        let known_length = if teddy.is_some() || prefix.is_some() { literals[0].len().max(1) } else { 0 };
        Self {
            prefix: prefix.map(finder),
            is_literal,
            required: longest.filter(|literal| literal.len() > known_length).map(finder),
            teddy,
        }
    }

    #[inline(always)]
    pub fn whole_literal(&self) -> Option<&Finder<'static>> {
        self.prefix.as_deref().filter(|_| self.is_literal)
    }

    /// The first bytes of the matches that do not depend on `^`, if no more than that is known.
    #[inline]
    pub fn only_first_bytes(&self) -> Option<&ByteSet> {
        self.teddy.as_ref().filter(|_| self.required.is_none())?.as_byte_set()
    }

    #[inline(always)]
    pub fn may_match(&self, subject: &[u8], from: usize) -> bool {
        self.required.as_ref().is_none_or(|required| required.find(&subject[from..]).is_some())
    }

    /// The first offset, from the character boundary `from` on, at which a match could start without `^`.
    #[inline(never)]
    pub fn next_start(&self, subject: &[u8], from: usize) -> Option<usize> {
        self.next_start_inline(subject, from)
    }

    #[inline(always)]
    pub fn next_start_inline(&self, subject: &[u8], from: usize) -> Option<usize> {
        match (&self.teddy, &self.prefix) {
            (Some(teddy), _) => teddy.find_inline(subject, from),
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

/// A Teddy searcher for the first bytes of a match. `None` if a match may be empty.
fn teddy(tree: &Tree, facts: &Facts, encoding: Encoding) -> Option<Box<Teddy>> {
    let mut builder =
        TeddyBuilder { tables: Tables::default(), known: WIDTH, buckets: u8::MAX, may_divide: true, encoding };
    let ends = builder.add(tree, 1);
    let width = builder.known.min(facts.shortest.max(ends.trailing_zeros() as usize));
    (width > 0).then(|| Box::new(Teddy::new(builder.tables, width)))
}

/// Builds the tables of a [`Teddy`] from the first bytes of an expression.
struct TeddyBuilder {
    tables: Tables,
    /// How many leading bytes are known. Nothing is known beyond a character of unknown length.
    known: usize,
    /// The buckets to which the subexpression being added belongs.
    buckets: u8,
    /// One alternation, which a match passes at most once, may give each branch a bucket of its own.
    may_divide: bool,
    encoding: Encoding,
}

const ALL_OFFSETS: u8 = (1 << WIDTH) - 1;

impl TeddyBuilder {
    /// Adds `tree` at each offset that is a bit of `starts`, and returns the offsets where it may end.
    fn add(&mut self, tree: &Tree, starts: u8) -> u8 {
        match tree {
            _ if starts == 0 => 0,
            Tree::Assertion(Assertion::Start) => 0,
            Tree::Character(character) => {
                let mut bytes = Vec::new();
                self.encoding.encode(*character, &mut bytes);
                bytes.iter().fold(starts, |starts, &byte| self.add_byte(Members::of(&[byte]), starts))
            }
            Tree::Set(set) if set.is_wide(self.encoding) => self.add_wide_set(set, starts),
            Tree::Set(set) => self.add_byte(set.single_bytes(self.encoding), starts),
            Tree::Repeat { item, least, most } => {
                // A later round may start at any later offset. Assuming so keeps this to one visit.
                let is_repeated = most.is_none_or(|most| most > 1);
                let from_first_on = (starts | starts.wrapping_neg()) & ALL_OFFSETS;
                self.may_divide &= !is_repeated;
                let after = self.add(item, if is_repeated { from_first_on } else { starts });
                if *least == 0 { after | starts } else { after }
            }
            Tree::Alternation(branches) => {
                let (divides, outer, mut ends) = (std::mem::take(&mut self.may_divide), self.buckets, 0);
                for (index, branch) in branches.iter().enumerate() {
                    self.buckets = if divides { 1 << (index % 8) } else { outer };
                    ends |= self.add(branch, starts);
                }
                self.buckets = outer;
                ends
            }
            _ => tree.children().iter().fold(starts, |starts, item| self.add(item, starts)),
        }
    }

    #[inline(never)]
    fn add_wide_set(&mut self, set: &CharacterSet, starts: u8) -> u8 {
        let Some(characters) = set.few_wide_members() else {
            self.known = self.known.min(starts.trailing_zeros() as usize + 1);
            return self.add_byte(set.first_bytes(self.encoding), starts);
        };
        let ascii = set.single_bytes(self.encoding);
        let mut ends = if ascii == Members::default() { 0 } else { self.add_byte(ascii, starts) };
        for character in characters {
            ends |= self.add(&Tree::Character(character), starts);
        }
        ends
    }

    #[inline(never)]
    fn add_byte(&mut self, members: Members, starts: u8) -> u8 {
        for offset in (0..WIDTH).filter(|offset| starts >> offset & 1 != 0) {
            self.tables.allow(offset, members, self.buckets);
        }
        starts << 1 & ALL_OFFSETS
    }
}
