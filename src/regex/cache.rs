//! Compiled forms of the regular expressions that a program builds as strings.
//!
//! Most are either used once or used again and again, so this is a 2Q cache. A new pattern enters a small probationary
//! queue, from which newer ones evict it. If it is asked for again after that, it enters the large queue of kept
//! patterns.

use std::collections::{BTreeSet, VecDeque};
use std::hash::{DefaultHasher, Hasher};
use std::rc::Rc;

use super::parse::Syntax;
use super::{Regex, warnings};
use crate::diagnostic::{Diagnostic, shown};
use crate::dialect::Dialect;
use crate::text::Encoding;
use crate::value::{Key, OrderedMap, Text};

/// A pattern's weight is its length plus this, which stands for the memory that even the shortest takes.
const BASE_WEIGHT: usize = 256;
const MOST_ON_PROBATION: usize = 1024 * BASE_WEIGHT;
const MOST_KEPT: usize = 65_536 * BASE_WEIGHT;
const MOST_EVICTED: usize = 1 << 18;

/// Takes a warning about a pattern that is being compiled. If it fails, so does the compiling.
pub trait Warn: FnMut(Diagnostic) -> Result<(), Diagnostic> {}

impl<T: FnMut(Diagnostic) -> Result<(), Diagnostic>> Warn for T {}

pub struct Cache {
    dialect: Dialect,
    ignores_case: bool,
    /// One for each setting of `ignores_case`.
    partitions: [Partition; 2],
}

#[derive(Default)]
struct Partition {
    table: OrderedMap<Rc<Regex>>,
    probation: Queue,
    kept: Queue,
    /// The hashes of the patterns that have been evicted.
    evicted: BTreeSet<u32>,
}

#[derive(Default)]
struct Queue {
    keys: VecDeque<Key>,
    weight: usize,
}

fn weight(key: &Key) -> usize {
    BASE_WEIGHT + key.to_text().len()
}

fn hash(key: &Key) -> u32 {
    let mut hasher = DefaultHasher::new();
    hasher.write(key.to_text().bytes());
    hasher.finish() as u32
}

impl Partition {
    fn add(&mut self, key: Key, regex: Rc<Regex>) {
        let was_evicted = !self.evicted.is_empty() && self.evicted.contains(&hash(&key));
        let (queue, limit) =
            if was_evicted { (&mut self.kept, MOST_KEPT) } else { (&mut self.probation, MOST_ON_PROBATION) };
        // However heavy the patterns, a few must fit, or a loop over them would compile each every time.
        while queue.weight > limit && queue.keys.len() > 4 {
            // A loop over too many patterns wants the oldest next, so the one to evict is any of those kept, not the
            // oldest.
            let index = if was_evicted { hash(&key) as usize % queue.keys.len() } else { 0 };
            let Some(victim) = queue.keys.swap_remove_front(index) else { break };
            queue.weight -= weight(&victim);
            self.table.remove(&victim);
            self.table.compact();
            if self.evicted.len() >= MOST_EVICTED {
                self.evicted.clear();
            }
            self.evicted.insert(hash(&victim));
        }
        queue.weight += weight(&key);
        queue.keys.push_back(key.clone());
        self.table.entry(key, || regex);
    }
}

impl Cache {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, ignores_case: false, partitions: Default::default() }
    }

    pub fn ignores_case(&self) -> bool {
        self.ignores_case
    }

    pub fn set_ignores_case(&mut self, ignores_case: bool) {
        self.ignores_case = ignores_case;
    }

    #[inline]
    pub fn get(&mut self, pattern: Text, mut warn: impl Warn) -> Result<Rc<Regex>, Diagnostic> {
        let key = Key::from(pattern);
        match self.partitions[usize::from(self.ignores_case)].table.get(&key) {
            Some(regex) => Ok(regex.clone()),
            None => self.add(key, &mut warn),
        }
    }

    #[cold]
    fn add(&mut self, key: Key, warn: &mut dyn Warn) -> Result<Rc<Regex>, Diagnostic> {
        let pattern = key.to_text();
        let Self { dialect, ignores_case, .. } = *self;
        let needs_locale = ignores_case || Encoding::has_trail_bytes() || depends_on_locale(pattern.bytes());
        let encoding = if needs_locale { Encoding::of_locale() } else { Encoding::Bytes };
        let syntax = Syntax { encoding, dialect, ignores_case };
        let regex = Regex::new(pattern.bytes(), syntax).map_err(|cause| {
            Diagnostic::new(format!("in the regular expression /{}/: {cause}", shown(pattern.bytes())))
        })?;
        for message in warnings::of(pattern.bytes(), syntax) {
            warn(Diagnostic::new(message).noting(format!("in the regular expression /{}/", shown(pattern.bytes()))))?;
        }
        let regex = Rc::new(regex);
        self.partitions[usize::from(ignores_case)].add(key, regex.clone());
        Ok(regex)
    }
}

/// Whether the pattern could match or look at anything beyond ASCII. False positives are harmless.
fn depends_on_locale(pattern: &[u8]) -> bool {
    let is_wide_pair =
        |pair: &[u8]| matches!(pair, b"[^" | b"[:" | b"[=") || (pair[0] == b'\\' && !b"nrt/".contains(&pair[1]));
    !pattern.is_ascii() || pattern.contains(&b'.') || pattern.windows(2).any(is_wide_pair)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_are_kept_only_if_they_return() {
        let mut cache = Cache::new(Dialect::OPENBSD);
        let round = |cache: &mut Cache| -> Vec<_> {
            (0..5_000).map(|number| cache.get(Text::new(format!("^a{number}").as_bytes()), Err).unwrap()).collect()
        };
        round(&mut cache);
        assert!(cache.partitions[0].table.len() <= MOST_ON_PROBATION / BASE_WEIGHT);
        let (second, third) = (round(&mut cache), round(&mut cache));
        assert!(second.iter().zip(&third).all(|(earlier, later)| Rc::ptr_eq(earlier, later)));
    }
}
