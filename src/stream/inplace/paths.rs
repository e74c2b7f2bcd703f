//! Paths and symbolic links.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{self, Path, PathBuf};
use std::{fs, io};

use crate::value::Text;

/// The longest chain of symbolic links that is followed, which is more than any system allows.
pub const MAX_LINKS: usize = 256;

pub fn path_of(name: &Text) -> &Path {
    Path::new(OsStr::from_bytes(name.bytes()))
}

pub fn with_suffix(path: &Path, suffix: &[u8]) -> PathBuf {
    let mut path = path.as_os_str().to_owned();
    path.push(OsStr::from_bytes(suffix));
    path.into()
}

/// The file at the end of a chain of symbolic links. Its path is a full one, in case the program
/// changes directory, unless a folder above this one may not be searched.
pub fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(next) = fs::read_link(&path) else {
            return Ok(path::absolute(&path).ok().filter(|full| full.exists()).unwrap_or(path));
        };
        path = folder_of(&path).join(next);
    }
    Err(io::Error::from_raw_os_error(libc::ELOOP))
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
