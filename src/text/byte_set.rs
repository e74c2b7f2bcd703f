//! A set of bytes that can be searched for a vector at a time.

use super::scan::{LANE, Lane, WINDOW, Window};

/// The most runs of consecutive members for which vectors beat the table.
const RANGES: usize = 4;

#[derive(Clone)]
pub struct ByteSet {
    members: [bool; 256],
    /// The first byte and the span of each run, with the last run repeated to fill the places.
    ranges: Option<[(Lane, Lane); RANGES]>,
}

impl ByteSet {
    pub fn new(members: [bool; 256]) -> Self {
        let mut runs = Vec::new();
        let mut first = 0;
        for run in members.chunk_by(|left, right| left == right) {
            if run[0] {
                runs.push((Lane::load(&[first as u8; LANE]), Lane::load(&[(run.len() - 1) as u8; LANE])));
            }
            first += run.len();
        }
        let fits = (1..=RANGES).contains(&runs.len());
        Self { members, ranges: fits.then(|| std::array::from_fn(|index| runs[index.min(runs.len() - 1)])) }
    }

    pub fn of(bytes: &[u8]) -> Self {
        Self::new(std::array::from_fn(|byte| bytes.contains(&(byte as u8))))
    }

    #[inline(always)]
    pub fn contains(&self, byte: u8) -> bool {
        self.members[usize::from(byte)]
    }

    #[inline(always)]
    fn mark(ranges: &[(Lane, Lane); RANGES], lane: Lane) -> Lane {
        let within = |index: usize| lane.within(ranges[index].0, ranges[index].1);
        within(0).or(within(1)).or(within(2).or(within(3)))
    }

    /// The members among the first 64 bytes of `padded[start..end]`.
    #[inline(always)]
    pub fn mask(&self, padded: &[u8], start: usize, end: usize) -> u64 {
        match &self.ranges {
            Some(ranges) => Window::new(padded, start, end).mask(|lane| Self::mark(ranges, lane)),
            None => {
                let bytes = padded[start..end.min(start + WINDOW)].iter().rev();
                bytes.fold(0, |mask, &byte| mask << 1 | u64::from(self.contains(byte)))
            }
        }
    }

    /// The offset of the first member at or after `start`.
    #[inline]
    pub fn find(&self, bytes: &[u8], mut start: usize) -> Option<usize> {
        let (Some(ranges), Some(last)) = (&self.ranges, bytes.last_chunk()) else {
            return (start..bytes.len()).find(|&offset| self.contains(bytes[offset]));
        };
        while let Some(lane) = bytes[start..].first_chunk() {
            match Self::mark(ranges, Lane::load(lane)).mask() {
                0 => start += LANE,
                mask => return Some(start + mask.trailing_zeros() as usize),
            }
        }
        let mask = u32::from(Self::mark(ranges, Lane::load(last)).mask()) >> (LANE - (bytes.len() - start));
        (mask != 0).then(|| start + mask.trailing_zeros() as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn searches_agree_with_a_plain_loop() {
        let mut random = Random::new(3);
        let alphabet = b"\0abcegikmoqsuwy\x7f\x80\xff";
        for _ in 0..5_000 {
            let (members, bytes) = (random.text(7, alphabet), random.text(90, alphabet));
            let (set, start) = (ByteSet::of(&members), random.below(bytes.len() + 1));
            let mut offsets = (start..bytes.len()).filter(|&offset| members.contains(&bytes[offset]));
            let near = offsets.clone().filter(|offset| offset - start < WINDOW);
            assert_eq!(set.mask(&bytes, start, bytes.len()), near.map(|offset| 1 << (offset - start)).sum::<u64>());
            assert_eq!(set.find(&bytes, start), offsets.next());
        }
    }
}
