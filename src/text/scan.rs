//! Classifying many bytes at once. Bit `n` of a mask answers for byte `n`.
//!
//! A [`Lane`] uses only what every processor of its kind has, SSE2 on x86-64 and NEON on 64-bit Arm: the scans
//! then inline into their callers, and no build assumes the builder's processor. Other machines work on a word
//! at a time. [`Triples`] needs NEON or AVX2. It, [`fold_equal`] and [`count_equal`] ask for the latter when they run.

#![allow(unsafe_code)]

#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;

use std::ops::ControlFlow;

#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
pub use neon::Lane;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
use neon::joined_masks;
#[cfg(not(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little"))))]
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
    /// The window over `padded[start..end]`. It is faster when `padded` goes on for a whole window.
    #[inline(always)]
    pub fn new(padded: &[u8], start: usize, end: usize) -> Self {
        let valid = if end - start >= WINDOW { u64::MAX } else { (1 << (end - start)) - 1 };
        let load = |bytes: &[u8; WINDOW]| {
            let (lanes, _) = bytes.as_chunks();
            [Lane::load(&lanes[0]), Lane::load(&lanes[1]), Lane::load(&lanes[2]), Lane::load(&lanes[3])]
        };
        match (padded[start..].first_chunk(), padded[start..].try_into()) {
            (Some(bytes), _) => Self { lanes: load(bytes), valid },
            // This is what a short string gives. Only the first lane is valid.
            (None, Ok(bytes)) => Self { lanes: [Lane::load(bytes); 4], valid },
            (None, Err(_)) => Self { lanes: load(&zero_extended(&padded[start..])), valid },
        }
    }

    /// The bytes that `test` marks.
    #[inline(always)]
    pub fn mask(&self, test: impl Fn(Lane) -> Lane) -> u64 {
        let marks = |index: usize| test(self.lanes[index]);
        joined_masks([marks(0), marks(1), marks(2), marks(3)]) & self.valid
    }

    #[inline]
    pub fn equal(&self, byte: u8) -> u64 {
        self.mask(|lane| lane.equal(byte))
    }
}

#[cfg(not(all(target_arch = "aarch64", target_endian = "little")))]
#[inline(always)]
fn joined_masks(marks: [Lane; 4]) -> u64 {
    let bits = |index: usize| u64::from(marks[index].mask()) << (LANE * index);
    bits(0) | bits(1) | bits(2) | bits(3)
}

#[inline(never)]
fn zero_extended(tail: &[u8]) -> [u8; WINDOW] {
    let mut bytes = [0; WINDOW];
    bytes[..tail.len()].copy_from_slice(tail);
    bytes
}

/// Folds the masks of the bytes that equal `byte`, window by window, until `step` breaks off.
#[inline(always)]
pub fn fold_equal<T>(
    byte: u8,
    windows: &[[u8; WINDOW]],
    first: T,
    mut step: impl FnMut(T, u64) -> ControlFlow<T, T>,
) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("bmi1") {
        // SAFETY: the processor has both.
        return unsafe { avx2::fold_equal(byte, windows, first, step) };
    }
    let mut masks = windows.iter().map(|bytes| Window::new(bytes, 0, WINDOW).equal(byte));
    let (ControlFlow::Break(last) | ControlFlow::Continue(last)) = masks.try_fold(first, &mut step);
    last
}

/// How many bytes equal `byte`. With AVX2 it is several times as fast as `memchr`, which counts the bits of masks.
pub fn count_equal(byte: u8, bytes: &[u8]) -> usize {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has AVX2.
        return unsafe { avx2::count_equal(byte, bytes) };
    }
    memchr::memchr_iter(byte, bytes).count()
}

/// Removes the lowest bit of a mask, and returns its number: 64 if there is none.
#[inline]
pub fn take_lowest(mask: &mut u64) -> usize {
    let index = mask.trailing_zeros() as usize;
    *mask &= mask.wrapping_sub(1);
    index
}

/// A test of three bytes in a row, at 32 places at once.
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
pub enum Triples {
    Exactly([u8; 3]),
    Either([[u8; 3]; 2]),
    /// For each of the bytes, a table for its low half and one for its high half. A place passes if
    /// some bit is set in all six entries.
    ByHalves([[[u8; 16]; 2]; 3]),
}

impl Triples {
    /// The marks of the first places from `start` on that have any, with the offset that bit 0 stands for and
    /// that of the first place not yet tested. `None` if the rest must be searched in some other way.
    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
    pub fn next_marks(&self, bytes: &[u8], start: usize) -> Option<(u32, usize, usize)> {
        #[cfg(target_arch = "x86_64")]
        if bytes.len() >= avx2::READ && start + 2 < bytes.len() && is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has AVX2.
            let (marks, base) = unsafe { avx2::next_marks(self, bytes, start) };
            return Some((marks, base, (base + avx2::PLACES).min(bytes.len() - 2)));
        }
        #[cfg(all(target_arch = "aarch64", target_endian = "little"))]
        if bytes.len() >= neon::READ && start + 2 < bytes.len() {
            // SAFETY: NEON is part of 64-bit Arm.
            let (marks, base) = unsafe { neon::next_marks(self, bytes, start) };
            return Some((marks, base, (base + neon::PLACES).min(bytes.len() - 2)));
        }
        None
    }
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;
    use std::ops::ControlFlow;

    use super::{Triples, WINDOW};

    pub const PLACES: usize = 32;
    /// How many bytes a test of `PLACES` places reads.
    pub const READ: usize = PLACES + 2;

    #[target_feature(enable = "avx2,bmi1")]
    pub fn fold_equal<T>(
        byte: u8,
        windows: &[[u8; WINDOW]],
        mut state: T,
        mut step: impl FnMut(T, u64) -> ControlFlow<T, T>,
    ) -> T {
        for window in windows {
            let equal = |offset| u64::from(_mm256_movemask_epi8(marks_in_half(window, offset, byte)) as u32) << offset;
            match step(state, equal(0) | equal(PLACES)) {
                ControlFlow::Continue(next) => state = next,
                ControlFlow::Break(last) => return last,
            }
        }
        state
    }

    #[target_feature(enable = "avx2")]
    pub fn count_equal(byte: u8, bytes: &[u8]) -> usize {
        let (windows, rest) = bytes.as_chunks::<WINDOW>();
        let mut count = memchr::memchr_iter(byte, rest).count();
        // Each place counts in one byte, two at most for a window.
        for run in windows.chunks(usize::from(u8::MAX / 2)) {
            let mut counts = _mm256_setzero_si256();
            for window in run {
                let marks = _mm256_add_epi8(marks_in_half(window, 0, byte), marks_in_half(window, PLACES, byte));
                counts = _mm256_sub_epi8(counts, marks);
            }
            // SAFETY: both types are 32 bytes of any value.
            let sums: [u64; 4] = unsafe { std::mem::transmute(_mm256_sad_epu8(counts, _mm256_setzero_si256())) };
            count += sums.iter().sum::<u64>() as usize;
        }
        count
    }

    /// The marks of 32 bytes of the window: -1 where the test holds, and 0 elsewhere.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn marks_in_half(window: &[u8; WINDOW], offset: usize, byte: u8) -> __m256i {
        // SAFETY: the load needs no alignment, and reads just the bytes of the slice.
        let half = unsafe { _mm256_loadu_si256(window[offset..offset + PLACES].as_ptr().cast()) };
        _mm256_cmpeq_epi8(half, _mm256_set1_epi8(byte as i8))
    }

    #[target_feature(enable = "avx2")]
    pub fn next_marks(triples: &Triples, bytes: &[u8], start: usize) -> (u32, usize) {
        match triples {
            Triples::Exactly(wanted) => search(bytes, start, |block| _mm256_movemask_epi8(equal(block, wanted)) as u32),
            Triples::Either([first, second]) => search(bytes, start, |block| {
                _mm256_movemask_epi8(_mm256_or_si256(equal(block, first), equal(block, second))) as u32
            }),
            Triples::ByHalves(tables) => search(bytes, start, |block| {
                let bits = |index: usize| {
                    let (low, high) = (load(block, index), _mm256_srli_epi16::<4>(load(block, index)));
                    _mm256_and_si256(look_up(&tables[index][0], low), look_up(&tables[index][1], high))
                };
                let common = _mm256_and_si256(_mm256_and_si256(bits(0), bits(1)), bits(2));
                !_mm256_movemask_epi8(_mm256_cmpeq_epi8(common, _mm256_setzero_si256())) as u32
            }),
        }
    }

    /// Marks the places at which the three bytes are those `wanted`.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn equal(block: &[u8; READ], wanted: &[u8; 3]) -> __m256i {
        let at = |index| _mm256_cmpeq_epi8(load(block, index), _mm256_set1_epi8(wanted[index] as i8));
        _mm256_and_si256(_mm256_and_si256(at(0), at(1)), at(2))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn search(bytes: &[u8], mut start: usize, test: impl Fn(&[u8; READ]) -> u32) -> (u32, usize) {
        let Some(last_chunk) = bytes.last_chunk() else { return (0, start) };
        let last = bytes.len() - READ;
        while start < last {
            // SAFETY: `READ` bytes follow `last`, and so any earlier offset.
            let marks = test(unsafe { &*bytes.as_ptr().add(start).cast() });
            if marks != 0 {
                return (marks, start);
            }
            start += PLACES;
        }
        (test(last_chunk) >> (start - last), start)
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn load(block: &[u8; READ], offset: usize) -> __m256i {
        // SAFETY: the load needs no alignment, and reads just the bytes of the slice.
        unsafe { _mm256_loadu_si256(block[offset..offset + PLACES].as_ptr().cast()) }
    }

    /// The entry for the low four bits of each byte.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn look_up(table: &[u8; 16], bytes: __m256i) -> __m256i {
        // SAFETY: the load needs no alignment, and reads just these sixteen bytes.
        let table = _mm256_broadcastsi128_si256(unsafe { _mm_loadu_si128(table.as_ptr().cast()) });
        _mm256_shuffle_epi8(table, _mm256_and_si256(bytes, _mm256_set1_epi8(0xf)))
    }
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

        #[inline]
        pub fn same_as(self, other: Self) -> Self {
            // SAFETY: SSE2 is part of x86-64.
            Self(unsafe { _mm_cmpeq_epi8(self.0, other.0) })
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

#[cfg(any(test, not(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))))]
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

        #[inline]
        #[cfg_attr(test, allow(dead_code))]
        pub fn same_as(self, other: Self) -> Self {
            Self::marking(|index| self.0[index] == other.0[index])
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
    fn a_window_agrees_with_a_plain_loop() {
        let mut random = Random::new(3);
        for _ in 0..2_000 {
            let bytes: [u8; WINDOW] = std::array::from_fn(|_| random.pick(b"\0a\x80\xff"));
            let wanted = bytes[random.below(WINDOW)];
            let expected: u64 = (0..WINDOW).filter(|&index| bytes[index] == wanted).map(|index| 1 << index).sum();
            assert_eq!(Window::new(&bytes, 0, WINDOW).equal(wanted), expected);
            assert_eq!(fold_equal(wanted, &[bytes], 0, |_, mask| ControlFlow::Continue(mask)), expected);
        }
    }

    #[test]
    fn a_count_agrees_with_a_plain_loop_even_where_every_byte_counts() {
        let mut random = Random::new(4);
        for alphabet in [&b"\n"[..], b"\n\xff", b"\n\0abcdefg"] {
            let bytes: Vec<u8> = (0..20_000).map(|_| random.pick(alphabet)).collect();
            for _ in 0..50 {
                let part = &bytes[random.below(100)..100 + random.below(19_900)];
                assert_eq!(count_equal(b'\n', part), part.iter().filter(|&&byte| byte == b'\n').count());
            }
        }
    }

    #[test]
    fn a_window_sees_nothing_beyond_its_end() {
        let bytes = [0; 100];
        for (start, end) in [(0, 0), (0, 1), (3, 66), (3, 67), (3, 100), (84, 93), (90, 95), (100, 100)] {
            assert_eq!(Window::new(&bytes, start, end).equal(0).count_ones() as usize, (end - start).min(WINDOW));
        }
    }
}
