//! Pseudo-terminals, for commands that buffer their output unless it goes to one.

use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::ptr::null_mut;

use super::error::checked;

/// Control-D. At the start of a line it ends the input. Elsewhere it only delivers the line so far.
pub const END_OF_FILE: u8 = 4;

/// Gives awk's side and the command's. Nothing is echoed, and no newline gets a carriage return.
pub fn open() -> io::Result<(File, File)> {
    let (mut ours, mut theirs) = (-1, -1);
    // SAFETY: the last three arguments may be null, nothing else owns the new descriptors, and zero is
    // valid for every field of `termios`.
    unsafe {
        checked(libc::openpty(&mut ours, &mut theirs, null_mut(), null_mut(), null_mut()))?;
        let sides = (File::from_raw_fd(ours), File::from_raw_fd(theirs));
        for side in [&sides.0, &sides.1] {
            checked(libc::fcntl(side.as_raw_fd(), libc::F_SETFD, libc::FD_CLOEXEC))?;
        }
        let mut settings: libc::termios = std::mem::zeroed();
        checked(libc::tcgetattr(theirs, &mut settings))?;
        settings.c_iflag &= !(libc::IXON | libc::IXOFF);
        settings.c_oflag &= !libc::OPOST;
        settings.c_lflag &= !(libc::ECHO | libc::ECHOE | libc::ECHOK);
        settings.c_cc[libc::VEOF] = END_OF_FILE;
        checked(libc::tcsetattr(theirs, libc::TCSANOW, &settings))?;
        Ok(sides)
    }
}

/// Has the command start a session, whose terminal is its standard input.
pub fn give_control(command: &mut Command) {
    let take_control = || {
        // SAFETY: neither call takes a pointer. Without control the command can still use the terminal.
        unsafe {
            libc::setsid();
            libc::ioctl(libc::STDIN_FILENO, libc::TIOCSCTTY as _, 0);
        }
        Ok(())
    };
    // SAFETY: both are plain system calls, which may come between `fork` and `exec`.
    unsafe { command.pre_exec(take_control) };
}
