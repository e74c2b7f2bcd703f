//! The errors of system calls.

use std::io;

/// Turns the C convention of a negative result and `errno` into a `Result`.
pub fn checked(result: libc::c_int) -> io::Result<libc::c_int> {
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}

/// Whether a file system lacks what was asked of it. Some systems have two numbers for that.
pub fn is_unsupported(error: &io::Error) -> bool {
    error.raw_os_error().is_some_and(|number| [libc::ENOTSUP, libc::EOPNOTSUPP, libc::ENOSYS].contains(&number))
}

/// The system's words for an error, without the number that Rust appends.
pub fn describe(error: &io::Error) -> String {
    let mut words = error.to_string();
    if let Some(end) = words.find(" (os error") {
        words.truncate(end);
    }
    words
}
