//! Memory for the syntax tree, which lives until the process ends.
//!
//! Values are laid one after another in blocks that are never freed. That takes less time and room than `malloc` does
//! for each, and a tree that is never dropped needs no stack for it, however deep it is.

use std::cell::Cell;
use std::fmt::{self, Debug, Formatter};
use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ops::Deref;
use std::ptr::{self, NonNull};
use std::slice;

/// Every value starts at a multiple of this type's size.
type Word = MaybeUninit<u64>;

/// In words. A block is about one page, so that a short program touches no more memory than it needs.
const BLOCK_SIZE: usize = 512;

thread_local! {
    /// The unused end of the latest block.
    static UNUSED: Cell<Option<&'static mut [Word]>> = const { Cell::new(None) };
}

/// A copy of `value` that lasts for ever.
pub fn keep<T: Copy>(value: T) -> &'static T {
    &keep_all(&[value])[0]
}

/// A copy of `values` that lasts for ever.
#[inline]
pub fn keep_all<T: Copy>(values: &[T]) -> &'static [T] {
    let start = take(words_for(values)).as_mut_ptr().cast::<T>();
    // SAFETY: the words are aligned for `T` and enough for the values. Nothing else refers to them or frees them.
    unsafe {
        start.copy_from_nonoverlapping(values.as_ptr(), values.len());
        slice::from_raw_parts(start, values.len())
    }
}

pub fn keep_str(text: &str) -> &'static str {
    // SAFETY: the bytes are those of a `str`.
    unsafe { str::from_utf8_unchecked(keep_all(text.as_bytes())) }
}

fn words_for<T>(values: &[T]) -> usize {
    const { assert!(align_of::<T>() <= align_of::<Word>()) };
    size_of_val(values).div_ceil(size_of::<Word>())
}

#[inline(never)]
fn take(count: usize) -> &'static mut [Word] {
    let new_block = |size| Box::leak(Box::new_uninit_slice(size));
    // To start a shared block for a large value could waste much of the last one.
    if count > BLOCK_SIZE / 8 {
        return new_block(count);
    }
    let unused = UNUSED.take().filter(|unused| unused.len() >= count).unwrap_or_else(|| new_block(BLOCK_SIZE));
    let (taken, rest) = unused.split_at_mut(count);
    UNUSED.set(Some(rest));
    taken
}

/// A slice in the arena, after a word with its length. The handle is half the size of `&[T]`, which keeps nodes small.
#[derive(Clone, Copy)]
pub struct List<T: 'static> {
    /// The word with the length, and then the values.
    words: NonNull<u64>,
    values: PhantomData<&'static [T]>,
}

// SAFETY: a list is a shared reference to its values.
unsafe impl<T: Sync> Send for List<T> {}
// SAFETY: as for `Send`.
unsafe impl<T: Sync> Sync for List<T> {}

impl<T: Copy> List<T> {
    pub const EMPTY: Self = {
        assert!(align_of::<T>() <= align_of::<Word>());
        let length: &'static u64 = &0;
        Self { words: NonNull::new(ptr::from_ref(length).cast_mut()).unwrap(), values: PhantomData }
    };

    pub fn new(values: &[T]) -> Self {
        if values.is_empty() {
            return Self::EMPTY;
        }
        let words = NonNull::from(take(1 + words_for(values))).cast::<u64>();
        // SAFETY: the words are enough for the length and the values, and nothing else refers to them.
        unsafe {
            words.write(values.len() as u64);
            words.add(1).cast::<T>().as_ptr().copy_from_nonoverlapping(values.as_ptr(), values.len());
        }
        Self { words, values: PhantomData }
    }
}

impl<T> List<T> {
    pub fn as_slice(&self) -> &'static [T] {
        // SAFETY: that many values follow the length, aligned, and nothing changes or frees them.
        unsafe { slice::from_raw_parts(self.words.add(1).cast().as_ptr(), self.words.read() as usize) }
    }
}

impl<T: Copy> From<Vec<T>> for List<T> {
    fn from(values: Vec<T>) -> Self {
        Self::new(&values)
    }
}

impl<T> Deref for List<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        self.as_slice()
    }
}

impl<'a, T> IntoIterator for &'a List<T> {
    type Item = &'a T;
    type IntoIter = slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T: Debug> Debug for List<T> {
    fn fmt(&self, formatter: &mut Formatter) -> fmt::Result {
        self.as_slice().fmt(formatter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_of_any_size_stay_as_they_were_kept() {
        let bytes = |count: usize| vec![count as u8; count];
        let numbers = |count: usize| Vec::from_iter((0..count).map(|index| (count * index) as f64));
        let mut kept = Vec::new();
        for count in 0..2 * BLOCK_SIZE {
            kept.push((keep_all(&bytes(count)), List::from(numbers(count)), keep(count as u16)));
        }
        for (count, (kept_bytes, kept_numbers, &kept_count)) in kept.into_iter().enumerate() {
            assert_eq!((kept_bytes, &*kept_numbers, kept_count), (&*bytes(count), &*numbers(count), count as u16));
        }
    }
}
