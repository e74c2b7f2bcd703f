//! The array in which `stat` and `fts` describe a file.

use std::fs::{self, Metadata};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use crate::sys::file;
use crate::value::{Array, Text};

/// The unit of `blocks`.
const BLOCK_SIZE: u64 = 512;

pub fn describe(name: &[u8], path: &Path, metadata: &Metadata, facts: &mut Array) {
    facts.set("name", Text::new(name));
    let counts = [
        ("dev", metadata.dev()),
        ("ino", metadata.ino()),
        ("mode", metadata.mode().into()),
        ("nlink", metadata.nlink()),
        ("uid", metadata.uid().into()),
        ("gid", metadata.gid().into()),
        ("size", metadata.size()),
        ("blocks", metadata.blocks()),
        ("blksize", metadata.blksize()),
        ("devbsize", BLOCK_SIZE),
    ];
    for (subscript, count) in counts {
        facts.set(subscript, count as f64);
    }
    for (subscript, seconds) in [("atime", metadata.atime()), ("mtime", metadata.mtime()), ("ctime", metadata.ctime())]
    {
        facts.set(subscript, seconds as f64);
    }
    let (letter, kind) = file::kind_of(metadata.file_type());
    if matches!(letter, b'b' | b'c') {
        let (major, minor) = file::split_device(metadata.rdev());
        facts.set("rdev", metadata.rdev() as f64);
        facts.set("major", major);
        facts.set("minor", minor);
    }
    facts.set("pmode", Text::new(&as_ls_shows(letter, metadata.mode())));
    if metadata.is_symlink()
        && let Ok(target) = fs::read_link(path)
    {
        facts.set("linkval", Text::new(target.as_os_str().as_bytes()));
    }
    facts.set("type", kind);
}

/// Such as `drwxr-xr-x`.
fn as_ls_shows(kind: u8, mode: u32) -> [u8; 10] {
    let mut letters = *b"-rwxrwxrwx";
    if kind != b'f' {
        letters[0] = kind;
    }
    for bit in 0..9 {
        if mode >> bit & 1 == 0 {
            letters[9 - bit] = b'-';
        }
    }
    for (mask, place, letter) in [(0o4000, 3, b's'), (0o2000, 6, b's'), (0o1000, 9, b't')] {
        if mode & mask != 0 {
            letters[place] = if letters[place] == b'x' { letter } else { letter.to_ascii_uppercase() };
        }
    }
    letters
}
