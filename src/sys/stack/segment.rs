//! Memory that can serve as a stack.

use std::io;

/// The unreadable stretch below a segment. It is a whole number of pages on every system.
const GUARD: usize = 64 << 10;

/// OpenBSD ends a process whose stack is not mapped as one. To FreeBSD the flag means something else.
#[cfg(target_os = "openbsd")]
const AS_STACK: libc::c_int = libc::MAP_STACK;
#[cfg(not(target_os = "openbsd"))]
const AS_STACK: libc::c_int = 0;

pub struct Segment {
    /// The guard, and then `size` bytes.
    mapping: *mut u8,
    size: usize,
}

impl Segment {
    pub fn new(size: usize) -> io::Result<Self> {
        if size > isize::MAX as usize {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        let size = size.next_multiple_of(GUARD);
        let (access, flags) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANON | AS_STACK);
        // SAFETY: a new mapping at no fixed address touches nothing that exists.
        let mapping = unsafe { libc::mmap(std::ptr::null_mut(), GUARD + size, access, flags, -1, 0) };
        if mapping == libc::MAP_FAILED {
            return Err(io::Error::last_os_error());
        }
        let segment = Self { mapping: mapping.cast(), size };
        // SAFETY: the guard lies within the mapping, which nothing uses yet.
        crate::sys::error::checked(unsafe { libc::mprotect(mapping, GUARD, libc::PROT_NONE) })?;
        Ok(segment)
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// The lowest byte that may be written.
    pub fn start(&self) -> *mut u8 {
        self.mapping.wrapping_add(GUARD)
    }
}

impl Drop for Segment {
    fn drop(&mut self) {
        // SAFETY: the mapping is this segment's own, and code that runs on a segment borrows it.
        unsafe { libc::munmap(self.mapping.cast(), GUARD + self.size) };
    }
}
