//! The feature `libraries`: all that `@load` loads, apart from `inplace`.

mod archive;
mod filefuncs;
mod fnmatch;
mod fork;
mod fts;
mod ordchr;
mod readdir;
mod readfile;
mod reversal;
mod rwarray;
mod status;
mod time;

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::Library;
use crate::eval::state::Runtime;
use crate::value::Text;

pub(super) static LIBRARIES: &[&Library] = &[
    &filefuncs::LIBRARY,
    &fnmatch::LIBRARY,
    &fork::LIBRARY,
    &ordchr::LIBRARY,
    &readdir::LIBRARY,
    &readfile::LIBRARY,
    &reversal::OUTPUT,
    &reversal::TWO_WAY,
    &rwarray::LIBRARY,
    &time::LIBRARY,
];

fn path_of(name: &Text) -> &Path {
    Path::new(OsStr::from_bytes(name.bytes()))
}

/// The result of a call of the system, or else -1 with the cause in `ERRNO`.
fn or_minus_one(result: io::Result<impl Into<f64>>, runtime: &Runtime) -> f64 {
    match result {
        Ok(number) => number.into(),
        Err(error) => {
            runtime.specials.show_failure(&error);
            -1.0
        }
    }
}
