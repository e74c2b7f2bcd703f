//! The equivalence classes of the locale's collation. Only `regcomp` gives a portable way to ask for them.

/// Which of the `candidates` are in the class of `character`. Each is one character in the locale's encoding.
#[cfg(any(target_os = "linux", target_os = "freebsd", target_os = "macos"))]
pub fn members<T>(character: &[u8], candidates: impl Iterator<Item = (T, Vec<u8>)>) -> Vec<T> {
    use std::ffi::CString;
    use std::mem::MaybeUninit;
    use std::ptr::null_mut;

    let mut members = Vec::new();
    let Ok(pattern) = CString::new([b"^[[=", character, b"=]]$"].concat()) else { return members };
    // SAFETY: the locale is this thread's alone, and is freed only after the former one is back. The expression is used
    // and freed only if it has been compiled, and all strings are C strings.
    unsafe {
        let locale = libc::newlocale(libc::LC_COLLATE_MASK | libc::LC_CTYPE_MASK, c"".as_ptr(), null_mut());
        if locale.is_null() {
            return members;
        }
        let former = libc::uselocale(locale);
        let mut compiled = MaybeUninit::uninit();
        if libc::regcomp(compiled.as_mut_ptr(), pattern.as_ptr(), libc::REG_NOSUB) == 0 {
            for (candidate, bytes) in candidates {
                let Ok(subject) = CString::new(bytes) else { continue };
                if libc::regexec(compiled.as_ptr(), subject.as_ptr(), 0, null_mut(), 0) == 0 {
                    members.push(candidate);
                }
            }
            libc::regfree(compiled.as_mut_ptr());
        }
        libc::uselocale(former);
        libc::freelocale(locale);
    }
    members
}

/// The locales of OpenBSD and NetBSD have no collation, so no character is equivalent to another.
#[cfg(not(any(target_os = "linux", target_os = "freebsd", target_os = "macos")))]
pub fn members<T>(_: &[u8], _: impl Iterator<Item = (T, Vec<u8>)>) -> Vec<T> {
    Vec::new()
}
