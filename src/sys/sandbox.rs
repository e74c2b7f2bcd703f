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

#[cfg(target_os = "openbsd")]
pub fn restrict_to(needs: Needs) -> io::Result<()> {
    use std::ptr::null;

    let promises = match needs {
        Needs::Reading => c"stdio rpath",
        Needs::FilesAndCommands => c"stdio rpath wpath cpath proc exec",
        Needs::FilesCommandsAndNetwork => c"stdio rpath wpath cpath proc exec inet dns",
        Needs::FilesCommandsNetworkAndTerminals => c"stdio rpath wpath cpath proc exec inet dns tty",
    };
    // SAFETY: each argument is null or ends in NUL.
    unsafe {
        if needs == Needs::Reading {
            super::checked(libc::unveil(c"/".as_ptr(), c"r".as_ptr()))?;
        }
        super::checked(libc::pledge(promises.as_ptr(), null())).map(drop)
    }
}

#[cfg(not(target_os = "openbsd"))]
pub fn restrict_to(_: Needs) -> io::Result<()> {
    Ok(())
}
