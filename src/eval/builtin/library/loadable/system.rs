//! What the libraries that call the system share.

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use crate::eval::state::Runtime;
use crate::value::Text;

pub fn path_of(name: &Text) -> &Path {
    Path::new(OsStr::from_bytes(name.bytes()))
}

/// The result of a call of the system, or else -1 with the cause in `ERRNO`.
pub fn or_minus_one(result: io::Result<impl Into<f64>>, runtime: &Runtime) -> f64 {
    match result {
        Ok(number) => number.into(),
        Err(error) => {
            runtime.specials.show_failure(&error);
            -1.0
        }
    }
}
