//! Running on a stack that is known to be large enough.
//!
//! Most runs fit the stack that the process starts with. The others move to a thread, the one
//! portable way to get a larger stack, while the first thread only waits.

use std::io;

/// The lowest address that the stack in use may safely reach.
#[derive(Clone, Copy)]
pub struct Floor(usize);

impl Floor {
    fn below_here(room: usize) -> Self {
        Self(here().saturating_sub(room))
    }

    /// The floor for code that needs `margin` more bytes after it has checked.
    pub fn raised_by(self, margin: usize) -> Self {
        Self(self.0.saturating_add(margin))
    }

    #[inline]
    pub fn is_reached(self) -> bool {
        here() < self.0
    }
}

#[inline(always)]
fn here() -> usize {
    let marker = std::mem::MaybeUninit::<u8>::uninit();
    marker.as_ptr().addr()
}

/// Runs `action` with `wanted` bytes of stack, or under a memory limit with no fewer than `needed`.
pub fn with_room<T: Send>(needed: usize, wanted: usize, action: impl FnOnce(Floor) -> T + Send) -> io::Result<T> {
    // Arguments and the environment may fill a quarter of the first stack.
    let room = (soft_limit(Resource::Stack).min(8 << 20) / 4 * 3).saturating_sub(64 << 10);
    if wanted <= room {
        return Ok(action(Floor::below_here(room)));
    }
    let size = wanted.min(soft_limit(Resource::Memory) / 4).max(needed);
    share_one_heap();
    std::thread::scope(|scope| {
        // The thread's own data and its guard page come out of its stack.
        let builder = std::thread::Builder::new().stack_size(size + (256 << 10));
        let thread = builder.spawn_scoped(scope, || action(Floor::below_here(size)))?;
        Ok(super::signal::while_blocked(|| thread.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

enum Resource {
    Stack,
    Memory,
}

fn soft_limit(resource: Resource) -> usize {
    let read = |resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: the pointer is to a whole `rlimit`.
        unsafe { libc::getrlimit(resource, &mut limit) };
        usize::try_from(limit.rlim_cur).unwrap_or(usize::MAX)
    };
    match resource {
        Resource::Stack => read(libc::RLIMIT_STACK),
        #[cfg(target_os = "openbsd")]
        Resource::Memory => read(libc::RLIMIT_DATA),
        #[cfg(not(target_os = "openbsd"))]
        Resource::Memory => read(libc::RLIMIT_DATA).min(read(libc::RLIMIT_AS)),
    }
}

/// Keeps glibc from reserving a second heap of 64 MiB, which `ulimit -v` may not allow.
fn share_one_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `mallopt` has no preconditions.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}
