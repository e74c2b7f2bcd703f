//! Files that do not outlast awk, whether it ends by itself, by a signal or for want of memory.

use std::ffi::{CStr, CString, OsStr};
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicPtr, Ordering::SeqCst};

use crate::sys::{heap_check, signal};

/// The names to remove. Null before the first, and while [`with_names`] has the list. A `Mutex` would
/// allocate at its first use on NetBSD and macOS, which may be in a signal handler.
static NAMES: AtomicPtr<Vec<Name>> = AtomicPtr::new(null_mut());

#[derive(Clone, PartialEq)]
struct Name {
    path: CString,
    /// The process that made the file: a child of `fork` leaves its parent's files alone.
    process: u32,
}

impl Name {
    fn remove(&self) {
        if self.process == process::id() {
            // SAFETY: the path ends in NUL.
            unsafe { libc::unlink(self.path.as_ptr()) };
        }
    }
}

/// Lends the list of names. Signals must be blocked, and `action` must not allocate: a call of [`remove_all`]
/// meanwhile would find no list.
fn with_names<T>(action: impl FnOnce(&mut Vec<Name>) -> T) -> T {
    let list = NAMES.swap(null_mut(), SeqCst);
    // SAFETY: the pointer comes from `Box::into_raw` below, and the swap has made it this call's own.
    let mut names = if list.is_null() { Box::default() } else { unsafe { Box::from_raw(list) } };
    let result = heap_check::without_allocating(|| action(&mut names));
    NAMES.store(Box::into_raw(names), SeqCst);
    result
}

/// A name that is removed when this is dropped, or by [`remove_all`].
pub struct Temporary(Name);

impl Temporary {
    /// Has `create` make a file under a new name in `folder`. It must fail if the name is taken.
    pub fn new<T>(folder: &Path, mut create: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(Self, T)> {
        signal::while_blocked(|_| {
            let mut list = Vec::new();
            let count = with_names(|names| names.len());
            list.reserve(count + 1);
            let mut number = count;
            loop {
                let path = folder.join(format!(".awk-{}-{number}", process::id()));
                let name = Name { path: CString::new(path.as_os_str().as_bytes())?, process: process::id() };
                let listed = name.clone();
                match create(&path) {
                    Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
                    Err(error) => return Err(error),
                    Ok(created) => {
                        with_names(|names| {
                            list.append(names);
                            list.push(listed);
                            *names = list;
                        });
                        return Ok((Self(name), created));
                    }
                }
            }
        })
    }

    pub fn path(&self) -> &Path {
        path_of(&self.0.path)
    }

    pub fn rename_to(self, lasting: &Path) -> io::Result<()> {
        fs::rename(path_of(&self.0.path), lasting)
    }
}

impl Drop for Temporary {
    /// Removes the name even after `rename`, which leaves it if both names are those of one file.
    fn drop(&mut self) {
        signal::while_blocked(|_| {
            self.0.remove();
            with_names(|names| names.retain(|name| *name != self.0));
        });
    }
}

fn path_of(path: &CStr) -> &Path {
    Path::new(OsStr::from_bytes(path.to_bytes()))
}

/// Removes all temporary files, just before the process ends. A signal handler may call it.
pub fn remove_all() {
    // SAFETY: a list that is not lent is whole, and the swap keeps anything else from taking it.
    if let Some(names) = unsafe { NAMES.swap(null_mut(), SeqCst).as_ref() } {
        names.iter().for_each(Name::remove);
    }
}

/// Makes a file in `folder` that has no name until [`give_name`], so that not even SIGKILL leaves it behind.
#[cfg(target_os = "linux")]
pub fn create_nameless(folder: &Path) -> Option<File> {
    use std::os::unix::fs::OpenOptionsExt;

    let file = File::options().read(true).write(true).mode(0o600).custom_flags(libc::O_TMPFILE).open(folder).ok()?;
    Path::new(&path_in_proc(&file)).exists().then_some(file)
}

#[cfg(not(target_os = "linux"))]
pub fn create_nameless(_: &Path) -> Option<File> {
    None
}

pub fn give_name(nameless: &File, name: &Path) -> io::Result<()> {
    let (old, new) = (CString::new(path_in_proc(nameless))?, CString::new(name.as_os_str().as_bytes())?);
    // SAFETY: both paths end in NUL.
    let linked =
        unsafe { libc::linkat(libc::AT_FDCWD, old.as_ptr(), libc::AT_FDCWD, new.as_ptr(), libc::AT_SYMLINK_FOLLOW) };
    crate::sys::error::checked(linked).map(drop)
}

fn path_in_proc(file: &File) -> String {
    format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file))
}
