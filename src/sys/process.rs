//! This process: its arguments and identity, and its children.

use std::ffi::{CStr, CString, c_char, c_int};
use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use std::sync::OnceLock;

/// The count and the address of the arguments of `main`.
static COMMAND_LINE: OnceLock<(c_int, usize)> = OnceLock::new();

/// Copies the arguments that the C runtime passes to `main`.
///
/// # Safety
///
/// `vector` must point to `count` C strings that last as long as the process.
pub unsafe fn arguments(count: c_int, vector: *const *const c_char) -> Vec<Vec<u8>> {
    COMMAND_LINE.get_or_init(|| (count, vector as usize));
    // SAFETY: the caller vouches for the first `count` entries.
    (0..count as usize).map(|index| unsafe { CStr::from_ptr(*vector.add(index)) }.to_bytes().to_vec()).collect()
}

/// Another copy of what [`arguments`] has returned.
pub fn command_line() -> Vec<Vec<u8>> {
    // SAFETY: the first caller of `arguments` has vouched for them.
    COMMAND_LINE.get().map_or_else(Vec::new, |&(count, address)| unsafe { arguments(count, address as *const _) })
}

/// Sets or removes a variable of the environment, unless it cannot have that name. A NUL ends the value.
pub fn set_variable(name: &[u8], value: Option<&[u8]>) {
    let Ok(name) = CString::new(name) else { return };
    let value = value.map(|value| [value, b"\0"].concat());
    super::exclusive::stop_other_threads();
    // SAFETY: both strings end in NUL, and no other thread runs.
    unsafe {
        match value {
            Some(value) => libc::setenv(name.as_ptr(), value.as_ptr().cast(), 1),
            None => libc::unsetenv(name.as_ptr()),
        }
    };
}

/// Runs a shell command and waits for it, leaving the keyboard's signals to it meanwhile.
pub fn system(command: &[u8]) -> io::Result<ExitStatus> {
    let command = CString::new(command)?;
    super::exclusive::stop_other_threads();
    // SAFETY: the command ends in NUL.
    super::error::checked(unsafe { libc::system(command.as_ptr()) }).map(ExitStatus::from_raw)
}

/// Waits for a child to end. `None` if something else has already done so.
pub fn wait_for(process: u32) -> Option<ExitStatus> {
    let mut status = 0;
    loop {
        // SAFETY: the pointer is to a whole status.
        match super::error::checked(unsafe { libc::waitpid(process as libc::pid_t, &mut status, 0) }) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result.ok().map(|_| ExitStatus::from_raw(status)),
        }
    }
}

/// Gives the child's number, or 0 in the child.
pub fn fork() -> io::Result<i32> {
    super::exclusive::stop_other_threads();
    // SAFETY: any other thread only waits for this one, and holds no lock.
    super::error::checked(unsafe { libc::fork() })
}

/// Waits until a child ends, and gives its number.
pub fn wait_for_any() -> io::Result<i32> {
    loop {
        // SAFETY: the pointer for the status may be null.
        match super::error::checked(unsafe { libc::wait(std::ptr::null_mut()) }) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

/// Gives the number of the child if it has ended or stopped, and 0 if it is running.
pub fn collect(child: i32) -> io::Result<i32> {
    // SAFETY: the pointer for the status may be null.
    super::error::checked(unsafe { libc::waitpid(child, std::ptr::null_mut(), libc::WNOHANG | libc::WUNTRACED) })
}

pub struct Identity {
    pub process: u32,
    pub parent: u32,
    pub process_group: u32,
    pub user: u32,
    pub effective_user: u32,
    pub group: u32,
    pub effective_group: u32,
    pub other_groups: Vec<u32>,
}

pub fn identity() -> Identity {
    // SAFETY: `getgroups` is told the length of its buffer, and the other calls take no arguments.
    unsafe {
        let mut other_groups = vec![0; libc::getgroups(0, std::ptr::null_mut()).max(0) as usize];
        let count = libc::getgroups(other_groups.len() as c_int, other_groups.as_mut_ptr());
        other_groups.truncate(count.max(0) as usize);
        Identity {
            process: std::process::id(),
            parent: std::os::unix::process::parent_id(),
            process_group: libc::getpgrp() as u32,
            user: libc::getuid(),
            effective_user: libc::geteuid(),
            group: libc::getgid(),
            effective_group: libc::getegid(),
            other_groups,
        }
    }
}
