//! Memory for the syntax tree, which lives until the process ends.
//!
//! Values are laid one after another in blocks that are never freed. That takes less time and room than `malloc` does
//! for each, and a tree that is never dropped needs no stack for it, however deep it is.

use std::cell::Cell;
use std::fmt::{self, Debug, Formatter};
use std::mem::MaybeUninit;
use std::ops::Deref;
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
    const { assert!(align_of::<T>() <= align_of::<Word>()) };
    let start = take(size_of_val(values).div_ceil(size_of::<Word>())).as_mut_ptr().cast::<T>();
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

/// A slice in the arena. It takes one word where `&[T]` takes two, which keeps the nodes of a tree small.
#[derive(Clone, Copy)]
pub struct List<T: 'static>(&'static &'static [T]);

impl<T: Copy> List<T> {
    pub fn new(values: &[T]) -> Self {
        if values.is_empty() { Self::EMPTY } else { Self(keep(keep_all(values))) }
    }
}

impl<T> List<T> {
    pub const EMPTY: Self = Self(&(&[] as &[T]));

    pub fn as_slice(&self) -> &'static [T] {
        self.0
    }
}

/// A long vector is kept where it is, as a copy would double the memory that it takes.
impl<T: Copy> From<Vec<T>> for List<T> {
    fn from(values: Vec<T>) -> Self {
        if values.len() > BLOCK_SIZE { Self(keep(&*values.leak())) } else { Self::new(&values) }
    }
}

impl<T> Deref for List<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        self.0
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
        self.0.fmt(formatter)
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
