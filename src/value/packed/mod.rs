//! A value in two machine words, so that it travels in registers.
//!
//! | Kind | `low` | `high` |
//! | --- | --- | --- |
//! | Number | its bits | `NUMBER` |
//! | Uninitialised | 0 or 1 | `UNSET` |
//! | String of up to 15 bytes | bytes 0 to 7 | bytes 8 to 14, then the tag and the length |
//! | Longer string | address of a [`Block`] | the tag, the length, and the offset in the block |
//! | [`Object`] | address of a block that holds it | `INDIRECT` or `SCALAR_OBJECT` |
//!
//! A string that fits inline is always inline and padded with zeros, so equal short strings have
//! equal words. Longer ones are views of a block with a reference count: a record, a field or a
//! `substr` costs no allocation. Bytes that a view can see never change while the block is shared,
//! but a view that ends where the block's bytes end may extend both, so `s = s x` is linear.
//! In the same way a block may have headroom before its views, for `s = x s`.

#![allow(unsafe_code)]

mod block;
mod free_list;
mod join;
mod text;

use std::marker::PhantomData;
use std::num::NonZeroU64;
use std::ptr;

pub use free_list::clear_free_list;
pub use text::Text;

use super::Object;
use block::{Block, HOLDS_OBJECT};

const NUMBER: u64 = 1;
const UNSET: u64 = 2;
const SHARED: u64 = 1 << 63;
const TEXT: u64 = 1 << 62;
/// The string came from outside the program, and so is a number if it looks like one.
const INPUT: u64 = 1 << 61;
/// The view starts at offset 0, and its length takes the bits of the offset as well.
const LONG: u64 = 1 << 60;
/// An object that stands in an array for something else, and must never be taken out as a scalar.
const INDIRECT: u64 = SHARED;
const SCALAR_OBJECT: u64 = SHARED | 1;
const TAG_SHIFT: u32 = 56;
const VIEW_BITS: u32 = 28;
const VIEW_LIMIT: usize = 1 << VIEW_BITS;
const INLINE: usize = 15;
/// From this length on, it is worth some trouble not to copy a string.
pub const LONG_STRING: usize = 512;

/// `PREFIX[n]` keeps the first `n` bytes of an inline string.
const PREFIX: [u128; 16] = {
    let mut masks = [0; 16];
    let mut length = 0;
    while length <= INLINE {
        masks[length] = (1 << (8 * length)) - 1;
        length += 1;
    }
    masks
};

/// A number, a string, or the uninitialised value.
#[repr(C)]
pub struct Value {
    // Both words are kept little-endian, so that the bytes of an inline string lie in order.
    low: u64,
    high: NonZeroU64,
    /// The reference count is not atomic.
    single_thread: PhantomData<*const Block>,
}

const _: () = assert!(size_of::<Option<Value>>() == 16);

/// A value that refers to no block, and so may go to another thread.
#[derive(Clone, Copy)]
pub struct InlineValue {
    low: u64,
    high: NonZeroU64,
}

impl Value {
    pub const UNSET: Self = Self::from_words(0, UNSET);
    /// Uninitialised too, but it has been used as a scalar, which only `typeof` tells.
    pub const UNASSIGNED: Self = Self::from_words(1, UNSET);

    #[inline]
    const fn from_words(low: u64, high: u64) -> Self {
        let high = NonZeroU64::new(high.to_le()).expect("every kind of value sets a bit");
        Self { low: low.to_le(), high, single_thread: PhantomData }
    }

    #[inline]
    fn low(&self) -> u64 {
        u64::from_le(self.low)
    }

    #[inline]
    fn high(&self) -> u64 {
        u64::from_le(self.high.get())
    }

    /// The address of the block, which lives at least as long as `self`.
    #[inline]
    fn address(&self) -> Option<*mut Block> {
        (self.high() & SHARED != 0).then(|| ptr::with_exposed_provenance_mut(self.low() as usize))
    }

    #[inline]
    fn block(&self) -> Option<&Block> {
        // SAFETY: this value holds a reference to the block.
        self.address().map(|block| unsafe { &*block })
    }

    #[inline]
    pub fn as_number(&self) -> Option<f64> {
        (self.high() == NUMBER).then(|| f64::from_bits(self.low()))
    }

    /// Stores a number if there was one already, which takes one write, and returns that one.
    #[inline]
    pub fn replace_number(&mut self, number: f64) -> Option<f64> {
        let old = self.as_number()?;
        self.low = number.to_bits().to_le();
        Some(old)
    }

    #[inline]
    pub fn set_number(&mut self, number: f64) {
        if self.replace_number(number).is_none() {
            self.become_number(number);
        }
    }

    #[cold]
    #[inline(never)]
    fn become_number(&mut self, number: f64) {
        *self = number.into();
    }

    #[inline]
    pub fn as_text(&self) -> Option<&Text> {
        // SAFETY: `Text` is a transparent wrapper of a value that is a string.
        (self.high() & TEXT != 0).then(|| unsafe { &*ptr::from_ref(self).cast::<Text>() })
    }

    #[inline]
    pub fn try_into_text(self) -> Result<Text, Self> {
        if self.high() & TEXT != 0 { Ok(Text(self)) } else { Err(self) }
    }

    pub fn is_unset(&self) -> bool {
        self.high() == UNSET
    }

    pub fn is_unassigned(&self) -> bool {
        self.words() == Self::UNASSIGNED.words()
    }

    /// Whether an element is not a scalar itself. Whatever takes a value out of an array asks this.
    #[inline(always)]
    pub fn is_indirect(&self) -> bool {
        self.high() == INDIRECT
    }

    pub fn as_object(&self) -> Option<&Object> {
        let address = self.address().filter(|_| self.high() & TEXT == 0)?;
        // SAFETY: only `From<Object>` makes a value that is shared and no string, and this holds a reference.
        Some(unsafe { &*Block::start(address).cast::<Object>() })
    }

    /// Whether this is a string and has the bytes of `short`, which must be plain and inline. `None` if it is no string.
    #[inline(always)]
    pub(super) fn is_short_text(&self, short: &Text) -> Option<bool> {
        let is_equal = (self.low() ^ short.0.low()) | (self.high() & !INPUT ^ short.0.high()) == 0;
        (self.high() & TEXT != 0).then_some(is_equal)
    }

    /// Two words that identify the value. Unless it is a shared string, equal values have the same.
    #[inline]
    pub(super) fn words(&self) -> (u64, u64) {
        (self.low(), self.high())
    }

    #[inline]
    pub(super) fn is_shared(&self) -> bool {
        self.high() & SHARED != 0
    }

    #[inline(always)]
    pub fn as_inline_value(&self) -> Option<InlineValue> {
        (!self.is_shared()).then_some(InlineValue { low: self.low, high: self.high })
    }

    /// The same value, fit to be kept for long: it does not pin a block much larger than itself.
    #[inline(always)]
    pub fn detached(self) -> Self {
        match (self.block(), self.as_text()) {
            (Some(block), Some(text)) if block.capacity > 2 * text.len() + 32 => {
                Text::new(text.bytes()).with_input_bit(self.high() & INPUT).0
            }
            _ => self,
        }
    }

    /// Makes room to append to a large string that has nearly filled its block, if nothing else refers to that.
    /// The allocator can do so without a copy, and so without touching fresh pages for the bytes that are there.
    #[inline(always)]
    pub fn reserve(&mut self) {
        const LARGE: usize = 32 << 10;
        if let Some(block) = self.block()
            && block.capacity >= LARGE
            && block.capacity.wrapping_sub(block.length.get()) < block.capacity / 8
        {
            self.grow_block();
        }
    }

    #[inline(never)]
    fn grow_block(&mut self) {
        let (Some(address), Some(block), Some(text)) = (self.address(), self.block(), self.as_text()) else { return };
        let length = text.len();
        if block.references.get() == 1 && length == block.length.get() {
            // SAFETY: this value is the only reference, and it takes the new address.
            let address = unsafe { Block::grow(address, length / 2) };
            self.low = (address.expose_provenance() as u64).to_le();
        }
    }
}

impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Self {
        if let Some(block) = self.block() {
            // Each reference takes 16 bytes of memory, so the count cannot overflow.
            block.references.set(block.references.get() + 1);
        }
        Self { ..*self }
    }
}

impl Drop for Value {
    #[inline(always)]
    fn drop(&mut self) {
        if let (Some(address), Some(block)) = (self.address(), self.block()) {
            block.references.set(block.references.get() - 1);
            if block.references.get() == 0 {
                // SAFETY: that was the last reference.
                unsafe { Block::free(address) }
            }
        }
    }
}

impl Default for Value {
    #[inline]
    fn default() -> Self {
        Self::UNSET
    }
}

impl From<f64> for Value {
    #[inline]
    fn from(number: f64) -> Self {
        Self::from_words(number.to_bits(), NUMBER)
    }
}

impl From<InlineValue> for Value {
    #[inline(always)]
    fn from(InlineValue { low, high }: InlineValue) -> Self {
        Self { low, high, single_thread: PhantomData }
    }
}

impl From<Object> for Value {
    fn from(object: Object) -> Self {
        const _: () = assert!(align_of::<Object>() <= align_of::<Block>());
        let tag = if object.is_scalar() { SCALAR_OBJECT } else { INDIRECT };
        let block = Block::allocate([&[], &[]], size_of::<Object>());
        // SAFETY: the block is new, with aligned room for an object after its header.
        unsafe {
            Block::start(block).cast::<Object>().write(object);
            (*block).length.set(HOLDS_OBJECT);
        }
        Self::from_words(block.expose_provenance() as u64, tag)
    }
}

impl From<Text> for Value {
    #[inline]
    fn from(text: Text) -> Self {
        text.0
    }
}
