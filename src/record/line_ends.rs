//! The ends of the next few dozen records, found in one pass.
//!
//! Searching record by record mispredicts where each one ends, and cannot start on the next before
//! it knows. This pass has no branch that depends on the lengths of ordinary lines.

use std::ops::ControlFlow;

use crate::text::scan::{WINDOW, fold_equal, take_lowest};

const CAPACITY: usize = 256;
/// How many ends are stored for each window without a branch. They are counted only if they exist.
const UNCONDITIONAL: usize = 2;

/// What a pass looks for: a separator, and whether to stop at a quote. Its results serve no other target.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Target(u16);

impl Target {
    const STOPS_AT_QUOTE: u16 = 1 << 8;

    #[inline]
    pub fn every(separator: u8) -> Self {
        Self(separator.into())
    }

    #[inline]
    pub fn before_any_quote(separator: u8) -> Self {
        Self(u16::from(separator) | Self::STOPS_AT_QUOTE)
    }
}

pub struct LineEnds {
    /// `next..count` are offsets in the buffer's block that have not been taken.
    offsets: [usize; CAPACITY],
    next: usize,
    count: usize,
    target: Target,
    /// How many ends the next pass looks for. It starts low, as those that are forgotten were found for nothing.
    wanted: usize,
}

impl Default for LineEnds {
    fn default() -> Self {
        Self { offsets: [0; CAPACITY], next: 0, count: 0, target: Target(0), wanted: 1 }
    }
}

impl LineEnds {
    #[inline]
    pub fn take(&mut self, target: Target) -> Option<usize> {
        if self.next >= self.count || target != self.target {
            return None;
        }
        let offset = self.offsets[self.next % CAPACITY];
        self.next += 1;
        Some(offset)
    }

    pub fn forget(&mut self) {
        (self.count, self.wanted) = (0, 1);
    }

    pub fn note_one(&mut self, separator: u8, offset: usize) {
        (self.offsets[0], self.next, self.count, self.target) = (offset, 0, 1, Target::every(separator));
        self.wanted = 1;
    }

    /// Notes the first separators in `padded[start..end]`, which a whole window must follow.
    #[inline(never)]
    pub fn find(&mut self, target: Target, padded: &[u8], start: usize, end: usize) {
        let wanted = if target == self.target { self.wanted } else { 1 };
        let (windows, _) = padded[start..start + (end - start).next_multiple_of(WINDOW)].as_chunks();
        let offsets = &mut self.offsets;
        let (_, mut count) = fold_equal(target.0 as u8, windows, (start, 0), move |(base, mut count), mut ends| {
            for _ in 0..UNCONDITIONAL {
                let is_real = ends != 0;
                offsets[count % CAPACITY] = base + take_lowest(&mut ends);
                count += usize::from(is_real);
            }
            while ends != 0 {
                offsets[count % CAPACITY] = base + take_lowest(&mut ends);
                count += 1;
            }
            let next = (base + WINDOW, count);
            if count < wanted { ControlFlow::Continue(next) } else { ControlFlow::Break(next) }
        });
        while count > 0 && self.offsets[count - 1] >= end {
            count -= 1;
        }
        if target.0 & Target::STOPS_AT_QUOTE != 0
            && let Some(&last) = self.offsets[..count].last()
            && let Some(quote) = memchr::memchr(b'"', &padded[start..last])
        {
            count = self.offsets[..count].partition_point(|&offset| offset < start + quote);
        }
        (self.next, self.count, self.target) = (0, count, target);
        self.wanted = (4 * wanted).min(CAPACITY - WINDOW);
    }
}
