//! Giving up abilities that the program does not need, on the system that offers that: OpenBSD.

use std::io;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Needs {
    /// Under `-safe`: reading files, and nothing else.
    Reading,
    FilesAndCommands,
    FilesCommandsAndNetwork,
    /// A program that has `PROCINFO` can also ask for pseudo-terminals.
    FilesCommandsNetworkAndTerminals,
}

/// A program that `edits` in place also gives files their modes and owners, and takes a lock.
#[cfg(target_os = "openbsd")]
pub fn restrict_to(needs: Needs, edits: bool) -> io::Result<()> {
    use std::ptr::null;

    let promises = match needs {
        Needs::Reading => "stdio rpath",
        Needs::FilesAndCommands => "stdio rpath wpath cpath proc exec",
        Needs::FilesCommandsAndNetwork => "stdio rpath wpath cpath proc exec inet dns",
        Needs::FilesCommandsNetworkAndTerminals => "stdio rpath wpath cpath proc exec inet dns tty",
    };
    let for_editing = if edits && needs != Needs::Reading { " fattr chown flock" } else { "" };
    let promises = std::ffi::CString::new([promises, for_editing].concat())?;
    // SAFETY: each argument is null or ends in NUL.
    unsafe {
        if needs == Needs::Reading {
            super::error::checked(libc::unveil(c"/".as_ptr(), c"r".as_ptr()))?;
        }
        super::error::checked(libc::pledge(promises.as_ptr(), null())).map(drop)
    }
}

#[cfg(not(target_os = "openbsd"))]
pub fn restrict_to(_: Needs, _: bool) -> io::Result<()> {
    Ok(())
}
