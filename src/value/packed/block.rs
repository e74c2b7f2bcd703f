//! The allocation that long strings share, and that holds an object.

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::ptr::NonNull;

use super::free_list::{self, STEP};
use crate::sys::allocator;
use crate::value::Object;
use crate::value::string::char_index::CharIndex;

/// The length of a block that holds an object, and no bytes.
pub const HOLDS_OBJECT: usize = usize::MAX;

/// The header of an allocation whose bytes follow it. They may hold an [`Object`], which has 64-bit words anywhere.
#[repr(align(8))]
pub struct Block {
    pub references: Cell<usize>,
    /// How many of the bytes are initialised.
    pub length: Cell<usize>,
    pub capacity: usize,
    /// So many bytes at the start are zeros that no view has ever seen.
    pub headroom: Cell<usize>,
    pub char_index: CharIndex,
}

impl Block {
    fn layout(capacity: usize) -> Layout {
        let size = size_of::<Self>().saturating_add(capacity);
        Layout::from_size_align(size, align_of::<Self>()).unwrap_or_else(|_| allocator::exhausted())
    }

    /// With the header and a word of its own, this fills a size that `malloc` gives.
    #[inline(always)]
    fn capacity_for(length: usize, spare: usize) -> usize {
        length.saturating_add(spare).saturating_add(7) & !(STEP - 1) | 8
    }

    /// A block with one reference, which holds `parts` joined and has room for `spare` more bytes.
    #[inline]
    pub fn allocate(parts: [&[u8]; 2], spare: usize) -> *mut Self {
        Self::allocate_with_headroom(0, parts, spare)
    }

    #[inline(always)]
    pub fn allocate_with_headroom(headroom: usize, parts: [&[u8]; 2], spare: usize) -> *mut Self {
        let length = headroom + parts[0].len() + parts[1].len();
        let capacity = Self::capacity_for(length, spare);
        let memory = free_list::take(size_of::<Self>().saturating_add(capacity));
        let block = memory.map_or_else(|| Self::fresh_memory(capacity), NonNull::as_ptr).cast::<Self>();
        // SAFETY: the memory is out of use, and has room for the header and both parts.
        unsafe {
            let char_index = CharIndex::default();
            block.write(Self {
                references: 1.into(),
                length: length.into(),
                capacity,
                headroom: headroom.into(),
                char_index,
            });
            Self::start(block).write_bytes(0, headroom);
            let first = Self::start(block).add(headroom);
            first.copy_from_nonoverlapping(parts[0].as_ptr(), parts[0].len());
            first.add(parts[0].len()).copy_from_nonoverlapping(parts[1].as_ptr(), parts[1].len());
        }
        block
    }

    #[inline(never)]
    fn fresh_memory(capacity: usize) -> *mut u8 {
        // SAFETY: the size is not zero.
        let memory = unsafe { alloc::alloc(Self::layout(capacity)) };
        if memory.is_null() {
            allocator::exhausted();
        }
        memory
    }

    /// The same block, perhaps at another address, with room for `spare` more bytes.
    ///
    /// # Safety
    ///
    /// `block` must come from `allocate` and hold bytes, and its old address must not be used again.
    pub unsafe fn grow(block: *mut Self, spare: usize) -> *mut Self {
        // SAFETY: the caller owns the block, the old layout is the one that it has, and the new one holds its bytes.
        unsafe {
            let (layout, capacity) =
                (Self::layout((*block).capacity), Self::capacity_for((*block).length.get(), spare));
            let block = alloc::realloc(block.cast(), layout, Self::layout(capacity).size()).cast::<Self>();
            if block.is_null() {
                allocator::exhausted();
            }
            (*block).capacity = capacity;
            block
        }
    }

    #[inline]
    pub fn start(block: *mut Self) -> *mut u8 {
        block.wrapping_add(1).cast()
    }

    /// # Safety
    ///
    /// `block` must come from `allocate`, and have no references left.
    #[inline(never)]
    pub unsafe fn free(block: *mut Self) {
        // SAFETY: the caller owns the block, the layout is the one that it was allocated with, and
        // only `From<Object>` sets that length.
        unsafe {
            if (*block).length.get() == HOLDS_OBJECT {
                Self::free_object(block);
            }
            let layout = Self::layout(block.read().capacity);
            if !free_list::keep(NonNull::new_unchecked(block.cast()), layout) {
                alloc::dealloc(block.cast(), layout);
            }
        }
    }

    /// # Safety
    ///
    /// `block` must hold an object, which is not used again.
    #[cold]
    #[inline(never)]
    unsafe fn free_object(block: *mut Self) {
        // SAFETY: the caller vouches for it.
        drop(unsafe { Self::start(block).cast::<Object>().read() });
    }
}
