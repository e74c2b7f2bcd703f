//! The C library's allocator, made to end awk in good order when memory runs out.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::rc::Weak;

use super::heap_check::{ALLOCATING, FREEING, without_allocating};

thread_local! {
    static OOM_HOOKS: Cell<Vec<Weak<dyn OomHook>>> = const { Cell::new(Vec::new()) };
}

/// What has output to save when memory runs out.
pub trait OomHook {
    fn save_output(&self);
}

/// What a thread is to do if it runs out of memory.
#[derive(Default)]
pub struct OomState {
    /// The address of its budget, or 0.
    #[cfg(feature = "parallel")]
    budget: usize,
    hooks: Vec<Weak<dyn OomHook>>,
}

impl OomState {
    /// Swaps this state with that of the calling thread.
    pub fn exchange(&mut self) {
        #[cfg(feature = "parallel")]
        {
            self.budget = super::budget::exchange(self.budget as *const _) as usize;
        }
        self.hooks = OOM_HOOKS.replace(std::mem::take(&mut self.hooks));
    }
}

/// Makes this thread's variables while there is memory: on OpenBSD the first use of a thread-local allocates.
pub fn prepare_thread() {
    OOM_HOOKS.set(Vec::new());
}

/// Adds a hook to run when an allocation of this thread fails, after the earlier hooks that still exist.
pub fn on_exhaustion(hook: Weak<dyn OomHook>) {
    let mut all = OOM_HOOKS.take();
    all.retain(|earlier| earlier.strong_count() > 0);
    // The first push allocates for four, and no thread has more than two: nothing can fail while the list is taken.
    all.push(hook);
    OOM_HOOKS.set(all);
}

/// Reports that memory has run out, and exits with status 2.
#[cold]
pub fn exhausted() -> ! {
    #[cfg(feature = "parallel")]
    super::budget::abandon_if_speculative();
    without_allocating(|| {
        for hook in OOM_HOOKS.try_with(Cell::take).iter().flatten().filter_map(Weak::upgrade) {
            hook.save_output();
        }
        super::file::temporary::remove_all();
        super::descriptor::write_diagnostic(b"awk: out of memory\n");
    });
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(2) }
}

/// A global allocator that never returns null, so that Rust never aborts for want of memory.
pub struct Allocator;

#[inline(always)]
fn count(_allocated: usize, _freed: usize) {
    #[cfg(feature = "parallel")]
    super::budget::count(_allocated, _freed);
}

#[inline]
fn granted(memory: *mut u8, size: usize) -> *mut u8 {
    if memory.is_null() {
        exhausted();
    }
    #[cfg(target_os = "linux")]
    if size >= 2 * HUGE_PAGE {
        prefer_huge_pages(memory, size);
    }
    #[cfg(not(target_os = "linux"))]
    let _ = size;
    memory
}

#[cfg(target_os = "linux")]
const HUGE_PAGE: usize = 2 << 20;

/// A large array or string otherwise spends much of its time in page faults and address translation.
#[cfg(target_os = "linux")]
#[cold]
fn prefer_huge_pages(memory: *mut u8, size: usize) {
    // SAFETY: the advice changes no contents. It covers whole pages, so that the mapping stays in
    // one piece and can still be grown without copying.
    unsafe {
        let offset = memory.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        libc::madvise(memory.wrapping_sub(offset).cast(), size + offset, libc::MADV_HUGEPAGE);
    }
}

// The methods are kept out of line, as a copy at each of some two thousand calls would add 100 KB to the binary.
//
// SAFETY: every request goes to `System` unchanged, and a failure exits without unwinding.
unsafe impl GlobalAlloc for Allocator {
    #[inline(never)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATING.check();
        count(layout.size(), 0);
        // SAFETY: the caller keeps the contract of `alloc`.
        granted(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline(never)]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        ALLOCATING.check();
        count(layout.size(), 0);
        // SAFETY: the caller keeps the contract of `alloc_zeroed`.
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline(never)]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        ALLOCATING.check();
        count(size, layout.size());
        // SAFETY: the caller keeps the contract of `realloc`.
        granted(unsafe { System.realloc(memory, layout, size) }, size)
    }

    #[inline(never)]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        FREEING.check();
        count(0, layout.size());
        // SAFETY: the caller keeps the contract of `dealloc`.
        unsafe { System.dealloc(memory, layout) }
    }
}
