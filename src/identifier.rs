//! The names of a program's variables and functions, and maps from them.

use std::borrow::Borrow;
use std::collections::HashMap;
use std::fmt::{self, Debug, Display, Formatter};
use std::hash::{BuildHasher, Hasher};
use std::ops::{Deref, Index};

use crate::sort::stable_sort;
use crate::sys::arena;

/// A `str` of one word that is free to copy. Its text is never freed, so only names in the program become one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Identifier(&'static &'static str);

impl Identifier {
    pub fn new(text: &str) -> Self {
        Self(arena::keep(arena::keep_str(text)))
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

impl Borrow<str> for Identifier {
    fn borrow(&self) -> &str {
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
    entries: Vec<(Identifier, V)>,
    /// The index of each entry. Its type does not depend on `V`, so that all maps share its code.
    indices: HashMap<Identifier, usize, NameHasher>,
}

impl<V> Default for NameMap<V> {
    fn default() -> Self {
        Self { entries: Vec::new(), indices: HashMap::default() }
    }
}

impl<V> NameMap<V> {
    /// Adds an entry for a name that has none yet.
    pub fn add(&mut self, name: Identifier, value: V) {
        self.indices.insert(name, self.entries.len());
        self.entries.push((name, value));
    }

    pub fn get(&self, name: &str) -> Option<&V> {
        self.indices.get(name).map(|&index| &self.entries[index].1)
    }

    pub fn get_mut(&mut self, name: &str) -> Option<&mut V> {
        self.indices.get(name).map(|&index| &mut self.entries[index].1)
    }

    pub fn contains_key(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &(Identifier, V)> {
        self.entries.iter()
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.entries.iter().map(|(name, _)| name.as_str())
    }

    pub fn sorted_names(&self) -> Vec<&'static str> {
        let mut names = Vec::from_iter(self.names());
        stable_sort(&mut names, Ord::cmp);
        names
    }

    pub fn values(&self) -> impl Iterator<Item = &V> {
        self.entries.iter().map(|(_, value)| value)
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut V> {
        self.entries.iter_mut().map(|(_, value)| value)
    }
}

impl<V> Index<&str> for NameMap<V> {
    type Output = V;

    fn index(&self, name: &str) -> &V {
        self.get(name).expect("the name has been added")
    }
}

/// A quick hash for short strings. The standard one would cost every launch a system call for its seed.
#[derive(Clone, Copy)]
struct NameHasher(u64);

/// The seed is an address, which differs from run to run, so that no set of names always collides.
impl Default for NameHasher {
    fn default() -> Self {
        static ANCHOR: u8 = 0;
        Self((&raw const ANCHOR).addr() as u64)
    }
}

impl BuildHasher for NameHasher {
    type Hasher = Self;

    fn build_hasher(&self) -> Self {
        *self
    }
}

impl Hasher for NameHasher {
    fn write(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            // The low bits of a product depend on little, so the rotation brings high ones down.
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26);
        }
    }

    fn finish(&self) -> u64 {
        self.0
    }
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
        assert_eq!(Vec::from_iter(map.names()), names);
        assert_eq!(map.sorted_names(), Vec::from_iter(set_of(map.names())));
    }

    #[test]
    fn numbered_names_spread_over_the_low_and_the_high_bits_of_the_hash() {
        let hashes = Vec::from_iter((0..4096).map(|number| NameHasher(1).hash_one(format!("name{number}"))));
        // By chance alone, 63% of the buckets are used.
        assert!(set_of(hashes.iter().map(|hash| hash % 4096)).len() > 2300);
        assert!(set_of(hashes.iter().map(|hash| hash >> 52)).len() > 2300);
    }
}
