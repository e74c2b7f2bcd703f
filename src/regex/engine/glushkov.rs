//! Matching a small expression with one bit for each of its *positions*: its characters and sets.
//!
//! This is Glushkov's automaton. A state is the positions that the last character matched, so a step
//! is a few operations on one word, no state is ever built, and no subject can make it thrash. It costs
//! next to nothing to compile. `^` and `$` take no position: they only decide which positions may be
//! first and last, and whether the empty string matches.

mod wide;
mod words;

use std::cell::OnceCell;

pub use words::WordGlushkov;

use crate::regex::tree::{Assertion, Tree};
use crate::regex::{Attempt, Goal};
use crate::text::byte_set::{ByteSet, Members};
use crate::text::scan::{LANE, take_lowest};
use crate::text::{Encoding, utf8};
use wide::WideSets;

/// A set of positions.
type Bits = u64;

const MOST_POSITIONS: usize = Bits::BITS as usize;

pub struct Glushkov {
    /// The positions that match each byte. In UTF-8, none match a byte beyond ASCII.
    of_byte: [Bits; 256],
    wide: WideSets,
    whole: Part,
    positions: Vec<Position>,
    /// The positions that the next position may follow, those that may follow themselves, and those with other
    /// followers.
    steps: Bits,
    loops: Bits,
    jumps: Bits,
    /// Assertions take positions of their own, as [`WordGlushkov`] needs.
    has_assertion_positions: bool,
}

#[derive(Default)]
struct Position {
    followers: Bits,
    leaders: Bits,
    /// What must hold, if the position takes no character.
    assertion: Option<Assertion>,
    /// For a loop: the first state seen to stay as it is with this as its last position, and the bytes that lead out.
    exits: OnceCell<Box<(Bits, ByteSet)>>,
}

/// How a part of the expression begins and ends.
#[derive(Clone, Copy, Default)]
struct Part {
    first: Bits,
    /// As `first`, where `^` holds.
    first_at_start: Bits,
    last: Bits,
    /// As `last`, where `$` holds.
    last_at_end: Bits,
    /// The places where it matches the empty string. The number of each bit has a 1 for `^` and a 2 for `$`.
    empty: u8,
}

impl Part {
    const EMPTY: Self = Self { first: 0, first_at_start: 0, last: 0, last_at_end: 0, empty: 0b1111 };

    #[inline(always)]
    fn is_empty_at(&self, is_start: bool, is_end: bool) -> bool {
        self.empty >> (u8::from(is_start) + 2 * u8::from(is_end)) & 1 != 0
    }

    fn or(self, other: Self) -> Self {
        Self {
            first: self.first | other.first,
            first_at_start: self.first_at_start | other.first_at_start,
            last: self.last | other.last,
            last_at_end: self.last_at_end | other.last_at_end,
            empty: self.empty | other.empty,
        }
    }

    fn then(self, next: Self) -> Self {
        let only_if = |holds: bool, bits: Bits| if holds { bits } else { 0 };
        Self {
            first: self.first | only_if(self.is_empty_at(false, false), next.first),
            first_at_start: self.first_at_start | only_if(self.is_empty_at(true, false), next.first_at_start),
            last: next.last | only_if(next.is_empty_at(false, false), self.last),
            last_at_end: next.last_at_end | only_if(next.is_empty_at(false, true), self.last_at_end),
            empty: self.empty & next.empty,
        }
    }
}

/// Building.
impl Glushkov {
    /// `None` if the expression is too large, or has word boundaries.
    pub fn new(tree: &Tree, encoding: Encoding) -> Option<Box<Self>> {
        Self::build(tree, encoding, false)
    }

    fn build(tree: &Tree, encoding: Encoding, has_assertion_positions: bool) -> Option<Box<Self>> {
        // This automaton takes every ASCII byte for a character, but in GBK and its like one may be a trail byte.
        if encoding == Encoding::Multibyte {
            return None;
        }
        let mut own = Box::new(Self {
            of_byte: [0; 256],
            wide: WideSets::default(),
            whole: Part::EMPTY,
            positions: Vec::new(),
            steps: 0,
            loops: 0,
            jumps: 0,
            has_assertion_positions,
        });
        own.whole = own.add(tree, encoding)?;
        for (index, position) in own.positions.iter().enumerate() {
            let bit = 1 << index;
            own.steps |= position.followers >> 1 & bit;
            own.loops |= position.followers & bit;
            if position.followers & !(bit | bit << 1) != 0 {
                own.jumps |= bit;
            }
        }
        Some(own)
    }

    fn add(&mut self, tree: &Tree, encoding: Encoding) -> Option<Part> {
        match tree {
            Tree::Character(_) | Tree::Set(_) => self.add_position(tree, encoding),
            Tree::Assertion(_) if self.has_assertion_positions => self.add_position(tree, encoding),
            Tree::Assertion(Assertion::Start) => Some(Part { empty: 0b1010, ..Part::EMPTY }),
            Tree::Assertion(Assertion::End) => Some(Part { empty: 0b1100, ..Part::EMPTY }),
            Tree::Assertion(_) => None,
            Tree::Repeat { item, least, most } => self.add_repeat(item, *least, *most, encoding),
            Tree::Shortest(repeat) => self.add(repeat, encoding),
            Tree::Alternation(branches) => {
                branches.iter().try_fold(Part::default(), |part, branch| Some(part.or(self.add(branch, encoding)?)))
            }
            Tree::Group(..) | Tree::Concatenation(_) => tree.children().iter().try_fold(Part::EMPTY, |part, item| {
                let next = self.add(item, encoding)?;
                self.link(part.last, next.first);
                Some(part.then(next))
            }),
        }
    }

    #[inline(never)]
    fn add_position(&mut self, tree: &Tree, encoding: Encoding) -> Option<Part> {
        if self.positions.len() == MOST_POSITIONS {
            return None;
        }
        let bit = 1 << self.positions.len();
        let assertion = if let Tree::Assertion(assertion) = *tree { Some(assertion) } else { None };
        self.positions.push(Position { assertion, ..Position::default() });
        if let Tree::Character(byte @ ..0x80) = *tree {
            self.of_byte[byte as usize] |= bit;
        } else if let Some(set) = tree.as_set() {
            for run in set.single_bytes(encoding).runs() {
                self.of_byte[run].iter_mut().for_each(|bits| *bits |= bit);
            }
            if set.is_wide(encoding) {
                self.wide.add(bit, &set);
            }
        }
        Some(Part { first: bit, first_at_start: bit, last: bit, last_at_end: bit, empty: 0 })
    }

    /// Unrolls an interval. Each copy of `item` follows only the one before it, and the repeat may end before any
    /// optional copy.
    fn add_repeat(&mut self, item: &Tree, least: u32, most: Option<u32>, encoding: Encoding) -> Option<Part> {
        let rounds = most.unwrap_or(least.max(1));
        let mut so_far = Part::EMPTY;
        let mut whole = if least == 0 { Part::EMPTY } else { Part::default() };
        for round in 1..=rounds {
            let next = self.add(item, encoding)?;
            self.link(so_far.last, next.first);
            if most.is_none() && round == rounds {
                self.link(next.last, next.first);
            }
            so_far = so_far.then(next);
            if round >= least {
                whole = whole.or(so_far);
            }
        }
        Some(whole)
    }

    fn link(&mut self, leaders: Bits, followers: Bits) {
        for index in each(leaders) {
            self.positions[index].followers |= followers;
        }
        for index in each(followers) {
            self.positions[index].leaders |= leaders;
        }
    }
}

#[inline(always)]
fn each(mut bits: Bits) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || (bits != 0).then(|| take_lowest(&mut bits)))
}

/// Matching.
impl Glushkov {
    #[inline(always)]
    fn followers(&self, state: Bits) -> Bits {
        let mut followers = (state & self.steps) << 1 | state & self.loops;
        for index in each(state & self.jumps) {
            followers |= self.positions[index].followers;
        }
        followers
    }

    /// Those of the `candidates` that match the character at `offset`, and its length.
    #[inline(always)]
    fn step(&self, candidates: Bits, subject: &[u8], offset: usize) -> (Bits, usize) {
        let state = candidates & self.of_byte[usize::from(subject[offset])];
        if state != 0 || subject[offset].is_ascii() || self.wide.is_empty() {
            return (state, 1);
        }
        self.step_beyond_ascii(candidates, &subject[offset..])
    }

    #[cold]
    #[inline(never)]
    fn step_beyond_ascii(&self, candidates: Bits, rest: &[u8]) -> (Bits, usize) {
        let (positions, length) = self.wide.of_first(rest);
        (candidates & positions, length)
    }

    /// Passes over text that is mostly beyond ASCII, as far as no match can start there. `offset` must not be 0.
    #[inline(never)]
    pub fn next_start(&self, subject: &[u8], mut offset: usize) -> usize {
        /// After so many bytes of ASCII in a row, a vector search is likely to be faster.
        const LONGEST_GAP: usize = 4;
        if self.wide.is_empty() || self.whole.is_empty_at(false, false) {
            return offset;
        }
        let mut limit = offset + LONGEST_GAP;
        while offset < limit
            && let Some(&byte) = subject.get(offset)
        {
            let (positions, length) = if byte.is_ascii() {
                (self.of_byte[usize::from(byte)], 1)
            } else {
                self.wide.of_first(&subject[offset..])
            };
            if positions & self.whole.first != 0 {
                break;
            }
            offset += length;
            if length > 1 {
                limit = offset + LONGEST_GAP;
            }
        }
        offset
    }

    #[inline(always)]
    pub fn attempt(&self, subject: &[u8], start: usize, goal: Goal) -> Attempt {
        let whole = &self.whole;
        let mut candidates = if start == 0 { whole.first_at_start } else { whole.first };
        let is_empty = whole.empty != 0 && whole.is_empty_at(start == 0, start == subject.len());
        let (mut offset, mut end, mut resume) = (start, is_empty.then_some(start), start);
        while offset < subject.len() {
            let (state, length) = self.step(candidates, subject, offset);
            if state == 0 {
                break;
            }
            offset += length;
            candidates = self.followers(state);
            if state & self.loops != 0 && (goal == Goal::LongestMatch || state & whole.last == 0) {
                // An attempt that started inside this first run would have no candidate that this attempt lacks.
                let covers_later_starts = offset == start + length && whole.first & !candidates == 0;
                offset = match length {
                    1 => self.end_of_run(state, candidates, subject, offset),
                    _ => self.end_of_wide_run(state, candidates, subject, offset),
                };
                if covers_later_starts {
                    resume = offset;
                }
            }
            if state & whole.last_at_end != 0 && (state & whole.last != 0 || offset == subject.len()) {
                end = Some(offset);
                if goal == Goal::AnyMatch {
                    break;
                }
            }
        }
        Attempt { end, reach: offset, resume }
    }

    /// Passes over the bytes that leave `state` as it is.
    #[inline(always)]
    fn end_of_run(&self, state: Bits, candidates: Bits, subject: &[u8], mut offset: usize) -> usize {
        let stays = |byte: u8| candidates & self.of_byte[usize::from(byte)] == state;
        // Many runs end at once, as that of ` *` does after a comma and a blank.
        if subject.get(offset).is_none_or(|&byte| !stays(byte)) {
            return offset;
        }
        if subject.len() >= LANE {
            let exits = &self.positions[state.ilog2() as usize].exits;
            let (known, exits) = &**exits.get_or_init(|| self.exits(state, candidates));
            if *known == state {
                return exits.find(subject, offset, |_| true).unwrap_or(subject.len());
            }
        }
        while offset < subject.len() && stays(subject[offset]) {
            offset += 1;
        }
        offset
    }

    /// As `end_of_run`, for characters beyond ASCII.
    #[inline(never)]
    fn end_of_wide_run(&self, state: Bits, candidates: Bits, subject: &[u8], mut offset: usize) -> usize {
        while subject.get(offset).is_some_and(|byte| !byte.is_ascii()) {
            let (positions, length) = self.wide.of_first(&subject[offset..]);
            if candidates & positions != state {
                break;
            }
            offset += length;
        }
        offset
    }

    #[cold]
    fn exits(&self, state: Bits, candidates: Bits) -> Box<(Bits, ByteSet)> {
        let leaves = |bits: &Bits| u64::from(candidates & bits != state);
        let word = |index: usize| self.of_byte[64 * index..][..64].iter().rfold(0, |word, it| word << 1 | leaves(it));
        let mut exits = Members(std::array::from_fn(word));
        // The run then ends only at ASCII, and so never inside a character.
        if self.wide.of_every(candidates) == Some(state) {
            exits.0[2..].fill(0);
        }
        Box::new((state, ByteSet::new(exits)))
    }

    /// Whether a subject of just this byte of ASCII has a match.
    #[inline(always)]
    pub fn matches_byte(&self, byte: u8) -> bool {
        let whole = &self.whole;
        let is_taken = self.of_byte[usize::from(byte)] & whole.first_at_start & whole.last_at_end != 0;
        is_taken || whole.is_empty_at(true, false) || whole.is_empty_at(false, true)
    }

    /// Where the first match ends of all that start at `offset` or later, which must not be 0.
    #[inline(never)]
    pub fn earliest_end(&self, subject: &[u8], mut offset: usize) -> Option<usize> {
        let whole = &self.whole;
        if whole.is_empty_at(false, false) {
            return Some(offset);
        }
        let mut state = 0;
        while offset < subject.len() {
            let length;
            (state, length) = self.step(self.followers(state) | whole.first, subject, offset);
            offset += length;
            if state & whole.last != 0 {
                return Some(offset);
            }
        }
        (state & whole.last_at_end != 0 || whole.is_empty_at(false, true)).then_some(offset)
    }

    /// The earliest offset, from `from` on, at which a match starts that reaches the end of the subject.
    #[inline(always)]
    pub fn start_of_suffix(&self, subject: &[u8], from: usize, goal: Goal) -> Option<usize> {
        let whole = &self.whole;
        let (mut offset, mut candidates) = (subject.len(), whole.last_at_end);
        let mut start = whole.is_empty_at(offset == 0, true).then_some(offset);
        while offset > from && candidates != 0 && (goal == Goal::LongestMatch || start.is_none()) {
            let byte = subject[offset - 1];
            let (state, length) = if byte.is_ascii() || self.wide.is_empty() {
                (candidates & self.of_byte[usize::from(byte)], 1)
            } else {
                let (character, length) = utf8::decode_last(&subject[..offset]);
                (candidates & self.wide.of(character), length)
            };
            offset -= length;
            if state & if offset == 0 { whole.first_at_start } else { whole.first } != 0 {
                start = Some(offset);
            }
            candidates = each(state).fold(0, |leaders, index| leaders | self.positions[index].leaders);
        }
        start
    }
}
