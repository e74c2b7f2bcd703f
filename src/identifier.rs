//! The names of a program's variables and functions, and maps from them.

use std::fmt::{self, Debug, Display, Formatter};
use std::ops::{Deref, Index};

use crate::sort::stable_sort;
use crate::sys::arena;

/// A `str` of one word that is free to copy. Its text is never freed, so a name is made one only once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Identifier(&'static &'static str);

impl Identifier {
    pub fn new(text: &str) -> Self {
        Self(arena::keep(arena::keep_str(text)))
    }

    pub const fn of_static(text: &'static &'static str) -> Self {
        Self(text)
    }

    pub fn as_str(self) -> &'static str {
        self.0
    }
}

impl Deref for Identifier {
    type Target = str;

    fn deref(&self) -> &str {
        self.0
    }
}

impl PartialEq<&str> for Identifier {
    fn eq(&self, other: &&str) -> bool {
        self.0 == other
    }
}

impl Display for Identifier {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        formatter.pad(self)
    }
}

impl Debug for Identifier {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        Debug::fmt(self.0, formatter)
    }
}

/// A map that keeps its entries in the order in which they came.
pub struct NameMap<V> {
    names: NameSet,
    values: Vec<V>,
}

impl<V> Default for NameMap<V> {
    fn default() -> Self {
        Self { names: NameSet::default(), values: Vec::new() }
    }
}

impl<V> NameMap<V> {
    /// Adds an entry for a name that has none yet.
    pub fn add(&mut self, name: Identifier, value: V) {
        self.names.add(name);
        self.values.push(value);
    }

    pub fn get(&self, name: &str) -> Option<&V> {
        self.values.get(self.names.index_of(name)?)
    }

    pub fn get_mut(&mut self, name: &str) -> Option<&mut V> {
        self.values.get_mut(self.names.index_of(name)?)
    }

    pub fn contains_key(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Identifier, &V)> {
        self.names.all.iter().copied().zip(&self.values)
    }

    pub fn keys(&self) -> &NameSet {
        &self.names
    }

    pub fn values(&self) -> &[V] {
        &self.values
    }

    pub fn values_mut(&mut self) -> &mut [V] {
        &mut self.values
    }
}

impl<V> Index<&str> for NameMap<V> {
    type Output = V;

    fn index(&self, name: &str) -> &V {
        self.get(name).expect("the name has been added")
    }
}

/// A hash table with linear probing. The standard one would cost every launch a system call for its seed.
#[derive(Clone, Default)]
pub struct NameSet {
    all: Vec<Identifier>,
    /// Indices into `all`, or [`VACANT`]. Their count is a power of two, and at least half of them are vacant.
    buckets: Vec<u32>,
}

const VACANT: u32 = u32::MAX;

impl NameSet {
    pub fn contains(&self, name: &str) -> bool {
        self.index_of(name).is_some()
    }

    /// In the order in which they came.
    pub fn iter(&self) -> impl Iterator<Item = &'static str> {
        self.all.iter().map(|name| name.as_str())
    }

    pub fn sorted(&self) -> Vec<&'static str> {
        let mut names = Vec::from_iter(self.iter());
        stable_sort(&mut names, Ord::cmp);
        names
    }

    fn index_of(&self, name: &str) -> Option<usize> {
        let mask = self.buckets.len().checked_sub(1)?;
        let mut bucket = hash(name);
        loop {
            let index = self.buckets[bucket & mask] as usize;
            // A vacant bucket ends the search.
            if *self.all.get(index)? == name {
                return Some(index);
            }
            bucket = bucket.wrapping_add(1);
        }
    }

    fn add(&mut self, name: Identifier) {
        let mut indexed = self.all.len();
        self.all.push(name);
        if 2 * self.all.len() > self.buckets.len() {
            self.buckets = vec![VACANT; (2 * self.buckets.len()).max(16)];
            indexed = 0;
        }
        let mask = self.buckets.len() - 1;
        for index in indexed..self.all.len() {
            let mut bucket = hash(&self.all[index]);
            while self.buckets[bucket & mask] != VACANT {
                bucket = bucket.wrapping_add(1);
            }
            self.buckets[bucket & mask] = index as u32;
        }
    }
}

/// The seed is an address, which differs from run to run, so that no set of names always collides.
fn hash(name: &str) -> usize {
    static SEED: u8 = 0;
    // The two halves of a product together depend on every bit.
    let mix = |word: u64| {
        let product = u128::from(word) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    };
    let (words, rest) = name.as_bytes().as_chunks();
    let mut state = (&raw const SEED).addr() as u64;
    for &word in words {
        state = mix(state ^ u64::from_le_bytes(word));
    }
    let last = rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
    mix(mix(state ^ last)) as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sort::set_of;

    #[test]
    fn a_map_finds_each_name_and_keeps_their_order() {
        let names = Vec::from_iter((0..1000).map(|number| format!("v{}", number * 7 % 1000)));
        let mut map = NameMap::default();
        for (index, name) in names.iter().enumerate() {
            assert!(!map.contains_key(name));
            map.add(Identifier::new(name), index);
        }
        assert!(names.iter().enumerate().all(|(index, name)| map[name] == index));
        assert_eq!(Vec::from_iter(map.keys().iter()), names);
        assert_eq!(map.keys().sorted(), Vec::from_iter(set_of(map.keys().iter())));
    }

    #[test]
    fn numbered_names_spread_over_the_buckets() {
        for prefix in ["v", "name", "a_long_prefix_"] {
            let buckets = set_of((0..4096).map(|number| hash(&format!("{prefix}{number}")) % 4096));
            // By chance alone, 63% of them are used.
            assert!(buckets.len() > 2300, "{prefix}: {}", buckets.len());
        }
    }
}
