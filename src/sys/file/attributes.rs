//! Extended attributes of files. OpenBSD has none, and on the other BSDs only those of the user are handled.

use std::ffi::{CStr, CString};
use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;

/// The names of a file's attributes. A file system without attributes gives none.
pub fn names(file: &File) -> io::Result<Vec<CString>> {
    // SAFETY: `fetch` passes a buffer with its length.
    let list = match fetch(|buffer, length| unsafe { system::list(file.as_raw_fd(), buffer, length) }) {
        Err(error) if crate::sys::error::is_unsupported(&error) => Vec::new(),
        list => list?,
    };
    let mut names = Vec::new();
    if cfg!(any(target_os = "freebsd", target_os = "netbsd")) {
        // Each name follows a byte that holds its length.
        let mut rest = &list[..];
        while let Some((name, later)) = rest.split_first().and_then(|(&size, rest)| rest.split_at_checked(size.into()))
        {
            names.push(CString::new(name)?);
            rest = later;
        }
    } else {
        for name in list.split(|&byte| byte == 0).filter(|name| !name.is_empty()) {
            names.push(CString::new(name)?);
        }
    }
    Ok(names)
}

pub fn get(file: &File, name: &CStr) -> io::Result<Vec<u8>> {
    // SAFETY: the name ends in NUL, and `fetch` passes a buffer with its length.
    fetch(|buffer, length| unsafe { system::get(file.as_raw_fd(), name.as_ptr(), buffer, length) })
}

pub fn set(file: &File, name: &CStr, value: &[u8]) -> io::Result<()> {
    // SAFETY: the name ends in NUL, and the length is that of the value.
    counted(unsafe { system::set(file.as_raw_fd(), name.as_ptr(), value.as_ptr(), value.len()) }).map(drop)
}

/// Calls `read` without a buffer to learn the length, and then with one.
fn fetch(read: impl Fn(*mut u8, usize) -> isize) -> io::Result<Vec<u8>> {
    let mut buffer = vec![0; counted(read(std::ptr::null_mut(), 0))?];
    if !buffer.is_empty() {
        let length = counted(read(buffer.as_mut_ptr(), buffer.len()))?;
        buffer.truncate(length);
    }
    Ok(buffer)
}

fn counted(result: isize) -> io::Result<usize> {
    usize::try_from(result).map_err(|_| io::Error::last_os_error())
}

/// Each system's calls in one shape. A name must end in NUL, and a buffer must have the given length.
mod system {
    use std::ffi::{c_char, c_int};

    pub unsafe fn list(file: c_int, buffer: *mut u8, length: usize) -> isize {
        // SAFETY: the caller vouches for the buffer.
        unsafe {
            #[cfg(target_os = "linux")]
            return libc::flistxattr(file, buffer.cast(), length);
            #[cfg(target_os = "macos")]
            return libc::flistxattr(file, buffer.cast(), length, 0);
            #[cfg(any(target_os = "freebsd", target_os = "netbsd"))]
            return libc::extattr_list_fd(file, libc::EXTATTR_NAMESPACE_USER, buffer.cast(), length);
        }
    }

    pub unsafe fn get(file: c_int, name: *const c_char, buffer: *mut u8, length: usize) -> isize {
        // SAFETY: the caller vouches for the name and the buffer.
        unsafe {
            #[cfg(target_os = "linux")]
            return libc::fgetxattr(file, name, buffer.cast(), length);
            #[cfg(target_os = "macos")]
            return libc::fgetxattr(file, name, buffer.cast(), length, 0, 0);
            #[cfg(any(target_os = "freebsd", target_os = "netbsd"))]
            return libc::extattr_get_fd(file, libc::EXTATTR_NAMESPACE_USER, name, buffer.cast(), length);
        }
    }

    pub unsafe fn set(file: c_int, name: *const c_char, value: *const u8, length: usize) -> isize {
        // SAFETY: the caller vouches for the name and the value.
        unsafe {
            #[cfg(target_os = "linux")]
            return libc::fsetxattr(file, name, value.cast(), length, 0) as isize;
            #[cfg(target_os = "macos")]
            return libc::fsetxattr(file, name, value.cast(), length, 0, 0) as isize;
            #[cfg(any(target_os = "freebsd", target_os = "netbsd"))]
            return libc::extattr_set_fd(file, libc::EXTATTR_NAMESPACE_USER, name, value.cast(), length) as isize;
        }
    }
}
