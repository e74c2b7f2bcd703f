//! How awk ends: errors become messages here, and an exit status.

use std::io::ErrorKind;

use crate::diagnostic::{Diagnostic, Ending, Sources};
use crate::sys::descriptor::{self, Descriptor};
use crate::sys::{self, signal};

const FAILURE: i32 = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    /// The operand of the program's `exit`, or 0.
    Chosen(i32),
    Failed,
    BrokenPipe,
}

impl Status {
    /// Reports a further error, and updates the status. A status of failure stays a failure.
    pub fn add(&mut self, error: &Diagnostic, sources: &Sources) {
        let status = report(error, sources);
        if *self != Self::Failed {
            *self = status;
        }
    }

    pub fn exit_status(self) -> i32 {
        if self == Self::BrokenPipe {
            signal::die_of_broken_pipe();
        }
        if let Self::Chosen(status) = self { status } else { FAILURE }
    }
}

/// Shows an error, unless it is only that the reader of the output has gone away.
pub fn report(error: &Diagnostic, sources: &Sources) -> Status {
    if error.ending() == Ending::BrokenPipe && !signal::was_broken_pipe_ignored() {
        return Status::BrokenPipe;
    }
    descriptor::write_diagnostic(error.render(sources).as_bytes());
    Status::Failed
}

pub fn warn(warning: Diagnostic, sources: &Sources) {
    descriptor::write_diagnostic(warning.into_warning().render(sources).as_bytes());
}

/// Writes something other than the program's own output.
pub fn show(text: &[u8]) -> Result<Status, Diagnostic> {
    let Err(error) = Descriptor::standard_output().write_all(text) else { return Ok(Status::Chosen(0)) };
    let ending = if error.kind() == ErrorKind::BrokenPipe { Ending::BrokenPipe } else { Ending::Reported };
    Err(Diagnostic::new(format!("write error on /dev/stdout: {}", sys::describe(&error))).ending_by(ending))
}

pub fn no_stack(error: std::io::Error) -> Diagnostic {
    Diagnostic::new(format!("out of memory for the stack: {}", sys::describe(&error)))
}
