//! In debug builds, a check that code which must not use the heap does not.
//!
//! It knows a thread by its handle, because on OpenBSD the first use of a thread-local allocates.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

const NO_THREAD: usize = 0;

/// A ban on one use of the heap. One thread at a time is checked, which is nearly always the program's own.
pub(super) struct Ban {
    thread: AtomicUsize,
    action: &'static str,
}

pub(super) static ALLOCATING: Ban = Ban { thread: AtomicUsize::new(NO_THREAD), action: "allocated" };
pub(super) static FREEING: Ban = Ban { thread: AtomicUsize::new(NO_THREAD), action: "freed" };

/// Runs code that must not allocate, since it holds what is needed when memory runs out. Debug builds check that.
#[inline(always)]
pub fn without_allocating<T>(action: impl FnOnce() -> T) -> T {
    ALLOCATING.during(action)
}

/// Runs the body of a signal handler, which may have interrupted the allocator. Debug builds check that it is not used.
pub(super) fn without_heap(action: impl FnOnce()) {
    ALLOCATING.during(|| FREEING.during(action));
}

impl Ban {
    /// Runs `action` under the ban.
    #[inline(always)]
    fn during<T>(&self, action: impl FnOnce() -> T) -> T {
        let is_outermost =
            cfg!(debug_assertions) && self.thread.compare_exchange(NO_THREAD, this_thread(), SeqCst, SeqCst).is_ok();
        let result = action();
        if is_outermost {
            self.thread.store(NO_THREAD, SeqCst);
        }
        result
    }

    #[inline(always)]
    pub fn check(&self) {
        if cfg!(debug_assertions) && self.thread.load(SeqCst) == this_thread() {
            report(self);
        }
    }
}

/// Aborts with a message. An allocator must not unwind, and a panic cannot leave an `extern "C"` function.
#[cold]
extern "C" fn report(ban: &Ban) {
    ALLOCATING.thread.store(NO_THREAD, SeqCst);
    FREEING.thread.store(NO_THREAD, SeqCst);
    panic!("memory was {} where that is not allowed", ban.action);
}

fn this_thread() -> usize {
    // SAFETY: `pthread_self` has no preconditions.
    unsafe { libc::pthread_self() as usize }
}
