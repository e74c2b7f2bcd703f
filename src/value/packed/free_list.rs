//! The memory of small blocks that have just been freed.
//!
//! A program that changes each record frees a string and makes another for every one. Taking the memory from here
//! costs a few instructions, where the C library takes about a hundred.

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::ptr::NonNull;

use crate::sys::stack;

/// The sizes of all blocks differ by multiples of this, and each size has a list of its own.
pub const STEP: usize = 16;
/// Where each further stack is a thread of its own, what that thread had kept would be lost at its end.
const LIST_COUNT: usize = if stack::KEEPS_THREAD { 24 } else { 0 };
const LONGEST_LIST: usize = 8;

/// What the memory of a freed block holds.
struct FreeBlock {
    next: Option<NonNull<FreeBlock>>,
    length: usize,
    layout: Layout,
}

thread_local! {
    static LISTS: [Cell<Option<NonNull<FreeBlock>>>; LIST_COUNT] = const { [const { Cell::new(None) }; LIST_COUNT] };
}

/// Memory that was allocated for a block of this size, if any is free.
#[inline(always)]
pub fn take(size: usize) -> Option<NonNull<u8>> {
    LISTS.with(|lists| {
        let list = lists.get(size / STEP)?;
        let head = list.get()?;
        // SAFETY: `keep` has written it, and nothing else refers to it.
        list.set(unsafe { head.as_ref() }.next);
        Some(head.cast())
    })
}

/// Adds `memory` to its list, unless that is full. Says whether it did.
///
/// # Safety
///
/// `memory` must have been allocated for a block with `layout`, and be out of use.
#[inline(always)]
pub unsafe fn keep(memory: NonNull<u8>, layout: Layout) -> bool {
    const _: () = assert!(size_of::<FreeBlock>() <= size_of::<super::Block>());
    LISTS.with(|lists| {
        let Some(list) = lists.get(layout.size() / STEP) else { return false };
        // SAFETY: as in `take`.
        let length = list.get().map_or(0, |head| unsafe { head.as_ref() }.length) + 1;
        if length > LONGEST_LIST {
            return false;
        }
        // SAFETY: a block is large and aligned enough, and the caller gives it up.
        unsafe { memory.cast().write(FreeBlock { next: list.get(), length, layout }) };
        list.set(Some(memory.cast()));
        true
    })
}

/// Frees all that this thread's lists hold. A thread calls this before it ends.
pub fn clear_free_list() {
    for size in (0..LIST_COUNT).map(|list| list * STEP) {
        while let Some(memory) = take(size) {
            // SAFETY: it is in no list now, and still says how it was allocated.
            unsafe { alloc::dealloc(memory.as_ptr(), memory.cast::<FreeBlock>().as_ref().layout) };
        }
    }
}
