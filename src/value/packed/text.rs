//! Strings: making, viewing and cutting them, in the representation that the parent describes.

use std::ops::Range;
use std::{ptr, slice};

use super::{Block, INLINE, INPUT, LONG, PREFIX, SHARED, TAG_SHIFT, TEXT, VIEW_BITS, VIEW_LIMIT, Value};
use crate::value::string::char_index::CharIndex;

/// A string of any bytes.
#[derive(Clone)]
#[repr(transparent)]
pub struct Text(pub(super) Value);

impl Text {
    pub const EMPTY: Self = Self(Value::from_words(0, TEXT));

    #[inline]
    pub fn new(bytes: &[u8]) -> Self {
        if bytes.len() <= INLINE { Self::inline(load_short(bytes), bytes.len()) } else { Self::in_new_block(bytes) }
    }

    #[inline(never)]
    fn in_new_block(bytes: &[u8]) -> Self {
        Self::whole(Block::allocate([bytes, &[]], 0), bytes.len())
    }

    /// The first `length` bytes of the little-endian `word`. There must be at most 15.
    #[inline(always)]
    pub fn inline(word: u128, length: usize) -> Self {
        let word = word & PREFIX[length];
        Self(Value::from_words(word as u64, (word >> 64) as u64 | TEXT | (length as u64) << TAG_SHIFT))
    }

    /// The bytes as a little-endian word and their count, if there are at most 15.
    #[inline]
    pub fn as_inline(&self) -> Option<(u128, usize)> {
        let (low, high) = self.0.words();
        let word = u128::from(low) | u128::from(high & ((1 << TAG_SHIFT) - 1)) << 64;
        (high & SHARED == 0).then_some((word, (high >> TAG_SHIFT) as usize & INLINE))
    }

    #[inline]
    pub(in crate::value) fn words(&self) -> (u64, u64) {
        self.0.words()
    }

    /// Takes over one reference to `block`, and views its first `length` bytes.
    #[inline]
    pub(super) fn whole(block: *mut Block, length: usize) -> Self {
        let form = if length < VIEW_LIMIT { 0 } else { LONG };
        Self(Value::from_words(block.expose_provenance() as u64, SHARED | TEXT | form | length as u64))
    }

    /// The offset and length of a shared string.
    #[inline]
    pub(super) fn view(&self) -> (usize, usize) {
        let high = self.0.high();
        if high & LONG == 0 {
            ((high >> VIEW_BITS) as usize % VIEW_LIMIT, high as usize % VIEW_LIMIT)
        } else {
            cold();
            (0, (high & (LONG - 1)) as usize)
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.as_inline().map_or_else(|| self.view().1, |(_, length)| length)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.high() & !INPUT == TEXT
    }

    /// This reads nothing of a block's header, which a [`FrozenArray`](crate::value::FrozenArray) relies on.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        let start = match self.0.address() {
            Some(address) => Block::start(address).wrapping_add(self.view().0).cast_const(),
            None => ptr::from_ref(self).cast(),
        };
        // SAFETY: a view lies within the initialised bytes of its block, and an inline string starts with its bytes.
        unsafe { slice::from_raw_parts(start, self.len()) }
    }

    /// The bytes of the string, and then whatever else can be read there. This lets a vector scan
    /// run over the end and mask the surplus.
    #[inline(always)]
    pub fn padded(&self) -> &[u8] {
        match self.surroundings() {
            // SAFETY: a view lies within the initialised bytes of its block.
            Some((_, bytes, offset)) => unsafe { bytes.get_unchecked(offset..) },
            // SAFETY: the two words are 16 initialised bytes.
            None => unsafe { slice::from_raw_parts(ptr::from_ref(self).cast(), 16) },
        }
    }

    /// For a shared string: what is known of its block, the block's bytes, and its offset in them.
    #[inline]
    pub(in crate::value) fn surroundings(&self) -> Option<(&CharIndex, &[u8], usize)> {
        let (address, block) = (self.0.address()?, self.0.block()?);
        // SAFETY: these bytes are initialised. `as_mut_bytes` needs the one reference to be borrowed
        // mutably, and `after` changes only the headroom, of which no slice is kept across a join.
        let bytes = unsafe { slice::from_raw_parts(Block::start(address), block.length.get()) };
        Some((&block.char_index, bytes, self.view().0))
    }

    /// The bytes for overwriting, if they are in a block that nothing else refers to.
    pub fn as_mut_bytes(&mut self) -> Option<&mut [u8]> {
        let (address, block) = (self.0.address()?, self.0.block()?);
        let (offset, length) = self.view();
        (block.references.get() == 1).then(|| {
            block.char_index.forget();
            // SAFETY: the view lies within the block, and no other view of the block exists.
            unsafe { slice::from_raw_parts_mut(Block::start(address).add(offset), length) }
        })
    }

    /// `bytes`, and then zeros to make `length`, which must be more than 15.
    pub fn zero_extended(bytes: &[u8], length: usize) -> Self {
        assert!(length > INLINE && length >= bytes.len());
        let block = Block::allocate([bytes, &[]], length - bytes.len());
        // SAFETY: the block is new, and has room for `length` bytes.
        unsafe {
            Block::start(block).add(bytes.len()).write_bytes(0, length - bytes.len());
            (*block).length.set(length);
        }
        Self::whole(block, length)
    }

    #[inline]
    pub fn is_input(&self) -> bool {
        self.0.high() & INPUT != 0
    }

    #[inline]
    pub fn into_input(self) -> Self {
        self.with_input_bit(INPUT)
    }

    /// The same bytes as a string that never counts as a number.
    #[inline]
    pub fn into_plain(self) -> Self {
        self.with_input_bit(0)
    }

    #[inline]
    pub(super) fn with_input_bit(self, bit: u64) -> Self {
        let (low, high) = std::mem::ManuallyDrop::new(self).0.words();
        Self(Value::from_words(low, high & !INPUT | TEXT | bit))
    }

    /// A plain string of some of the bytes. It shares the block unless it fits inline.
    #[inline(always)]
    pub fn slice(&self, range: Range<usize>) -> Self {
        self.slice_without_calls(range.start, range.end).unwrap_or_else(|| self.copy(range))
    }

    /// As `slice`. It declines a range that is wrong, or a quarter of a gigabyte into a block.
    #[inline(always)]
    pub fn slice_without_calls(&self, start: usize, end: usize) -> Option<Self> {
        let length = end.checked_sub(start)?;
        let Some((address, block, offset, own_length)) = self.usual_view() else {
            let (word, own_length) = self.as_inline()?;
            return (end <= own_length).then(|| Self::inline(word.wrapping_shr(8 * start as u32), length & INLINE));
        };
        if end > own_length {
            return None;
        }
        let offset = offset + start;
        if length > INLINE {
            let high = SHARED | TEXT | (offset as u64) << VIEW_BITS | length as u64;
            return (offset < VIEW_LIMIT).then(|| {
                block.references.set(block.references.get() + 1);
                Self(Value::from_words(self.0.low(), high))
            });
        }
        // SAFETY: a block with a view has at least sixteen bytes, and each load ends within them.
        let load =
            |offset: usize| u128::from_le_bytes(unsafe { Block::start(address).add(offset).cast::<[u8; 16]>().read() });
        let last = block.length.get() - 16;
        let word = if offset <= last { load(offset) } else { load(last).wrapping_shr(8 * (offset - last) as u32) };
        Some(Self::inline(word, length))
    }

    /// The block's address, the block, the offset and the length, if the string is shared and not `LONG`.
    #[inline(always)]
    pub(super) fn usual_view(&self) -> Option<(*mut Block, &Block, usize, usize)> {
        let high = self.0.high();
        let (address, block) = (self.0.address().filter(|_| high & LONG == 0)?, self.0.block()?);
        Some((address, block, (high >> VIEW_BITS) as usize % VIEW_LIMIT, high as usize % VIEW_LIMIT))
    }

    /// The length, and whether the string is known to start with as much ASCII as is `needed` at that length. `None`
    /// for a `LONG` string.
    #[inline(always)]
    pub(in crate::value) fn measure(&self, needed: impl FnOnce(usize) -> usize) -> Option<(usize, bool)> {
        match self.usual_view() {
            Some((_, block, offset, length)) => {
                Some((length, block.char_index.knows_ascii(offset..offset + needed(length))))
            }
            None => self.as_inline().map(|(word, length)| (length, word & (u128::MAX / 0xff * 0x80) == 0)),
        }
    }

    #[cold]
    #[inline(never)]
    fn copy(&self, range: Range<usize>) -> Self {
        // Near its start, even a `LONG` string can be viewed.
        if let Some(block) = self.0.block().filter(|_| self.view().0 == 0)
            && range.end <= self.len()
            && (INLINE + 1..VIEW_LIMIT).contains(&range.len())
            && range.start < VIEW_LIMIT
        {
            block.references.set(block.references.get() + 1);
            let view = (range.start as u64) << VIEW_BITS | range.len() as u64;
            return Self(Value::from_words(self.0.low(), SHARED | TEXT | view));
        }
        Self::new(&self.bytes()[range])
    }

    /// Appends the bytes and then those of `other`, if that is short and `output` need not grow. Says whether it did.
    #[inline(always)]
    pub fn append_pair_to(&self, other: &Self, output: &mut Vec<u8>) -> bool {
        let Some((_, added)) = other.as_inline() else { return false };
        let length = self.len();
        if length + 32 > output.capacity() - output.len() {
            return false;
        }
        // SAFETY: there is room for both and for the surplus of a short one, and both are written before they are counted.
        unsafe {
            let end = output.as_mut_ptr().add(output.len());
            let total = output.len() + length + added;
            self.write_to(end);
            other.write_to(end.add(length));
            output.set_len(total);
        }
        true
    }

    /// Appends each of the `parts` of this string, and `separator` after each.
    #[inline]
    pub fn append_parts_to(&self, parts: &[Range<usize>], separator: &Self, output: &mut Vec<u8>) {
        let (padded, short_separator) = (self.padded(), separator.as_inline());
        for part in parts {
            let length = part.end - part.start;
            match (padded[part.start..].first_chunk::<16>(), short_separator) {
                (Some(bytes), Some((word, added))) if length <= 16 && output.capacity() - output.len() >= 32 => {
                    // SAFETY: there is room for both stores, which initialise all that is added.
                    unsafe {
                        let end = output.as_mut_ptr().add(output.len());
                        end.cast::<[u8; 16]>().write(*bytes);
                        end.add(length).cast::<[u8; 16]>().write(word.to_le_bytes());
                        output.set_len(output.len() + length + added);
                    }
                }
                _ => {
                    output.extend_from_slice(&padded[part.clone()]);
                    separator.append_to(output);
                }
            }
        }
    }

    /// # Safety
    ///
    /// `place` must have room for the bytes and at least for 16, which may all be overwritten.
    #[inline(always)]
    pub(super) unsafe fn write_to(&self, place: *mut u8) {
        // SAFETY: the caller vouches for the room, and an inline string starts with its bytes.
        unsafe {
            if self.0.is_shared() {
                place.copy_from_nonoverlapping(self.bytes().as_ptr(), self.len());
            } else {
                place.cast::<[u64; 2]>().write_unaligned([self.0.low, self.0.high.get()]);
            }
        }
    }

    /// Appends the bytes to `output`, which should have 16 to spare beyond them.
    #[inline(always)]
    pub fn append_to(&self, output: &mut Vec<u8>) {
        match self.as_inline() {
            Some((word, length)) => {
                let end = output.len() + length;
                output.extend_from_slice(&word.to_le_bytes());
                output.truncate(end);
            }
            None => output.extend_from_slice(self.bytes()),
        }
    }
}

impl Default for Text {
    fn default() -> Self {
        Self::EMPTY
    }
}

/// Equal bytes, whether or not they are input.
impl PartialEq for Text {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        let ((low, high), (other_low, other_high)) = (self.0.words(), other.0.words());
        let is_same = (low ^ other_low) | (high ^ other_high) & !INPUT == 0;
        is_same || (high & other_high & SHARED != 0 && self.bytes() == other.bytes())
    }
}

#[cold]
fn cold() {}

/// At most 15 bytes as a little-endian word, by loads that may overlap but need no loop.
#[inline]
fn load_short(bytes: &[u8]) -> u128 {
    let length = bytes.len();
    if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        let rest = u64::from_le_bytes(*last) >> 8 >> (8 * (INLINE - length));
        u128::from(u64::from_le_bytes(*first)) | u128::from(rest) << 64
    } else if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        (u64::from(u32::from_le_bytes(*first)) | u64::from(u32::from_le_bytes(*last)) << (8 * (length - 4))).into()
    } else if length > 0 {
        let placed = |index: usize| u32::from(bytes[index]) << (8 * index);
        (placed(0) | placed(length / 2) | placed(length - 1)).into()
    } else {
        0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn strings_that_share_blocks_behave_as_separate_vectors() {
        let mut random = Random::new(4);
        let mut pool = vec![(Text::EMPTY, Vec::new()); 6];
        for _ in 0..30_000 {
            let ((left, left_bytes), (right, right_bytes)) = (&pool[random.below(6)], &pool[random.below(6)]);
            let made = match random.below(6) {
                0 => {
                    let bytes = random.text(40, b"ab\0\xff");
                    (Text::new(&bytes).into_input(), bytes)
                }
                1 | 2 => {
                    let end = left.len() - random.below(left.len() + 1) * random.below(2);
                    let range = random.below(end + 1)..end;
                    (left.slice(range.clone()), left_bytes[range].to_vec())
                }
                3 => (Text(left.0.clone().detached()), left_bytes.clone()),
                _ if left.len() + right.len() > 3000 => continue,
                _ => (left.clone().joined(right), [&left_bytes[..], right_bytes].concat()),
            };
            assert_eq!(made.0 == *right, made.1 == *right_bytes);
            pool[random.below(6)] = made;
            for (text, bytes) in &pool {
                let mut appended = Vec::new();
                text.append_to(&mut appended);
                assert_eq!((text.bytes(), &appended, text.is_empty()), (&bytes[..], bytes, bytes.is_empty()));
                assert_eq!(text.as_inline().is_some(), bytes.len() <= INLINE);
            }
        }
    }

    #[test]
    fn a_string_that_grows_in_place_leaves_its_other_views_as_they_were() {
        let mut random = Random::new(5);
        let (mut text, mut bytes, mut kept) = (Text::EMPTY, Vec::new(), Text::EMPTY);
        for round in 0..3_000 {
            if round % 400 == 0 {
                kept = text.slice(0..text.len() * random.below(2));
            }
            text.0.reserve();
            let piece = random.text(600, b"ab\0\xff");
            text = text.joined(&Text::new(&piece));
            bytes.extend(piece);
            assert!(bytes.starts_with(kept.bytes()));
        }
        assert_eq!(text.bytes(), bytes);
    }

    #[test]
    fn only_the_sole_view_of_a_block_may_overwrite_it() {
        let mut buffer = Text::zero_extended(b"abc", 64);
        let view = buffer.slice(1..40);
        assert!(buffer.as_mut_bytes().is_none());
        drop(view);
        buffer.as_mut_bytes().unwrap()[3] = b'd';
        assert_eq!(buffer.slice(0..5).bytes(), b"abcd\0");
    }

    #[test]
    fn a_detached_view_lets_go_of_a_large_block() {
        let mut buffer = Text::zero_extended(b"", 4096);
        let kept = Value::from(buffer.slice(0..20).into_input()).detached();
        assert!(buffer.as_mut_bytes().is_some() && kept.as_text().unwrap().is_input());
    }
}
