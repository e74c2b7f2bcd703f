//! Classifying many bytes at once. Bit `n` of a mask answers for byte `n`.
//!
//! Only SSE2 is used, which every x86-64 has: the scans then inline into their callers, and no
//! build assumes the builder's processor. Other machines work on a word at a time.

#![allow(unsafe_code)]

#[cfg(not(target_arch = "x86_64"))]
pub use portable::Lane;
#[cfg(target_arch = "x86_64")]
pub use sse2::Lane;

pub const LANE: usize = 16;
pub const WINDOW: usize = 64;

/// Up to 64 bytes of a subject.
pub struct Window {
    lanes: [Lane; 4],
    /// The bits that stand for bytes of the subject.
    pub valid: u64,
}

impl Window {
    /// Looks at `padded[start..end]`. It is faster when `padded` goes on for a whole window.
    #[inline(always)]
    pub fn new(padded: &[u8], start: usize, end: usize) -> Self {
        let valid = if end - start >= WINDOW { u64::MAX } else { (1 << (end - start)) - 1 };
        let load = |bytes: &[u8; WINDOW]| {
            let (lanes, _) = bytes.as_chunks();
            [Lane::load(&lanes[0]), Lane::load(&lanes[1]), Lane::load(&lanes[2]), Lane::load(&lanes[3])]
        };
        match padded[start..].first_chunk() {
            Some(bytes) => Self { lanes: load(bytes), valid },
            None => Self { lanes: load(&zero_extended(&padded[start..])), valid },
        }
    }

    /// The bytes that `test` marks.
    #[inline(always)]
    pub fn mask(&self, test: impl Fn(Lane) -> Lane) -> u64 {
        let bits = |index: usize| u64::from(test(self.lanes[index]).mask()) << (LANE * index);
        (bits(0) | bits(1) | bits(2) | bits(3)) & self.valid
    }

    #[inline]
    pub fn equal(&self, byte: u8) -> u64 {
        self.mask(|lane| lane.equal(byte))
    }
}

#[inline(never)]
fn zero_extended(tail: &[u8]) -> [u8; WINDOW] {
    let mut bytes = [0; WINDOW];
    bytes[..tail.len()].copy_from_slice(tail);
    bytes
}

/// Removes the lowest bit of a mask, and returns its number: 64 if there is none.
#[inline]
pub fn take_lowest(mask: &mut u64) -> usize {
    let index = mask.trailing_zeros() as usize;
    *mask &= mask.wrapping_sub(1);
    index
}

#[cfg(target_arch = "x86_64")]
mod sse2 {
    use std::arch::x86_64::*;

    /// Sixteen bytes, or the marks that a test has given them.
    #[derive(Clone, Copy)]
    pub struct Lane(__m128i);

    impl Lane {
        #[inline]
        pub fn load(bytes: &[u8; 16]) -> Self {
            // SAFETY: the load needs no alignment, and reads just these sixteen bytes.
            Self(unsafe { _mm_loadu_si128(bytes.as_ptr().cast()) })
        }

        #[inline]
        pub fn equal(self, byte: u8) -> Self {
            // SAFETY: SSE2 is part of x86-64.
            Self(unsafe { _mm_cmpeq_epi8(self.0, _mm_set1_epi8(byte as i8)) })
        }

        /// Marks each byte that is at least `first`, and at most `span` above it.
        #[inline]
        pub fn within(self, first: Self, span: Self) -> Self {
            // SAFETY: SSE2 is part of x86-64.
            unsafe {
                let distance = _mm_sub_epi8(self.0, first.0);
                Self(_mm_cmpeq_epi8(_mm_min_epu8(distance, span.0), distance))
            }
        }

        #[inline]
        pub fn or(self, other: Self) -> Self {
            // SAFETY: SSE2 is part of x86-64.
            Self(unsafe { _mm_or_si128(self.0, other.0) })
        }

        #[inline]
        pub fn mask(self) -> u16 {
            // SAFETY: SSE2 is part of x86-64.
            unsafe { _mm_movemask_epi8(self.0) as u16 }
        }
    }
}

#[cfg(any(test, not(target_arch = "x86_64")))]
mod portable {
    /// Sixteen bytes, or the marks that a test has given them. Compilers vectorise these loops.
    #[derive(Clone, Copy)]
    pub struct Lane([u8; 16]);

    impl Lane {
        #[inline]
        fn marking(test: impl Fn(usize) -> bool) -> Self {
            Self(std::array::from_fn(|index| u8::from(test(index))))
        }

        #[inline]
        pub fn load(bytes: &[u8; 16]) -> Self {
            Self(*bytes)
        }

        #[inline]
        pub fn equal(self, byte: u8) -> Self {
            Self::marking(|index| self.0[index] == byte)
        }

        /// Marks each byte that is at least `first`, and at most `span` above it.
        #[inline]
        pub fn within(self, first: Self, span: Self) -> Self {
            Self::marking(|index| self.0[index].wrapping_sub(first.0[index]) <= span.0[index])
        }

        #[inline]
        pub fn or(self, other: Self) -> Self {
            Self(std::array::from_fn(|index| self.0[index] | other.0[index]))
        }

        #[inline]
        pub fn mask(self) -> u16 {
            // The product gathers the low bit of each byte in its top byte.
            let gather = |half: u64| (half.wrapping_mul(0x0102_0408_1020_4080) >> 56) as u16;
            let marks = u128::from_le_bytes(self.0);
            gather(marks as u64) | gather((marks >> 64) as u64) << 8
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn the_vector_and_portable_lanes_agree_with_a_plain_loop() {
        let mut random = Random::new(2);
        for _ in 0..5_000 {
            let bytes: [u8; LANE] = std::array::from_fn(|_| random.next() as u8);
            let (wanted, first, span) = (bytes[random.below(LANE)], random.next() as u8, random.next() as u8);
            let is_marked = |index: &usize| bytes[*index] == wanted || bytes[*index].wrapping_sub(first) <= span;
            let expected: u16 = (0..LANE).filter(is_marked).map(|index| 1 << index).sum();
            macro_rules! mask {
                ($lane:ty) => {{
                    let [lane, first, span] = [bytes, [first; LANE], [span; LANE]].map(|bytes| <$lane>::load(&bytes));
                    lane.equal(wanted).or(lane.within(first, span)).mask()
                }};
            }
            assert_eq!((mask!(Lane), mask!(portable::Lane)), (expected, expected));
        }
    }

    #[test]
    fn a_window_sees_nothing_beyond_its_end() {
        let bytes = [0; 100];
        for (start, end) in [(0, 0), (0, 1), (3, 66), (3, 67), (3, 100), (90, 95), (100, 100)] {
            assert_eq!(Window::new(&bytes, start, end).equal(0).count_ones() as usize, (end - start).min(WINDOW));
        }
    }
}
