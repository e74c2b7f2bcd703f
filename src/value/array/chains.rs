//! The order of one-true-awk's `for (k in a)`, for `--sorted=onetrue`.
//!
//! That awk keeps an array in a hash table with chaining, and a loop goes through the buckets in turn. A new element
//! comes first in its chain. The table grows but never shrinks, and growing reverses the chains, so the order depends
//! on all that has happened since the array was last emptied as a whole.
//!
//! [`Chains`] is such a table of the subscripts alone, kept beside the array. Insertions do not touch it: the array
//! knows their order, so the table catches up before each deletion and each step of a loop. Those two walk a chain, and
//! a loop walks every bucket, as in one-true-awk.

use std::ffi::c_char;

use super::key::Key;

const FIRST_BUCKETS: usize = 50;
/// The table grows before an insertion that would leave it with more elements than this for each bucket.
const MOST_LOAD: usize = 2;
const GROWTH: usize = 4;

#[derive(Default)]
pub struct Chains {
    /// Each is kept backwards, with the head of its chain last. There are none until the first insertion.
    buckets: Vec<Vec<Key>>,
    /// How many of the array's elements are here. They are its oldest.
    length: usize,
    /// The loops that are under way, the innermost last.
    walks: Vec<Walk>,
}

#[derive(Default)]
struct Walk {
    /// It goes on through the first `remaining` keys of the bucket `current`, from the last of them.
    current: usize,
    remaining: usize,
    /// The bucket after that. Growth does not adjust it, so a loop may then miss subscripts or repeat them.
    next_bucket: usize,
}

/// A byte beyond ASCII counts as a C `char` does on this machine: as negative on x86, but not on most others.
fn bucket_of(key: &Key, count: usize) -> usize {
    let mut hash = 0u32;
    for &byte in key.to_text().bytes() {
        hash = hash.wrapping_mul(31).wrapping_add(byte as c_char as u32);
    }
    hash as usize % count
}

impl Chains {
    pub fn len(&self) -> usize {
        self.length
    }

    pub fn insert(&mut self, key: Key) {
        self.length += 1;
        if self.length > MOST_LOAD * self.buckets.len() {
            self.grow();
        }
        let bucket = bucket_of(&key, self.buckets.len());
        self.buckets[bucket].push(key);
    }

    fn grow(&mut self) {
        let count = FIRST_BUCKETS.max(GROWTH * self.buckets.len());
        let mut buckets = Vec::new();
        buckets.resize_with(count, Vec::new);
        for key in self.buckets.iter().flat_map(|chain| chain.iter().rev()) {
            buckets[bucket_of(key, count)].push(key.clone());
        }
        // A loop follows its next key into the new chain.
        for walk in self.walks.iter_mut().filter(|walk| walk.remaining > 0) {
            let next = &self.buckets[walk.current][walk.remaining - 1];
            walk.current = bucket_of(next, count);
            walk.remaining = buckets[walk.current].iter().position(|key| key == next).map_or(0, |place| place + 1);
        }
        self.buckets = buckets;
    }

    pub fn remove(&mut self, key: &Key) {
        let bucket = bucket_of(key, self.buckets.len());
        let Some(place) = self.buckets[bucket].iter().rposition(|own| own == key) else { return };
        self.buckets[bucket].remove(place);
        self.length -= 1;
        for walk in &mut self.walks {
            if walk.current == bucket && place < walk.remaining {
                walk.remaining -= 1;
            }
        }
    }

    /// Starts again from the first size, and ends the loops.
    #[cold]
    pub fn clear(&mut self) {
        self.buckets = Vec::new();
        self.length = 0;
        for walk in &mut self.walks {
            (walk.remaining, walk.next_bucket) = (0, usize::MAX);
        }
    }

    pub fn begin_walk(&mut self) {
        self.walks.push(Walk::default());
    }

    pub fn end_walk(&mut self) {
        self.walks.pop();
    }

    /// The next key of the innermost loop.
    pub fn advance(&mut self) -> Option<Key> {
        let walk = self.walks.last_mut()?;
        while walk.remaining == 0 {
            walk.remaining = self.buckets.get(walk.next_bucket)?.len();
            walk.current = walk.next_bucket;
            walk.next_bucket += 1;
        }
        walk.remaining -= 1;
        Some(self.buckets[walk.current][walk.remaining].clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The answers are those of one-true-awk, compiled with `-fsigned-char` and with `-funsigned-char`.
    #[test]
    fn bytes_beyond_ascii_have_the_sign_of_this_machines_char() {
        let mut chains = Chains::default();
        for name in ["a", "é", "z", "ü", "日本", "naïve", "Ω"] {
            chains.insert(name.into());
        }
        chains.begin_walk();
        let mut listed = Vec::new();
        while let Some(key) = chains.advance() {
            listed.push(String::from_utf8(key.to_text().bytes().to_vec()).unwrap());
        }
        assert_eq!(listed.join(" "), if c_char::MIN == 0 { "Ω 日本 é z naïve ü a" } else { "Ω naïve 日本 é z ü a" });
    }
}
