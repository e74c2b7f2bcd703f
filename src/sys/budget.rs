//! A bound on the memory that speculative work may take, kept by the allocator.
//!
//! An allocation cannot fail softly. So work that passes its budget is only *interrupted*, which it must notice by
//! itself. A thread that would pass it many times over in one step, or finds no memory at all, or is too slow to
//! notice, is *abandoned*: it never comes back from the allocator, and the process goes on without it.
//!
//! A thread finds its budget by a key of the C library, because on OpenBSD a thread-local allocates at its first use.

use std::ffi::c_void;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicUsize};

/// A string that doubles passes its budget by up to three times before it is next asked.
const TIMES_TO_ABANDON: usize = 4;

static KEY: OnceLock<Option<libc::pthread_key_t>> = OnceLock::new();
/// How many threads have a budget now. While it is 0 the allocator looks no further.
static ATTACHED: AtomicUsize = AtomicUsize::new(0);
static HAS_ABANDONED_THREAD: AtomicBool = AtomicBool::new(false);

/// Only the thread that it is attached to changes the count. No two share a line of the cache.
#[repr(align(128))]
pub struct Budget {
    limit: usize,
    used: AtomicUsize,
    is_enforced: AtomicBool,
    is_interrupted: AtomicBool,
    is_overdue: AtomicBool,
    /// False for the main thread, which the process cannot do without.
    may_abandon: bool,
    is_abandoned: AtomicBool,
}

impl Budget {
    /// For a thread of [`threads::spawn`](super::threads::spawn).
    pub fn new(limit: usize) -> Self {
        let (used, is_enforced, is_interrupted, is_overdue, is_abandoned) = Default::default();
        Self { limit, used, is_enforced, is_interrupted, is_overdue, may_abandon: true, is_abandoned }
    }

    pub fn of_main_thread(limit: usize) -> Self {
        Self { may_abandon: false, ..Self::new(limit) }
    }

    /// Counts what `action` allocates and frees, on top of what earlier actions have kept.
    pub fn enforce<T>(&self, action: impl FnOnce() -> T) -> T {
        self.is_enforced.store(true, Relaxed);
        let result = if self.may_abandon { action() } else { self.attached(action) };
        self.is_enforced.store(false, Relaxed);
        result
    }

    /// Makes it that of the calling thread while `action` runs.
    pub(super) fn attached<T>(&self, action: impl FnOnce() -> T) -> T {
        ATTACHED.fetch_add(1, SeqCst);
        let outer = exchange(std::ptr::from_ref(self).cast());
        let result = action();
        exchange(outer);
        ATTACHED.fetch_sub(1, SeqCst);
        result
    }

    /// For memory that another thread will free.
    pub fn hand_over(&self, size: usize) {
        self.used.store(self.used.load(Relaxed).saturating_sub(size), Relaxed);
    }

    /// Before new work.
    pub fn reset(&self) {
        self.used.store(0, Relaxed);
        self.is_interrupted.store(false, SeqCst);
    }

    /// Any thread may call it.
    pub fn interrupt(&self) {
        self.is_interrupted.store(true, SeqCst);
    }

    #[inline]
    pub fn is_interrupted(&self) -> bool {
        self.is_interrupted.load(Relaxed)
    }

    /// Has its thread abandoned at the next allocation. A slow step allocates: a match builds states, for one.
    pub(super) fn mark_overdue(&self) {
        self.is_overdue.store(true, SeqCst);
    }

    pub(super) fn is_abandoned(&self) -> bool {
        self.is_abandoned.load(SeqCst)
    }

    fn charge(&self, size: usize) {
        let used = self.used.load(Relaxed).saturating_add(size);
        self.used.store(used, Relaxed);
        if used > self.limit {
            self.interrupt();
        }
        if used / TIMES_TO_ABANDON > self.limit || self.is_overdue.load(Relaxed) {
            abandon_if_speculative();
        }
    }
}

/// Whether any thread has been abandoned. Its memory is lost, so no more should be started.
pub fn has_abandoned_thread() -> bool {
    HAS_ABANDONED_THREAD.load(Relaxed)
}

/// Gives the calling thread another budget, or none for null, and returns the one that it had.
pub(super) fn exchange(budget: *const c_void) -> *const c_void {
    let key = KEY.get_or_init(|| {
        let mut key = 0;
        // SAFETY: the pointer is to a whole key, and no destructor is needed.
        (unsafe { libc::pthread_key_create(&mut key, None) } == 0).then_some(key)
    });
    let Some(key) = *key else { return std::ptr::null() };
    // SAFETY: the key has been created.
    unsafe {
        let outer = libc::pthread_getspecific(key);
        libc::pthread_setspecific(key, budget);
        outer
    }
}

fn with_own(action: impl FnOnce(&Budget)) {
    let Some(&Some(key)) = KEY.get() else { return };
    // SAFETY: the key has been created, and holds null or a budget that `attached` is borrowing.
    if let Some(budget) = unsafe { libc::pthread_getspecific(key).cast::<Budget>().as_ref() } {
        action(budget);
    }
}

/// The allocator calls it before it gives out `allocated` bytes for `freed` ones.
#[inline(always)]
pub(super) fn count(allocated: usize, freed: usize) {
    if ATTACHED.load(Relaxed) != 0 {
        count_for_this_thread(allocated, freed);
    }
}

#[inline(never)]
fn count_for_this_thread(allocated: usize, freed: usize) {
    with_own(|budget| {
        if budget.is_enforced.load(Relaxed) {
            budget.hand_over(freed);
            budget.charge(allocated);
        }
    });
}

/// Returns only if the process cannot do without the calling thread.
#[cold]
pub(super) fn abandon_if_speculative() {
    with_own(|budget| {
        if !budget.may_abandon {
            return;
        }
        HAS_ABANDONED_THREAD.store(true, SeqCst);
        budget.is_abandoned.store(true, SeqCst);
        // Only Linux lets a thread end without unwinding. Elsewhere it sleeps, and holds no lock.
        #[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
        // SAFETY: nothing waits for this thread, and its stacks are never freed.
        unsafe {
            libc::syscall(libc::SYS_exit, 0)
        };
        loop {
            std::thread::sleep(std::time::Duration::from_secs(3600));
        }
    });
}
