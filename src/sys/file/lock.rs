//! A lock among processes, in a file that exists only while the lock is held.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::Path;

/// A lock that is held. The system releases it when its holder dies, so a file that SIGKILL leaves stops nobody.
pub struct Lock<'a> {
    path: &'a Path,
    _file: File,
}

impl<'a> Lock<'a> {
    /// `None` if another process has it. On a file system without locks, everybody gets it.
    pub fn try_take(path: &'a Path) -> io::Result<Option<Self>> {
        let Some(file) = open(path)? else { return Ok(None) };
        // SAFETY: the call takes no pointer.
        let locked =
            crate::sys::error::checked(unsafe { libc::flock(file.as_raw_fd(), libc::LOCK_EX | libc::LOCK_NB) });
        if locked.is_err_and(|error| error.kind() == ErrorKind::WouldBlock) {
            return Ok(None);
        }
        // The last holder may have removed the file since it was opened here.
        let own = file.metadata()?;
        let is_current = fs::symlink_metadata(path).is_ok_and(|named| named.ino() == own.ino());
        Ok(is_current.then(|| Self { path, _file: file }))
    }
}

impl Drop for Lock<'_> {
    fn drop(&mut self) {
        let _ = fs::remove_file(self.path);
    }
}

/// `None` if another process is just making or removing the file.
fn open(path: &Path) -> io::Result<Option<File>> {
    let mut options = File::options();
    options.write(true).mode(0o600).custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK);
    match options.clone().create_new(true).open(path) {
        Ok(file) => {
            // The awk of another user must be able to open it, and over NFS a lock takes the right to write.
            let _ = file.set_permissions(Permissions::from_mode(0o622));
            Ok(Some(file))
        }
        Err(error) if error.kind() == ErrorKind::AlreadyExists => match options.open(path) {
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::PermissionDenied) => Ok(None),
            opened => opened.map(Some),
        },
        Err(error) => Err(error),
    }
}
