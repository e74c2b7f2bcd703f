//! A hash table that keeps its entries in the order of insertion.
//!
//! The entries lie in one vector. A removed entry leaves a vacant place, so positions hold until
//! the table is compacted. The index is searched by linear probing; each bucket holds an entry's hash
//! beside its position, so that neither a miss nor growing touches the entries. While the
//! keys are integers that lie close together, a [`DenseIndex`] is the index instead.
//!
//! `hashbrown` and `foldhash` could replace the index and the hash, but not the order. In a loop of
//! nothing but look-ups they take 5 to 8% fewer instructions, which is too little for two more crates.

use std::sync::LazyLock;

use super::dense_index::DenseIndex;
use super::key::Key;
use crate::sys::{allocator, random};

/// The seeds of the hash: random, so that no input can be made to collide. The order of entries does not depend on
/// them.
static SEEDS: LazyLock<[u64; 2]> = LazyLock::new(|| [random::entropy(), random::entropy()]);

/// An array that is emptied keeps the capacity for this many elements, as it is likely to be filled again.
pub const KEPT_CAPACITY: usize = 4096;

/// How many keys [`OrderedMap::prefetch`] takes.
pub const PREFETCHED: usize = 32;
/// An index of fewer buckets than this fits the processor's cache.
const CACHED_BUCKETS: usize = 1 << 14;
/// The buckets of a map that saves memory, while it has fewer entries than that. A probe needs an empty one to end at.
const FEWEST_BUCKETS: usize = 4;

#[derive(Clone, Copy, Default)]
struct Bucket {
    hash: u32,
    /// The entry's position plus one, or 0 in an empty bucket.
    number: u32,
}

enum Place<V> {
    Entry(Key, V),
    /// All the places from `start` to `end` are vacant, so that a walk can jump over them. The first
    /// and the last place of a run know all of it, and those between may know only a part.
    Vacant {
        start: usize,
        end: usize,
    },
}

impl<V> Place<V> {
    #[inline]
    fn entry(&self) -> Option<(&Key, &V)> {
        match self {
            Self::Entry(key, value) => Some((key, value)),
            Self::Vacant { .. } => None,
        }
    }

    fn is_vacant(&self) -> bool {
        matches!(self, Self::Vacant { .. })
    }
}

const _: () = assert!(size_of::<Place<crate::value::Value>>() == 32);

pub struct OrderedMap<V> {
    places: Vec<Place<V>>,
    /// Their number is a power of two, and at most five eighths are full, or three of [`FEWEST_BUCKETS`]. There are
    /// none until the first insertion, or while the dense index is in use.
    buckets: Box<[Bucket]>,
    dense_index: DenseIndex,
    seeds: [u64; 2],
    length: usize,
    /// The first few entries get no spare capacity, at the price of growing for each.
    pub(super) saves_memory: bool,
}

impl<V> Default for OrderedMap<V> {
    fn default() -> Self {
        Self {
            places: Vec::new(),
            buckets: Box::default(),
            dense_index: DenseIndex::default(),
            seeds: [0; 2],
            length: 0,
            saves_memory: false,
        }
    }
}

impl<V> OrderedMap<V> {
    #[inline]
    pub fn len(&self) -> usize {
        self.length
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// The position that the next new entry will have.
    pub(super) fn end_position(&self) -> usize {
        self.places.len()
    }

    /// The first entry at or after `position`: where it is, and its key.
    pub(super) fn first_from(&self, mut position: usize) -> Option<(usize, &Key)> {
        loop {
            match self.places.get(position)? {
                Place::Entry(key, _) => return Some((position, key)),
                Place::Vacant { end, .. } => position = *end,
            }
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Key, &V)> {
        self.places.iter().filter_map(Place::entry)
    }

    /// The bucket that holds `key` and the entry's position, or else the empty bucket where it belongs.
    #[inline(always)]
    fn probe(&self, key: &Key, hash: u32) -> Result<(usize, usize), usize> {
        self.probe_for(hash, |own| own == key)
    }

    #[inline(always)]
    fn probe_for(&self, hash: u32, is_wanted: impl Fn(&Key) -> bool) -> Result<(usize, usize), usize> {
        let mask = self.buckets.len().wrapping_sub(1);
        let mut index = hash as usize & mask;
        while let Some(bucket) = self.buckets.get(index).filter(|bucket| bucket.number != 0) {
            let position = bucket.number as usize - 1;
            if bucket.hash == hash && matches!(&self.places[position], Place::Entry(own, _) if is_wanted(own)) {
                return Ok((index, position));
            }
            index = (index + 1) & mask;
        }
        Err(index)
    }

    #[inline(always)]
    pub fn position_of(&self, key: &Key) -> Option<usize> {
        if key.as_value().is_shared() { self.position_of_long(key) } else { self.position_of_short(key) }
    }

    /// There are no buckets while the dense index is in use, and a long string is no integer.
    #[inline(never)]
    fn position_of_long(&self, key: &Key) -> Option<usize> {
        Some(self.probe(key, key.hash(self.seeds)).ok()?.1)
    }

    #[inline]
    pub fn get(&self, key: &Key) -> Option<&V> {
        let (_, value) = self.places[self.position_of(key)?].entry()?;
        Some(value)
    }

    pub(super) fn outgrows_cache(&self) -> bool {
        self.buckets.len() >= CACHED_BUCKETS && !self.is_empty()
    }

    /// Brings into the cache what looking up the keys will read. In a large table each look-up waits for memory
    /// twice, but here the waits overlap.
    pub fn prefetch(&self, keys: &[Key]) {
        if !self.outgrows_cache() {
            return;
        }
        let mut indices = [0; PREFETCHED];
        for (index, key) in indices.iter_mut().zip(keys) {
            *index = key.hash(self.seeds) as usize & (self.buckets.len() - 1);
        }
        let numbers = indices.map(|index| self.buckets[index].number as usize);
        let vacancies = numbers.iter().filter(|number| self.places[number.saturating_sub(1)].is_vacant());
        std::hint::black_box(vacancies.count());
    }

    /// As `position_of`, for any key but a long string. It calls nothing.
    #[inline(always)]
    pub(super) fn position_of_short(&self, key: &Key) -> Option<usize> {
        if self.dense_index.is_in_use() {
            return self.dense_index.position_of(key.as_integer()?);
        }
        let is_own = |own: &Key| own.is_identical(key);
        Some(self.probe_for(key.hash_of_words(self.seeds), is_own).ok()?.1)
    }

    #[inline(always)]
    pub fn position_in_dense_index(&self, integer: i64) -> Option<usize> {
        self.dense_index.position_of(integer)
    }

    #[inline(always)]
    pub fn value_at(&mut self, position: usize) -> &mut V {
        match &mut self.places[position] {
            Place::Entry(_, value) => value,
            Place::Vacant { .. } => unreachable!("the index leads only to entries"),
        }
    }

    /// The value of an integer key, if the dense index is in use and has it.
    #[inline]
    pub fn in_dense_index(&mut self, integer: i64) -> Option<&mut V> {
        match self.places.get_mut(self.dense_index.position_of(integer)?)? {
            Place::Entry(_, value) => Some(value),
            Place::Vacant { .. } => None,
        }
    }

    /// The value of `key`, which `make` supplies if there is none yet.
    #[inline(always)]
    pub fn entry(&mut self, key: Key, make: impl FnOnce() -> V) -> &mut V {
        let position = if self.dense_index.is_in_use() {
            let known = key.as_integer().and_then(|integer| self.dense_index.position_of(integer));
            known.unwrap_or_else(|| self.add_to_dense_index(key, make()))
        } else {
            let hash = key.hash(self.seeds);
            match self.probe(&key, hash) {
                Ok((_, position)) => position,
                Err(index) => self.add(key, hash, index, make()),
            }
        };
        self.value_at(position)
    }

    #[inline(never)]
    fn add_to_dense_index(&mut self, key: Key, value: V) -> usize {
        let next_number = self.next_number();
        match self.dense_index.number_of(&key) {
            Some(number) => {
                *number = next_number;
                self.push(key, value)
            }
            None => {
                let position = self.push(key, value);
                // Keys that fall outside its range again and again must not make each insertion rebuild the dense
                // index.
                let is_due = position < 64 || position - self.dense_index.places_at_start >= position / 8;
                if !(is_due && self.build_dense_index()) {
                    self.hash_all();
                }
                position
            }
        }
    }

    #[inline(never)]
    fn add(&mut self, key: Key, hash: u32, index: usize, value: V) -> usize {
        let number = self.next_number();
        // While the index fits the processor's cache, mispredicted probes cost more than memory does.
        let most_eighths = if self.buckets.len() < CACHED_BUCKETS { 2 } else { 5 };
        if self.length >= self.buckets.len() / 8 * most_eighths {
            return self.add_and_grow(key, Bucket { hash, number }, index, value);
        }
        self.buckets[index] = Bucket { hash, number };
        self.push(key, value)
    }

    #[inline(never)]
    fn add_and_grow(&mut self, key: Key, bucket: Bucket, index: usize, value: V) -> usize {
        let stays_small = self.saves_memory && self.places.len() < FEWEST_BUCKETS - 1;
        if stays_small {
            self.places.reserve_exact(1);
        }
        let position = self.push(key, value);
        if stays_small && self.buckets.is_empty() {
            self.hash_all_into(FEWEST_BUCKETS);
        } else if stays_small {
            self.buckets[index] = bucket;
        } else if self.build_dense_index() {
            self.buckets = Box::default();
        } else if self.buckets.len() <= FEWEST_BUCKETS {
            self.hash_all();
        } else {
            self.buckets[index] = bucket;
            self.rebuild_index(2 * self.buckets.len(), |number| number);
        }
        position
    }

    /// What the index will hold for the next new entry.
    #[inline]
    fn next_number(&self) -> u32 {
        u32::try_from(self.places.len() + 1).unwrap_or_else(|_| allocator::exhausted())
    }

    #[inline]
    fn push(&mut self, key: Key, value: V) -> usize {
        self.places.push(Place::Entry(key.detached(), value));
        self.length += 1;
        self.places.len() - 1
    }

    /// Indexes the entries by a new dense index, if they suit one, and says whether they do.
    fn build_dense_index(&mut self) -> bool {
        let keys = self.iter().map(|(key, _)| key);
        let Some(mut dense_index) = DenseIndex::around(keys, self.length, self.places.len()) else { return false };
        for (number, place) in (1..).zip(&self.places) {
            if let Some(slot) = place.entry().and_then(|(key, _)| dense_index.number_of(key)) {
                *slot = number;
            }
        }
        self.dense_index = dense_index;
        true
    }

    /// Indexes the entries by new buckets.
    fn hash_all(&mut self) {
        self.hash_all_into((2 * self.length + 8).next_power_of_two());
    }

    #[inline(never)]
    fn hash_all_into(&mut self, size: usize) {
        self.dense_index = DenseIndex::default();
        self.seeds = *SEEDS;
        self.buckets = vec![Bucket::default(); size].into();
        for (number, place) in (1..).zip(&self.places) {
            if let Some((key, _)) = place.entry() {
                let hash = key.hash(self.seeds);
                let index = self.empty_bucket(hash);
                self.buckets[index] = Bucket { hash, number };
            }
        }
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
        let old = std::mem::replace(&mut self.buckets, vec![Bucket::default(); size].into());
        for bucket in old.into_iter().filter(|bucket| bucket.number != 0) {
            let index = self.empty_bucket(bucket.hash);
            self.buckets[index] = Bucket { number: renumber(bucket.number), ..bucket };
        }
    }

    pub fn remove(&mut self, key: &Key) -> Option<V> {
        self.take(key).map(|(_, _, value)| value)
    }

    /// Removes an entry, and returns the position that it had, its key and its value.
    pub fn take(&mut self, key: &Key) -> Option<(usize, Key, V)> {
        let position = if self.dense_index.is_in_use() {
            (std::mem::take(self.dense_index.number_of(key)?) as usize).checked_sub(1)?
        } else {
            let (index, position) = self.probe(key, key.hash(self.seeds)).ok()?;
            self.free_bucket(index);
            position
        };
        self.length -= 1;
        match self.vacate(position) {
            Place::Entry(key, value) => Some((position, key, value)),
            Place::Vacant { .. } => None,
        }
    }

    /// Backward-shift deletion: later buckets of the run move into the hole, unless that would put them before their
    /// ideal bucket.
    fn free_bucket(&mut self, mut hole: usize) {
        let mask = self.buckets.len() - 1;
        let mut index = (hole + 1) & mask;
        while self.buckets[index].number != 0 {
            let from_home = index.wrapping_sub(self.buckets[index].hash as usize) & mask;
            let from_hole = index.wrapping_sub(hole) & mask;
            if from_home >= from_hole {
                self.buckets[hole] = self.buckets[index];
                hole = index;
            }
            index = (index + 1) & mask;
        }
        self.buckets[hole] = Bucket::default();
    }

    /// Joins a place to the vacant runs on both sides of it, and returns what it held.
    fn vacate(&mut self, position: usize) -> Place<V> {
        let start = match self.places[..position].last() {
            Some(Place::Vacant { start, .. }) => *start,
            _ => position,
        };
        let end = match self.places.get(position + 1) {
            Some(Place::Vacant { end, .. }) => *end,
            _ => position + 1,
        };
        let held = std::mem::replace(&mut self.places[position], Place::Vacant { start, end });
        self.places[start] = Place::Vacant { start, end };
        self.places[end - 1] = Place::Vacant { start, end };
        held
    }

    /// Closes the vacant places once they outnumber the entries. The positions of the entries then change.
    pub fn compact(&mut self) {
        self.compact_beyond(0);
    }

    /// As `compact`, but the first `pinned` places stay as they are.
    #[inline]
    pub(super) fn compact_beyond(&mut self, pinned: usize) {
        if self.places.len() > 2 * (pinned + self.length) + 16 {
            self.close_vacancies(pinned);
        }
    }

    fn close_vacancies(&mut self, pinned: usize) {
        let mut new_numbers = Vec::with_capacity(self.places.len());
        let mut kept_count = 0;
        self.places.retain(|place| {
            let is_kept = new_numbers.len() < pinned || !place.is_vacant();
            kept_count += u32::from(is_kept);
            new_numbers.push(kept_count);
            is_kept
        });
        self.places.shrink_to(4 * self.places.len() + 32);
        // The last pinned run may have reached further.
        let last_entry = self.places[..pinned].iter().rposition(|place| !place.is_vacant());
        let start = last_entry.map_or(0, |position| position + 1);
        self.places[start..pinned].fill_with(|| Place::Vacant { start, end: pinned });
        if !self.dense_index.is_in_use() {
            self.rebuild_index((2 * self.length + 8).next_power_of_two(), |number| new_numbers[number as usize - 1]);
        } else if !self.build_dense_index() {
            self.hash_all();
        }
    }

    /// Takes time in proportion to the entries, not to the largest size that the table once had.
    /// Only a small table keeps its memory.
    #[inline]
    pub fn clear(&mut self) {
        if self.buckets.len() > 16 * self.places.len() + 64 || self.places.capacity() > KEPT_CAPACITY {
            *self = Self::default();
        } else if !self.places.is_empty() {
            self.places.clear();
            self.buckets.fill(Bucket::default());
            self.dense_index = DenseIndex::default();
            self.length = 0;
        }
    }
}
