//! The process's limits on memory.

/// The most that the process may allocate, or `usize::MAX`.
pub fn memory_limit() -> usize {
    soft_limit(libc::RLIMIT_DATA as _).min(address_space_limit())
}

pub fn address_space_limit() -> usize {
    #[cfg(target_os = "openbsd")]
    return usize::MAX;
    #[cfg(not(target_os = "openbsd"))]
    soft_limit(libc::RLIMIT_AS as _)
}

/// `usize::MAX` if there is none. The type of a resource differs between systems.
pub fn soft_limit(resource: u8) -> usize {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the pointer is to a whole `rlimit`.
    unsafe { libc::getrlimit(resource.into(), &mut limit) };
    if limit.rlim_cur == libc::RLIM_INFINITY { usize::MAX } else { limit.rlim_cur.try_into().unwrap_or(usize::MAX) }
}
