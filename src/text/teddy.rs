//! Teddy, a vector search for the places where up to three bytes in a row each belong to a set.
//!
//! There are eight such rows of sets, called buckets, and a place must pass in one of them. So `PUT|DEL` is told from
//! `PET`. The vector test has false positives, so each candidate is checked against the tables.

use super::byte_set::{ByteSet, Members};
use super::scan::{Triples, WINDOW, Window, take_lowest};

pub const WIDTH: usize = 3;

/// For each offset and each byte, a bit for every bucket that allows the byte there.
pub struct Tables([[u8; 256]; WIDTH]);

impl Default for Tables {
    fn default() -> Self {
        Self([[0; 256]; WIDTH])
    }
}

impl Tables {
    pub fn allow(&mut self, offset: usize, members: Members, buckets: u8) {
        for run in members.runs() {
            self.0[offset][run].iter_mut().for_each(|entry| *entry |= buckets);
        }
    }

    fn members(&self, offset: usize) -> Members {
        Members(std::array::from_fn(|index| !Window::new(&self.0[offset], index * WINDOW, 256).equal(0)))
    }

    /// The bytes of the first two buckets, if each allows one byte at each offset and no other bucket is used.
    fn two_rows(&self) -> Option<[[u8; WIDTH]; 2]> {
        let mut rows = [[0; WIDTH]; 2];
        for (offset, table) in self.0.iter().enumerate() {
            let members = self.members(offset);
            let mut bytes = members.runs().flatten();
            let (first, second) = (bytes.next()?, bytes.next());
            let pair = match (table[first], second.map(|byte| (table[byte], byte)), bytes.next()) {
                (0b11, None, _) => [first, first],
                (0b01, Some((0b10, second)), None) => [first, second],
                (0b10, Some((0b01, second)), None) => [second, first],
                _ => return None,
            };
            (rows[0][offset], rows[1][offset]) = (pair[0] as u8, pair[1] as u8);
        }
        Some(rows)
    }

    fn triples(&self) -> Triples {
        if let [Some(first), Some(second), Some(third)] = [0, 1, 2].map(|offset| self.members(offset).only()) {
            return Triples::Exactly([first, second, third]);
        }
        if let Some(rows) = self.two_rows() {
            return Triples::Either(rows);
        }
        let mut halves = [[[0; 16]; 2]; WIDTH];
        for (table, [low, high]) in self.0.iter().zip(&mut halves) {
            for (row, high) in table.as_chunks::<16>().0.iter().zip(high) {
                *low = (u128::from_le_bytes(*low) | u128::from_le_bytes(*row)).to_le_bytes();
                *high = row.iter().fold(0, |buckets, entry| buckets | entry);
            }
        }
        Triples::ByHalves(halves)
    }
}

pub struct Teddy {
    tables: Tables,
    width: usize,
    first: ByteSet,
    /// `None` if only one byte is tested.
    triples: Option<Triples>,
}

impl Teddy {
    /// Only the first `width` tables count.
    pub fn new(mut tables: Tables, width: usize) -> Self {
        tables.0[width..].fill([u8::MAX; 256]);
        Self { first: ByteSet::new(tables.members(0)), triples: (width > 1).then(|| tables.triples()), tables, width }
    }

    /// The bytes that pass, if only one is tested.
    #[inline]
    pub fn as_byte_set(&self) -> Option<&ByteSet> {
        self.triples.is_none().then_some(&self.first)
    }

    /// The buckets in which the place at `offset` passes.
    #[inline(always)]
    pub fn buckets_at(&self, bytes: &[u8], offset: usize) -> u8 {
        let allowing = |index: usize, byte: u8| self.tables.0[index][usize::from(byte)];
        match bytes[offset..] {
            [first, second, third, ..] => allowing(0, first) & allowing(1, second) & allowing(2, third),
            [first, second] if self.width <= 2 => allowing(0, first) & allowing(1, second),
            [first] if self.width == 1 => allowing(0, first),
            _ => 0,
        }
    }

    /// The first place from `start` on that passes.
    #[inline(never)]
    pub fn find(&self, bytes: &[u8], start: usize) -> Option<usize> {
        self.find_inline(bytes, start)
    }

    /// For the few callers to which a call adds 2% or more. Each copy is large.
    #[inline(always)]
    pub fn find_inline(&self, bytes: &[u8], mut start: usize) -> Option<usize> {
        let Some(triples) = &self.triples else { return self.first.find(bytes, start, |_| true) };
        let passes = |offset: usize| self.buckets_at(bytes, offset) != 0;
        while let Some((marks, base, untested)) = triples.next_marks(bytes, start) {
            let mut marks = u64::from(marks);
            while marks != 0 {
                let offset = base + take_lowest(&mut marks);
                if passes(offset) {
                    return Some(offset);
                }
            }
            start = untested;
        }
        if start + self.width > bytes.len() { None } else { self.first.find(bytes, start, passes) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn a_search_agrees_with_a_plain_loop() {
        let mut random = Random::new(5);
        let alphabet = b"\0abqr\x80\xe1\xff";
        for _ in 0..10_000 {
            let (width, most_members) = (1 + random.below(WIDTH), random.pick(&[1, 3]));
            let (mut tables, mut rows) = (Tables::default(), Vec::new());
            for bucket in 0..random.pick(&[1, 2, 2, 3, 8]) {
                let row: Vec<_> = (0..width).map(|_| random.text(most_members, alphabet)).collect();
                for (offset, members) in row.iter().enumerate() {
                    tables.allow(offset, Members::of(members), 1 << bucket);
                }
                rows.push(row);
            }
            let bytes = random.text(150, alphabet);
            let start = random.below(bytes.len() + 1);
            let fits = |row: &Vec<Vec<u8>>, at: usize| row.iter().zip(&bytes[at..]).all(|(set, it)| set.contains(it));
            let mut places = start..(bytes.len() + 1).saturating_sub(width);
            let expected = places.find(|&at| rows.iter().any(|row| fits(row, at)));
            assert_eq!(Teddy::new(tables, width).find(&bytes, start), expected);
        }
    }
}
