//! Giving up abilities that the program does not need, on the system that offers that: OpenBSD.

use std::io;

/// What a program may do beyond reading files.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[cfg_attr(not(target_os = "openbsd"), allow(dead_code, reason = "no other system asks"))]
pub struct Needs {
    pub files_and_commands: bool,
    pub network: bool,
    pub terminals: bool,
    /// Editing in place also gives files their modes and owners, and takes a lock.
    pub editing: bool,
}

#[cfg(target_os = "openbsd")]
pub fn restrict_to(needs: Needs) -> io::Result<()> {
    use std::ptr::null;

    let choices = [
        (true, "stdio rpath"),
        (needs.files_and_commands, " wpath cpath proc exec"),
        (needs.network, " inet dns"),
        (needs.terminals, " tty"),
        (needs.editing, " fattr chown flock"),
    ];
    let promises: String = choices.iter().filter(|(is_needed, _)| *is_needed).map(|(_, promise)| *promise).collect();
    let promises = std::ffi::CString::new(promises)?;
    // SAFETY: each argument is null or ends in NUL.
    unsafe {
        if needs == Needs::default() {
            super::error::checked(libc::unveil(c"/".as_ptr(), c"r".as_ptr()))?;
        }
        super::error::checked(libc::pledge(promises.as_ptr(), null())).map(drop)
    }
}

#[cfg(not(target_os = "openbsd"))]
pub fn restrict_to(_: Needs) -> io::Result<()> {
    Ok(())
}
