//! Tools for the authors of scripts.
//!
//! | Submodule | Job |
//! | --- | --- |
//! | `hint` | The hint to use `--gnu` |
//! | `lint` | `--lint` and `--check` |
//! | `profile`, `trace` | `--profile` and `--trace`, which watch a run |
//! | `listing` | `--pretty-print` |
//! | `messages` | `--gen-po` |
//! | `variables` | `--dump-variables` |
//! | `usage` | What each expression is used for |
//! | `spelling` | "Did you mean" among many names |

pub mod hint;
pub mod lint;
pub mod listing;
pub mod messages;
pub mod profile;
mod spelling;
pub mod trace;
mod usage;
pub mod variables;

use std::ffi::OsStr;
use std::fs::File;
use std::os::unix::ffi::OsStrExt;

use crate::diagnostic::{Diagnostic, shown};
use crate::sys::{self, descriptor::Descriptor};

/// Replaces `file` by `report`, or adds it to a standard output.
fn write_report(file: &[u8], report: &[u8]) -> Result<(), Diagnostic> {
    let written = match file {
        b"-" | b"/dev/stdout" => Descriptor::standard_output().write_all(report),
        b"/dev/stderr" => Descriptor::standard_error().write_all(report),
        _ => File::create(OsStr::from_bytes(file)).and_then(|file| Descriptor::Owned(file).write_all(report)),
    };
    written.map_err(|error| Diagnostic::new(format!("can't write {}: {}", shown(file), sys::describe(&error))))
}
