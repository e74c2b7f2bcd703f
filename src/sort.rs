//! A stable sort for code whose speed does not matter.
//!
//! The standard library's sorts take about 6 KB of code for each type and comparison, and so does a `collect()` into a
//! `BTreeSet` or a `BTreeMap`. All the callers of this one share a single copy.

use std::cmp::Ordering;
use std::collections::BTreeSet;

pub fn stable_sort<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    let swaps = swaps_to_sort(items.len(), &|left, right| compare(&items[left], &items[right]));
    for (place, other) in swaps.into_iter().enumerate() {
        items.swap(place, other);
    }
}

/// As `collect()`, but without a sort.
pub fn set_of<T: Ord>(items: impl IntoIterator<Item = T>) -> BTreeSet<T> {
    let mut set = BTreeSet::new();
    set.extend(items);
    set
}

/// For each place in turn, the place to swap it with.
#[inline(never)]
fn swaps_to_sort(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut sources: Vec<usize> = (0..count).collect();
    sources.sort_unstable_by(|&left, &right| compare(left, right).then(left.cmp(&right)));
    for place in 0..count {
        // An item that lay before this place has been moved on by the swaps so far.
        while sources[place] < place {
            sources[place] = sources[sources[place]];
        }
    }
    sources
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn it_agrees_with_the_standard_stable_sort() {
        let mut random = Random::new(1);
        for count in 0..200 {
            let mut items: Vec<(usize, usize)> = (0..count).map(|place| (random.below(30), place)).collect();
            let mut expected = items.clone();
            expected.sort_by_key(|item| item.0);
            stable_sort(&mut items, |left, right| left.0.cmp(&right.0));
            assert_eq!(items, expected);
        }
    }
}
