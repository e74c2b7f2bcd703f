//! The records that the libraries `readfile` and `readdir` make of a file and of a directory.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirEntryExt, MetadataExt};
use std::path::Path;

use crate::record::Reader;
use crate::sys::file;
use crate::value::Text;

pub fn read_all(mut file: &File) -> io::Result<Vec<u8>> {
    if file.metadata()?.is_dir() {
        return Err(io::Error::from_raw_os_error(libc::EISDIR));
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The file as one record.
pub fn file_reader(file: &File) -> io::Result<Reader> {
    Ok(Reader::of_records(vec![Text::new(&read_all(file)?)]))
}

/// A record `inode/name/type` for each entry.
pub fn directory_reader(directory: &Path) -> io::Result<Reader> {
    let record = |inode: u64, name: &OsStr, letter: u8| {
        Text::new(&[inode.to_string().as_bytes(), b"/", name.as_bytes(), &[b'/', letter]].concat())
    };
    let mut records = Vec::new();
    // `read_dir` leaves out `.` and `..`.
    for name in [".", ".."] {
        let inode = fs::metadata(directory.join(name)).map_or(0, |metadata| metadata.ino());
        records.push(record(inode, name.as_ref(), b'd'));
    }
    for entry in fs::read_dir(directory)? {
        let entry = entry?;
        let letter = entry.file_type().map_or(b'u', |file| file::kind_of(file).0);
        records.push(record(entry.ino(), &entry.file_name(), letter));
    }
    Ok(Reader::of_records(records))
}
