//! Access control lists. [`copy`] gives a file the list of another, or none if that has none.
//! [`remove_inherited`] takes from a new file of mode 600 what its folder has granted to others.

pub use system::{copy, remove_inherited};

/// Linux has the list in an extended attribute.
#[cfg(target_os = "linux")]
mod system {
    use std::ffi::CStr;
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;

    use crate::sys::error::{checked, is_unsupported};
    use crate::sys::file::attributes;

    const NAME: &CStr = c"system.posix_acl_access";

    pub fn copy(from: &File, to: &File) -> io::Result<()> {
        if let Some(list) = get(from)? {
            return attributes::set(to, NAME, &list);
        }
        if get(to)?.is_some() {
            // SAFETY: the name ends in NUL.
            checked(unsafe { libc::fremovexattr(to.as_raw_fd(), NAME.as_ptr()) })?;
        }
        Ok(())
    }

    fn get(file: &File) -> io::Result<Option<Vec<u8>>> {
        match attributes::get(file, NAME) {
            Err(error) if error.raw_os_error() == Some(libc::ENODATA) || is_unsupported(&error) => Ok(None),
            list => list.map(Some),
        }
    }

    /// Does nothing: mode 600 already masks every inherited entry.
    pub fn remove_inherited(_: &File) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(any(target_os = "freebsd", target_os = "netbsd", target_os = "macos"))]
mod system {
    use std::ffi::{c_int, c_void};
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;

    use crate::sys::error::{checked, is_unsupported};

    /// `ACL_TYPE_EXTENDED` on macOS, and elsewhere `ACL_TYPE_NFS4` and `ACL_TYPE_ACCESS`.
    const KINDS: &[c_int] = if cfg!(target_os = "macos") { &[0x100] } else { &[4, 2] };

    // The `libc` crate lacks these.
    unsafe extern "C" {
        safe fn acl_get_fd_np(file: c_int, kind: c_int) -> *mut c_void;
        fn acl_set_fd_np(file: c_int, list: *mut c_void, kind: c_int) -> c_int;
        fn acl_free(list: *mut c_void) -> c_int;
        #[cfg(target_os = "macos")]
        safe fn acl_init(count: c_int) -> *mut c_void;
        #[cfg(not(target_os = "macos"))]
        fn acl_strip_np(list: *mut c_void, recalculates_mask: c_int) -> *mut c_void;
    }

    struct List {
        /// Never null.
        entries: *mut c_void,
        kind: c_int,
    }

    impl List {
        fn new(entries: *mut c_void, kind: c_int) -> io::Result<Self> {
            if entries.is_null() { Err(io::Error::last_os_error()) } else { Ok(Self { entries, kind }) }
        }

        fn of(file: &File) -> io::Result<Option<Self>> {
            for &kind in KINDS {
                match Self::new(acl_get_fd_np(file.as_raw_fd(), kind), kind) {
                    Err(error) if matches!(error.raw_os_error(), Some(libc::ENOENT | libc::EINVAL)) => {}
                    Err(error) if is_unsupported(&error) => {}
                    list => return list.map(Some),
                }
            }
            Ok(None)
        }

        /// A list that grants no more than the mode does.
        fn stripped(&self) -> io::Result<Self> {
            #[cfg(target_os = "macos")]
            let entries = acl_init(0);
            #[cfg(not(target_os = "macos"))]
            // SAFETY: the list is one that the C library has made.
            let entries = unsafe { acl_strip_np(self.entries, 0) };
            Self::new(entries, self.kind)
        }

        fn give_to(&self, file: &File) -> io::Result<()> {
            // SAFETY: the list is one that the C library has made.
            checked(unsafe { acl_set_fd_np(file.as_raw_fd(), self.entries, self.kind) }).map(drop)
        }
    }

    impl Drop for List {
        fn drop(&mut self) {
            // SAFETY: the list is one that the C library has made, and nothing else points to it.
            unsafe { acl_free(self.entries) };
        }
    }

    pub fn copy(from: &File, to: &File) -> io::Result<()> {
        match List::of(from)? {
            Some(list) => list.give_to(to),
            None => remove_inherited(to),
        }
    }

    pub fn remove_inherited(file: &File) -> io::Result<()> {
        match List::of(file)? {
            Some(list) => list.stripped()?.give_to(file),
            None => Ok(()),
        }
    }
}

/// OpenBSD has no such lists.
#[cfg(target_os = "openbsd")]
mod system {
    use std::fs::File;
    use std::io;

    pub fn copy(_: &File, _: &File) -> io::Result<()> {
        Ok(())
    }

    pub fn remove_inherited(_: &File) -> io::Result<()> {
        Ok(())
    }
}
