//! Files, their names and their file systems. This file has the queries: `fnmatch`, types of file and `statvfs`.
//!
//! | Part | Job |
//! | --- | --- |
//! | `acl` | Access control lists |
//! | `attributes` | Extended attributes |
//! | `lock` | A lock among processes |
//! | `temporary` | Files that are removed however awk ends |

pub mod acl;
#[cfg(not(target_os = "openbsd"))]
pub mod attributes;
pub mod lock;
pub mod temporary;

use std::ffi::{CString, c_int};
use std::fs::{File, FileType};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::FileTypeExt;

/// The flags of `fnmatch`, by gawk's names.
pub const WILDCARD_FLAGS: &[(&str, c_int)] = &[
    ("CASEFOLD", libc::FNM_CASEFOLD),
    ("FILE_NAME", libc::FNM_PATHNAME),
    // The `libc` crate lacks this one.
    ("LEADING_DIR", if cfg!(target_os = "netbsd") { 16 } else { 8 }),
    ("NOESCAPE", libc::FNM_NOESCAPE),
    ("PATHNAME", libc::FNM_PATHNAME),
    ("PERIOD", libc::FNM_PERIOD),
];

/// `fnmatch`. Flags beyond [`WILDCARD_FLAGS`] are dropped, and a NUL gives -1.
pub fn match_wildcards(pattern: &[u8], name: &[u8], flags: c_int) -> c_int {
    let (Ok(pattern), Ok(name)) = (CString::new(pattern), CString::new(name)) else { return -1 };
    let known = WILDCARD_FLAGS.iter().fold(0, |known, flag| known | flag.1);
    // SAFETY: both strings end in NUL.
    unsafe { libc::fnmatch(pattern.as_ptr(), name.as_ptr(), flags & known) }
}

/// The letter and the word that gawk has for a type of file.
pub fn kind_of(file: FileType) -> (u8, &'static str) {
    match file {
        _ if file.is_file() => (b'f', "file"),
        _ if file.is_dir() => (b'd', "directory"),
        _ if file.is_symlink() => (b'l', "symlink"),
        _ if file.is_block_device() => (b'b', "blockdev"),
        _ if file.is_char_device() => (b'c', "chardev"),
        _ if file.is_fifo() => (b'p', "fifo"),
        _ if file.is_socket() => (b's', "socket"),
        _ => (b'u', "unknown"),
    }
}

/// Waits until the file is on the disk, as far as its file system can tell.
pub fn sync(file: &File) -> io::Result<()> {
    let is_lacking = |error: &io::Error| {
        super::error::is_unsupported(error) || matches!(error.raw_os_error(), Some(libc::EINVAL | libc::ENOTTY))
    };
    let mut synced = file.sync_all();
    // On macOS `sync_all` asks for `F_FULLFSYNC`, which a network share refuses.
    if cfg!(target_os = "macos") && synced.as_ref().is_err_and(is_lacking) {
        // SAFETY: the call takes no pointer.
        synced = super::error::checked(unsafe { libc::fsync(file.as_raw_fd()) }).map(drop);
    }
    if synced.as_ref().is_err_and(is_lacking) { Ok(()) } else { synced }
}

/// The major and the minor number.
pub fn split_device(device: u64) -> (f64, f64) {
    (libc::major(device as libc::dev_t).into(), libc::minor(device as libc::dev_t).into())
}

/// What `statvfs` tells, by the names of its fields.
pub fn describe_file_system(path: &[u8]) -> io::Result<[(&'static str, f64); 11]> {
    let path = CString::new(path)?;
    // SAFETY: zero is valid for every field, the path ends in NUL, and the pointer is to a whole value.
    let facts = unsafe {
        let mut facts: libc::statvfs = std::mem::zeroed();
        super::error::checked(libc::statvfs(path.as_ptr(), &mut facts))?;
        facts
    };
    Ok([
        ("bsize", facts.f_bsize as f64),
        ("frsize", facts.f_frsize as f64),
        ("blocks", facts.f_blocks as f64),
        ("bfree", facts.f_bfree as f64),
        ("bavail", facts.f_bavail as f64),
        ("files", facts.f_files as f64),
        ("ffree", facts.f_ffree as f64),
        ("favail", facts.f_favail as f64),
        ("fsid", facts.f_fsid as f64),
        ("flag", facts.f_flag as f64),
        ("namemax", facts.f_namemax as f64),
    ])
}
