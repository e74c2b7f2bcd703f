//! The scans on 64-bit Arm.
//!
//! No one instruction gathers a bit from each byte. So each mark is cut down to the bit that it stands for,
//! and neighbours are added until eight of them share a byte.

use std::arch::aarch64::*;

use super::Triples;

pub const PLACES: usize = 32;
/// How many bytes a test of `PLACES` places reads.
pub const READ: usize = PLACES + 2;

/// Sixteen bytes, or the marks that a test has given them.
#[derive(Clone, Copy)]
pub struct Lane(uint8x16_t);

impl Lane {
    #[inline]
    pub fn load(bytes: &[u8; 16]) -> Self {
        // SAFETY: the load needs no alignment, and reads just these sixteen bytes.
        Self(unsafe { vld1q_u8(bytes.as_ptr()) })
    }

    #[inline]
    pub fn equal(self, byte: u8) -> Self {
        // SAFETY: NEON is part of 64-bit Arm.
        Self(unsafe { vceqq_u8(self.0, vdupq_n_u8(byte)) })
    }

    #[inline]
    pub fn same_as(self, other: Self) -> Self {
        // SAFETY: NEON is part of 64-bit Arm.
        Self(unsafe { vceqq_u8(self.0, other.0) })
    }

    /// Marks each byte that is at least `first`, and at most `span` above it.
    #[inline]
    pub fn within(self, first: Self, span: Self) -> Self {
        // SAFETY: NEON is part of 64-bit Arm.
        Self(unsafe { vcleq_u8(vsubq_u8(self.0, first.0), span.0) })
    }

    #[inline]
    pub fn or(self, other: Self) -> Self {
        // SAFETY: NEON is part of 64-bit Arm.
        Self(unsafe { vorrq_u8(self.0, other.0) })
    }

    #[inline]
    pub fn mask(self) -> u16 {
        joined_masks([self; 4]) as u16
    }
}

/// The masks of four lanes, the first in the lowest bits. They share their additions.
#[inline(always)]
pub fn joined_masks(marks: [Lane; 4]) -> u64 {
    let weights = Lane::load(&[1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128]);
    // SAFETY: NEON is part of 64-bit Arm.
    unsafe {
        let bits = |index: usize| vandq_u8(marks[index].0, weights.0);
        let fours = vpaddq_u8(vpaddq_u8(bits(0), bits(1)), vpaddq_u8(bits(2), bits(3)));
        vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)))
    }
}

#[target_feature(enable = "neon")]
pub fn next_marks(triples: &Triples, bytes: &[u8], start: usize) -> (u32, usize) {
    let equal = |lanes: [Lane; 3], wanted: &[u8; 3]| {
        let at = |index: usize| lanes[index].equal(wanted[index]).0;
        Lane(vandq_u8(vandq_u8(at(0), at(1)), at(2)))
    };
    match triples {
        Triples::Exactly(wanted) => search(bytes, start, |lanes| equal(lanes, wanted)),
        Triples::Either([first, second]) => search(bytes, start, |lanes| equal(lanes, first).or(equal(lanes, second))),
        Triples::ByHalves(tables) => search(bytes, start, |lanes| {
            let bits = |index: usize| look_up(&tables[index], lanes[index]);
            Lane(vtstq_u8(vandq_u8(bits(0), bits(1)), bits(2)))
        }),
    }
}

/// `test` marks sixteen places, given the first, second and third bytes of each.
#[inline(always)]
fn search(bytes: &[u8], mut start: usize, test: impl Fn([Lane; 3]) -> Lane) -> (u32, usize) {
    let marks_of = |block: &[u8; READ]| {
        let load = |offset: usize| Lane::load(&block[offset..].as_chunks().0[0]);
        let (low, high) = (test([load(0), load(1), load(2)]), test([load(16), load(17), load(18)]));
        joined_masks([low, high, low, high]) as u32
    };
    while let Some(block) = bytes[start..].first_chunk() {
        let marks = marks_of(block);
        if marks != 0 {
            return (marks, start);
        }
        start += PLACES;
    }
    // The last block overlaps places that have been tested, and perhaps has no others.
    let Some(last_chunk) = bytes.last_chunk() else { return (0, start) };
    let tested = start - (bytes.len() - READ);
    ((u64::from(marks_of(last_chunk)) >> tested) as u32, start)
}

/// The bits that the entries for the low and the high half of each byte have in common.
#[inline]
#[target_feature(enable = "neon")]
fn look_up([low, high]: &[[u8; 16]; 2], bytes: Lane) -> uint8x16_t {
    let by_low = vqtbl1q_u8(Lane::load(low).0, vandq_u8(bytes.0, vdupq_n_u8(0xf)));
    let by_high = vqtbl1q_u8(Lane::load(high).0, vshrq_n_u8::<4>(bytes.0));
    vandq_u8(by_low, by_high)
}
