//! A set of bytes that can be searched for a vector at a time.
//!
//! `find_byteset` of `bstr` builds its table for each search, and then reads a byte at a time.

use std::ops::Range;

use super::scan::{LANE, Lane, WINDOW, Window, take_lowest};

/// How many runs of consecutive members are tested without a loop.
const UNROLLED: usize = 4;
/// The most runs for which vectors beat the table.
const MOST_RUNS: usize = 12;

/// A set of bytes in the form that is cheap to make and to combine: a bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Members(pub [u64; 4]);

impl Members {
    pub const ALL: Self = Self([u64::MAX; 4]);
    pub const BEYOND_ASCII: Self = Self([0, 0, u64::MAX, u64::MAX]);

    pub fn of(bytes: &[u8]) -> Self {
        let mut members = Self::default();
        for &byte in bytes {
            members.insert(byte);
        }
        members
    }

    #[inline]
    pub fn insert(&mut self, byte: u8) {
        self.0[usize::from(byte / 64)] |= 1 << (byte % 64);
    }

    pub fn without(mut self, byte: u8) -> Self {
        self.0[usize::from(byte / 64)] &= !(1 << (byte % 64));
        self
    }

    pub fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] | other.0[index]))
    }

    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 != 0
    }

    /// The member, if there is just one.
    pub fn only(&self) -> Option<u8> {
        let run = self.runs().next()?;
        (*self == Self::of(&[run.start as u8])).then_some(run.start as u8)
    }

    /// The runs of consecutive members, in order.
    pub fn runs(&self) -> impl Iterator<Item = Range<usize>> {
        let mut end = 0;
        std::iter::from_fn(move || {
            let start = self.first_from(end, true);
            end = self.first_from(start, false);
            (start < end).then_some(start..end)
        })
    }

    /// The first byte from `start` on that is a member, or that is not; 256 if there is none.
    fn first_from(&self, mut start: usize, is_member: bool) -> usize {
        while let Some(&word) = self.0.get(start / 64) {
            let bits = if is_member { word } else { !word } >> (start % 64);
            if bits != 0 {
                return start + bits.trailing_zeros() as usize;
            }
            start = (start / 64 + 1) * 64;
        }
        256
    }
}

#[derive(Clone)]
pub struct ByteSet {
    members: [bool; 256],
    is_empty: bool,
    ranges: Option<Ranges>,
}

#[derive(Clone)]
struct Ranges {
    /// The first byte and the span of each run, with the last run repeated to fill the places.
    runs: [(Lane, Lane); UNROLLED],
    further: Vec<(Lane, Lane)>,
    count: usize,
}

impl Ranges {
    #[inline(always)]
    fn mark(&self, lane: Lane) -> Lane {
        let within = |index: usize| lane.within(self.runs[index].0, self.runs[index].1);
        if self.count == 1 {
            return within(0);
        }
        let mut marks = within(0).or(within(1));
        if self.count > 2 {
            marks = marks.or(within(2).or(within(3)));
            for &(first, span) in &self.further {
                marks = marks.or(lane.within(first, span));
            }
        }
        marks
    }
}

impl ByteSet {
    pub fn new(members: Members) -> Self {
        let (mut table, mut runs) = ([false; 256], Vec::new());
        for run in members.runs() {
            runs.push((Lane::load(&[run.start as u8; LANE]), Lane::load(&[(run.len() - 1) as u8; LANE])));
            table[run].fill(true);
        }
        let count = runs.len();
        let ranges = (1..=MOST_RUNS).contains(&count).then(|| Ranges {
            runs: std::array::from_fn(|index| runs[index.min(count - 1)]),
            further: runs[UNROLLED.min(count)..].to_vec(),
            count,
        });
        Self { members: table, is_empty: count == 0, ranges }
    }

    pub fn of(bytes: &[u8]) -> Self {
        Self::new(Members::of(bytes))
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
            let end = if self.is_empty { start } else { bytes.len() };
            for (offset, &byte) in (start..).zip(bytes.get(start..end)?) {
                if self.contains(byte) && is_wanted(offset) {
                    return Some(offset);
                }
            }
            return None;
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
            let (members, bytes) = (random.text(30, alphabet), random.text(90, alphabet));
            let (set, start) = (ByteSet::of(&members), random.below(bytes.len() + 1));
            let mut offsets = (start..bytes.len()).filter(|&offset| members.contains(&bytes[offset]));
            let near = offsets.clone().filter(|offset| offset - start < WINDOW);
            assert_eq!(set.mask(&bytes, start, bytes.len()), near.map(|offset| 1 << (offset - start)).sum::<u64>());
            assert_eq!(set.find(&bytes, start, |offset| offset % 3 > 0), offsets.find(|offset| offset % 3 > 0));
        }
    }
}
