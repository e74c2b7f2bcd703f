//! The C library's allocator, made to end awk in good order when memory runs out.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

static LAST_WORDS: OnceLock<fn()> = OnceLock::new();

/// Names the function that saves pending output when an allocation fails.
pub fn on_exhaustion(last_words: fn()) {
    LAST_WORDS.get_or_init(|| last_words);
}

/// Reports that memory has run out, and exits with status 2.
#[cold]
pub fn exhausted() -> ! {
    // The last words may themselves ask for memory and land here again.
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    if !IS_ENDING.swap(true, Ordering::Relaxed)
        && let Some(last_words) = LAST_WORDS.get()
    {
        last_words();
    }
    super::descriptor::write_diagnostic(b"awk: out of memory\n");
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(2) }
}

/// A global allocator that never returns null, so that Rust never aborts for want of memory.
pub struct Allocator;

#[inline]
fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() {
        exhausted();
    }
    memory
}

// SAFETY: every request goes to `System` unchanged, and a failure exits without unwinding.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the contract of `alloc`.
        granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the contract of `alloc_zeroed`.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the contract of `realloc`.
        granted(unsafe { System.realloc(memory, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the contract of `dealloc`.
        unsafe { System.dealloc(memory, layout) }
    }
}
