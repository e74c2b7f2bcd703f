//! A set of bytes that can be searched for a vector at a time.
//!
//! `find_byteset` of `bstr` builds its table for each search, and then reads a byte at a time.

use super::scan::{LANE, Lane, WINDOW, Window, take_lowest};

/// The most runs of consecutive members for which vectors beat the table.
const RANGES: usize = 4;

#[derive(Clone)]
pub struct ByteSet {
    members: [bool; 256],
    ranges: Option<Ranges>,
}

#[derive(Clone)]
struct Ranges {
    /// The first byte and the span of each run, with the last run repeated to fill the places.
    runs: [(Lane, Lane); RANGES],
    is_single: bool,
}

impl Ranges {
    #[inline(always)]
    fn mark(&self, lane: Lane) -> Lane {
        let within = |index: usize| lane.within(self.runs[index].0, self.runs[index].1);
        if self.is_single { within(0) } else { within(0).or(within(1)).or(within(2).or(within(3))) }
    }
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
        let filled = || std::array::from_fn(|index| runs[index.min(runs.len() - 1)]);
        Self { members, ranges: fits.then(|| Ranges { runs: filled(), is_single: runs.len() == 1 }) }
    }

    pub fn of(bytes: &[u8]) -> Self {
        Self::new(std::array::from_fn(|byte| bytes.contains(&(byte as u8))))
    }

    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        self.members[usize::from(byte)]
    }

    /// The members among the first 64 bytes of `padded[start..end]`.
    #[inline(always)]
    pub fn mask(&self, padded: &[u8], start: usize, end: usize) -> u64 {
        match &self.ranges {
            Some(ranges) => Window::new(padded, start, end).mask(|lane| ranges.mark(lane)),
            None => {
                let bytes = padded[start..end.min(start + WINDOW)].iter().rev();
                bytes.fold(0, |mask, &byte| mask << 1 | u64::from(self.contains(byte)))
            }
        }
    }

    /// The offset of the first member at or after `start` that `is_wanted`.
    #[inline(always)]
    pub fn find(&self, bytes: &[u8], mut start: usize, is_wanted: impl Fn(usize) -> bool) -> Option<usize> {
        let (Some(ranges), Some(last)) = (&self.ranges, bytes.last_chunk()) else {
            return (start..bytes.len()).find(|&offset| self.contains(bytes[offset]) && is_wanted(offset));
        };
        while start < bytes.len() {
            let mut members = match bytes[start..].first_chunk() {
                Some(lane) => u64::from(ranges.mark(Lane::load(lane)).mask()),
                None => u64::from(ranges.mark(Lane::load(last)).mask()) >> (LANE - (bytes.len() - start)),
            };
            while members != 0 {
                let offset = start + take_lowest(&mut members);
                if is_wanted(offset) {
                    return Some(offset);
                }
            }
            start += LANE;
        }
        None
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
            assert_eq!(set.find(&bytes, start, |offset| offset % 3 > 0), offsets.find(|offset| offset % 3 > 0));
        }
    }
}
