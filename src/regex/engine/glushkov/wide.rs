//! The positions that match a character beyond ASCII, in UTF-8.

use std::cell::{Cell, OnceCell};

use super::Bits;
use crate::regex::set::CharacterSet;
use crate::text::{Character, Encoding, utf8};

/// Most alphabets fit, with no two letters in one entry.
const CACHE_SIZE: usize = 256;

type Cache = [Cell<(Character, Bits)>; CACHE_SIZE];

#[derive(Default)]
pub struct WideSets {
    /// The sets that have characters beyond ASCII, and where they stand.
    sets: Vec<(Bits, CharacterSet)>,
    /// The positions of the characters last seen, by their low bits. An entry lasts until another takes its place.
    cache: OnceCell<Box<Cache>>,
}

impl WideSets {
    pub fn add(&mut self, position: Bits, set: &CharacterSet) {
        match self.sets.iter_mut().find(|(_, known)| known == set) {
            Some((bits, _)) => *bits |= position,
            None => self.sets.push((position, set.clone())),
        }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.sets.is_empty()
    }

    /// Those of the `candidates` that match a character beyond ASCII, if they are the same for every such character.
    pub fn of_every(&self, candidates: Bits) -> Option<Bits> {
        let mut positions = 0;
        for (bits, set) in self.sets.iter().filter(|(bits, _)| bits & candidates != 0) {
            if !(set.is_negated() && set.ranges().is_empty() && set.kinds().is_empty()) {
                return None;
            }
            positions |= bits & candidates;
        }
        Some(positions)
    }

    /// The positions that match the first character of `rest`, which is not ASCII, and its length.
    #[inline(always)]
    pub fn of_first(&self, rest: &[u8]) -> (Bits, usize) {
        let (character, length) = utf8::decode(rest);
        (self.of(character), length)
    }

    #[inline(always)]
    pub fn of(&self, character: Character) -> Bits {
        match self.cache.get().map(|cache| cache[character as usize % CACHE_SIZE].get()) {
            Some((known, positions)) if known == character => positions,
            _ => self.look_up(character),
        }
    }

    #[cold]
    #[inline(never)]
    fn look_up(&self, character: Character) -> Bits {
        let mut positions = 0;
        for (bits, set) in &self.sets {
            if set.contains(character, Encoding::Utf8) {
                positions |= bits;
            }
        }
        let cache = self.cache.get_or_init(|| Box::new([const { Cell::new((0, 0)) }; CACHE_SIZE]));
        cache[character as usize % CACHE_SIZE].set((character, positions));
        positions
    }
}
