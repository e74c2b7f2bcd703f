//! The errors that several parts of `stream` make.

use std::io;

use crate::diagnostic::{Diagnostic, shown};
use crate::sys;
use crate::value::Text;

pub enum InputError {
    /// An error of the system, which `getline` turns into -1.
    Unreadable(io::Error),
    Fatal(Diagnostic),
}

impl From<io::Error> for InputError {
    /// A failed flush travels through `Read` inside an `io::Error`, and is unwrapped here.
    fn from(error: io::Error) -> Self {
        error.downcast().map_or_else(Self::Unreadable, Self::Fatal)
    }
}

impl From<Diagnostic> for InputError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Fatal(diagnostic)
    }
}

/// The fatal error of an edit in place that has failed.
pub fn edit_failure(name: &Text, cause: &io::Error) -> Diagnostic {
    let name = shown(name.bytes());
    Diagnostic::new(format!("can't edit {name}: {}", sys::describe(cause))).noting(format!("{name} is left as it was"))
}

/// Puts the `step` that failed before the text of `error`.
pub fn during(step: &str, error: &io::Error) -> io::Error {
    io::Error::other(format!("{step}: {}", sys::describe(error)))
}
