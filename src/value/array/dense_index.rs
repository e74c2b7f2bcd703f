//! The index of a table whose keys are all integers that lie close together, in whatever order they came.
//!
//! It is a plain list with a place for each integer of a range, so a look-up hashes nothing, and
//! neighbouring keys stay neighbours in memory.

use super::key::Key;

#[derive(Default)]
pub struct DenseIndex {
    lowest: i64,
    /// For each integer from `lowest` on, the position of its entry plus one, or 0.
    numbers: Box<[u32]>,
    /// How many places the table had when this index was built.
    pub places_at_start: usize,
}

impl DenseIndex {
    /// An empty index for `count` keys, if they are all integers and fill a quarter of their range.
    pub fn around<'a>(keys: impl Iterator<Item = &'a Key>, count: usize, places: usize) -> Option<Self> {
        let (mut lowest, mut highest) = (i64::MAX, i64::MIN);
        for key in keys {
            let integer = key.as_integer()?;
            (lowest, highest) = (lowest.min(integer), highest.max(integer));
        }
        let range = usize::try_from(highest.checked_sub(lowest)?).ok().filter(|&range| range < 4 * count + 32)?;
        // Spare capacity on both sides makes a range that grows or slides cost amortised constant time for each key.
        let margin = range / 2 + 8;
        let numbers = vec![0; range + 2 * margin].into();
        Some(Self { lowest: lowest - margin as i64, numbers, places_at_start: places })
    }

    #[inline]
    pub fn is_in_use(&self) -> bool {
        !self.numbers.is_empty()
    }

    #[inline]
    fn index_of(&self, integer: i64) -> usize {
        usize::try_from(integer.wrapping_sub(self.lowest) as u64).unwrap_or(usize::MAX)
    }

    #[inline]
    pub fn position_of(&self, integer: i64) -> Option<usize> {
        (*self.numbers.get(self.index_of(integer))? as usize).checked_sub(1)
    }

    /// Where the number of the key's entry is kept. `None` if the key lies outside.
    #[inline]
    pub fn number_of(&mut self, key: &Key) -> Option<&mut u32> {
        let index = self.index_of(key.as_integer()?);
        self.numbers.get_mut(index)
    }
}
