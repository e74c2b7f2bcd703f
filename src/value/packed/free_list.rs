//! The memory of small blocks that have just been freed.
//!
//! A program that changes each record frees a string and makes another for every one. Taking the memory from here
//! costs a few instructions, where the C library takes about a hundred.

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::ptr::NonNull;

use crate::sys::stack;

/// The sizes of all blocks differ by multiples of this, and each size has a pile of its own.
pub const STEP: usize = 16;
/// Where each further stack is a thread of its own, what that had kept would be lost at its end.
const PILE_COUNT: usize = if stack::KEEPS_THREAD { 24 } else { 0 };
const HIGHEST_PILE: usize = 8;

/// What the memory holds while it waits.
struct Spare {
    below: Option<NonNull<Spare>>,
    height: usize,
    layout: Layout,
}

thread_local! {
    static PILES: [Cell<Option<NonNull<Spare>>>; PILE_COUNT] = const { [const { Cell::new(None) }; PILE_COUNT] };
}

/// Memory that was allocated for a block of this size, if any waits.
#[inline(always)]
pub fn take(size: usize) -> Option<NonNull<u8>> {
    PILES.with(|piles| {
        let pile = piles.get(size / STEP)?;
        let top = pile.get()?;
        // SAFETY: `keep` has written it, and nothing else refers to it.
        pile.set(unsafe { top.as_ref() }.below);
        Some(top.cast())
    })
}

/// Says whether it has taken the memory over.
///
/// # Safety
///
/// `memory` must have been allocated for a block with `layout`, and be out of use.
#[inline(always)]
pub unsafe fn keep(memory: NonNull<u8>, layout: Layout) -> bool {
    const _: () = assert!(size_of::<Spare>() <= size_of::<super::Block>());
    PILES.with(|piles| {
        let Some(pile) = piles.get(layout.size() / STEP) else { return false };
        // SAFETY: as in `take`.
        let height = pile.get().map_or(0, |top| unsafe { top.as_ref() }.height) + 1;
        if height > HIGHEST_PILE {
            return false;
        }
        // SAFETY: a block is large and aligned enough, and the caller gives it up.
        unsafe { memory.cast().write(Spare { below: pile.get(), height, layout }) };
        pile.set(Some(memory.cast()));
        true
    })
}

/// For a thread that is about to end.
pub fn clear_free_list() {
    for size in (0..PILE_COUNT).map(|pile| pile * STEP) {
        while let Some(memory) = take(size) {
            // SAFETY: it is in no pile now, and still says how it was allocated.
            unsafe { alloc::dealloc(memory.as_ptr(), memory.cast::<Spare>().as_ref().layout) };
        }
    }
}
