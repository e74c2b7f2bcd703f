//! A hash table that keeps its entries in the order of insertion.
//!
//! The entries lie in one vector. A removed entry leaves a vacant place, so positions hold until
//! `compact` is called. The index is searched by linear probing; each bucket holds an entry's hash
//! beside its position, so that neither a miss nor growing touches the entries.

use std::sync::LazyLock;

use super::Key;
use crate::sys::{allocator, random};

/// Random, so that no input can be made to collide. The order of entries does not depend on them.
static SEEDS: LazyLock<[u64; 2]> = LazyLock::new(|| [random::entropy(), random::entropy()]);

#[derive(Clone, Copy, Default)]
struct Bucket {
    hash: u32,
    /// The entry's position plus one, or 0 in an empty bucket.
    number: u32,
}

pub struct Table<V> {
    entries: Vec<(Key, Option<V>)>,
    /// A power of two of them, at most five eighths full; none until the first insertion.
    buckets: Vec<Bucket>,
    seeds: [u64; 2],
    length: usize,
    /// Every place before this one is vacant.
    first_position: usize,
}

impl<V> Default for Table<V> {
    fn default() -> Self {
        Self { entries: Vec::new(), buckets: Vec::new(), seeds: [0; 2], length: 0, first_position: 0 }
    }
}

impl<V> Table<V> {
    #[inline]
    pub fn len(&self) -> usize {
        self.length
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// The positions outside which there is no entry.
    pub fn positions(&self) -> std::ops::Range<usize> {
        self.first_position..self.entries.len()
    }

    pub fn at(&self, position: usize) -> Option<(&Key, &V)> {
        self.entries.get(position).and_then(|(key, value)| Some((key, value.as_ref()?)))
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Key, &V)> {
        self.positions().filter_map(|position| self.at(position))
    }

    /// The bucket that holds `key` and the entry's position, or else the empty bucket where it belongs.
    #[inline(always)]
    fn probe(&self, key: &Key, hash: u32) -> Result<(usize, usize), usize> {
        let mask = self.buckets.len().wrapping_sub(1);
        let mut index = hash as usize & mask;
        while let Some(bucket) = self.buckets.get(index).filter(|bucket| bucket.number != 0) {
            let position = bucket.number as usize - 1;
            if bucket.hash == hash && self.entries[position].0 == *key {
                return Ok((index, position));
            }
            index = (index + 1) & mask;
        }
        Err(index)
    }

    #[inline]
    pub fn get(&self, key: &Key) -> Option<&V> {
        self.entries[self.probe(key, key.hash(self.seeds)).ok()?.1].1.as_ref()
    }

    /// The value of `key`, which `make` supplies if there is none yet.
    #[inline(always)]
    pub fn entry(&mut self, key: Key, make: impl FnOnce() -> V) -> &mut V {
        let hash = key.hash(self.seeds);
        let position = match self.probe(&key, hash) {
            Ok((_, position)) => position,
            Err(index) => self.add(key, hash, index),
        };
        self.entries[position].1.get_or_insert_with(make)
    }

    #[inline(never)]
    fn add(&mut self, key: Key, mut hash: u32, mut index: usize) -> usize {
        // While the index fits the processor's cache, mispredicted probes cost more than room does.
        if self.length >= self.buckets.len() / 8 * if self.buckets.len() < 1 << 14 { 2 } else { 5 } {
            self.seeds = *SEEDS;
            self.rebuild_index((self.buckets.len() * 2).max(16), |number| number);
            hash = key.hash(self.seeds);
            index = self.empty_bucket(hash);
        }
        self.entries.push((key.detached(), None));
        self.length += 1;
        let number = u32::try_from(self.entries.len()).unwrap_or_else(|_| allocator::exhausted());
        self.buckets[index] = Bucket { hash, number };
        self.entries.len() - 1
    }

    fn empty_bucket(&self, hash: u32) -> usize {
        let mask = self.buckets.len() - 1;
        let mut index = hash as usize & mask;
        while self.buckets[index].number != 0 {
            index = (index + 1) & mask;
        }
        index
    }

    fn rebuild_index(&mut self, size: usize, renumber: impl Fn(u32) -> u32) {
        let old = std::mem::replace(&mut self.buckets, vec![Bucket::default(); size]);
        for bucket in old.into_iter().filter(|bucket| bucket.number != 0) {
            let index = self.empty_bucket(bucket.hash);
            self.buckets[index] = Bucket { number: renumber(bucket.number), ..bucket };
        }
    }

    pub fn remove(&mut self, key: &Key) -> Option<V> {
        let (mut hole, position) = self.probe(key, key.hash(self.seeds)).ok()?;
        // Later buckets of the run move back, unless that would put them before their home.
        let mask = self.buckets.len() - 1;
        let mut index = (hole + 1) & mask;
        while self.buckets[index].number != 0 {
            if index.wrapping_sub(self.buckets[index].hash as usize) & mask >= index.wrapping_sub(hole) & mask {
                self.buckets[hole] = self.buckets[index];
                hole = index;
            }
            index = (index + 1) & mask;
        }
        self.buckets[hole] = Bucket::default();
        self.length -= 1;
        let (_, value) = std::mem::replace(&mut self.entries[position], (Key::VACANT, None));
        self.first_position +=
            self.entries[self.first_position..].iter().take_while(|(key, _)| key.is_vacant()).count();
        value
    }

    /// Closes the vacant places once they outnumber the entries. Positions then change.
    pub fn compact(&mut self) {
        if self.entries.len() <= 2 * self.length + 16 {
            return;
        }
        let mut kept = 0;
        let counted = self.entries.iter().map(|(key, _)| {
            kept += u32::from(!key.is_vacant());
            kept
        });
        let numbers: Vec<u32> = counted.collect();
        self.entries.retain(|(key, _)| !key.is_vacant());
        self.entries.shrink_to(4 * self.length + 32);
        self.first_position = 0;
        self.rebuild_index((2 * self.length + 8).next_power_of_two(), |number| numbers[number as usize - 1]);
    }

    /// Takes time in proportion to the entries, not to the largest size that the table once had.
    pub fn clear(&mut self) {
        if self.buckets.len() > 16 * self.entries.len() + 64 {
            *self = Self::default();
        } else if !self.entries.is_empty() {
            self.entries.clear();
            self.buckets.fill(Bucket::default());
            (self.length, self.first_position) = (0, 0);
        }
    }
}
