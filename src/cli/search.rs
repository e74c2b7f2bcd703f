//! Finding and reading a file of the program.

use std::ffi::OsStr;
use std::io::{self, ErrorKind, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::diagnostic::{Diagnostic, shown};
use crate::dialect::{Dialect, Origin};
use crate::sys::{self, descriptor::Descriptor};
use crate::text::utf8;

/// Where gawk looks when `AWKPATH` is not set.
const GNU_PATH: &str = "/usr/local/share/awk:/usr/share/awk";

pub struct ProgramFile {
    pub path: PathBuf,
    pub text: Vec<u8>,
}

/// The file of `-f`. Only the GNU dialect looks for it as for a library.
pub fn program(name: &[u8], dialect: Dialect) -> Result<ProgramFile, Diagnostic> {
    find(name, dialect, dialect.searches_for_program())
}

/// The file of `@include`.
pub fn library(name: &[u8], dialect: Dialect) -> Result<ProgramFile, Diagnostic> {
    find(name, dialect, true)
}

/// Whether there is a file that the name could stand for, as a program or as a library.
pub fn exists(name: &[u8]) -> bool {
    Path::new(OsStr::from_bytes(name)).exists() || other_paths(name, true).iter().any(|path| path.exists())
}

fn find(name: &[u8], dialect: Dialect, is_library: bool) -> Result<ProgramFile, Diagnostic> {
    let refusal = |cause: &str| Diagnostic::new(format!("can't open file {}: {cause}", shown(name)));
    let is_absent = |error: &io::Error| matches!(error.kind(), ErrorKind::NotFound | ErrorKind::IsADirectory);
    let found = match read(Path::new(OsStr::from_bytes(name))) {
        Err(error) if is_absent(&error) && dialect.offers(Origin::Harmless) => {
            other_paths(name, is_library).iter().find_map(|path| read(path).ok()).ok_or(error)
        }
        outcome => outcome,
    };
    let mut file = found.map_err(|error| refusal(&sys::describe(&error)))?;
    if matches!(file.text[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
        return Err(refusal("it is in UTF-16").noting("convert it with `iconv -f UTF-16 -t UTF-8`"));
    }
    if file.text.starts_with(utf8::BYTE_ORDER_MARK) {
        file.text.drain(..utf8::BYTE_ORDER_MARK.len());
    }
    Ok(file)
}

fn read(path: &Path) -> io::Result<ProgramFile> {
    let mut text = Vec::new();
    if path.as_os_str() == "-" {
        Descriptor::standard_input().read_to_end(&mut text)?;
    } else {
        text = fs::read(path)?;
    }
    Ok(ProgramFile { path: path.to_owned(), text })
}

/// Where else it may be: in the directories of `AWKPATH`, and for a library also with `.awk` added.
fn other_paths(name: &[u8], is_library: bool) -> Vec<PathBuf> {
    let search_path = env::var_os("AWKPATH").or_else(|| is_library.then(|| GNU_PATH.into()));
    let directories: Vec<PathBuf> = match search_path {
        Some(search_path) if !name.contains(&b'/') => env::split_paths(&search_path).collect(),
        _ => Vec::new(),
    };
    let mut paths: Vec<PathBuf> = directories.iter().map(|directory| directory.join(OsStr::from_bytes(name))).collect();
    if is_library {
        let suffixed = [name, b".awk"].concat();
        let suffixed = Path::new(OsStr::from_bytes(&suffixed));
        paths.push(suffixed.to_owned());
        paths.extend(directories.iter().map(|directory| directory.join(suffixed)));
    }
    paths
}
