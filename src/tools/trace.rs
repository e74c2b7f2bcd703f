//! `--trace`: a line on standard error for each rule, block and statement that starts to run.

use std::cell::Cell;
use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Position, Sources, shown};
use crate::eval::Tracer;
use crate::sys::descriptor::write_diagnostic;

/// How much of the source a line shows.
const MOST_BYTES: usize = 60;

pub struct Trace {
    sources: Sources,
    /// What has just been entered. A body without braces starts where its statement does, and is shown once.
    latest: Cell<Option<Position>>,
    /// The profile, if there is one too.
    other: Option<Rc<dyn Tracer>>,
}

impl Trace {
    pub fn new(sources: &Sources, other: Option<Rc<dyn Tracer>>) -> Self {
        Self { sources: sources.clone(), latest: Cell::new(None), other }
    }

    fn show(&self, position: Position) {
        let rest = &self.sources.text()[position.0..];
        let length = rest.iter().take(MOST_BYTES).take_while(|&&byte| byte != b'\n').count();
        let code = shown(rest[..length].trim_ascii_end());
        write_diagnostic(format!("+ {}: {code}\n", self.sources.locate(position)).as_bytes());
    }
}

impl Tracer for Trace {
    fn enter(&self, position: Position) {
        if self.latest.replace(Some(position)) != Some(position) {
            self.show(position);
        }
        if let Some(other) = &self.other {
            other.enter(position);
        }
    }

    fn leave(&self) {
        self.latest.set(None);
        if let Some(other) = &self.other {
            other.leave();
        }
    }

    fn attend_to_signals(&self) -> Result<(), Diagnostic> {
        self.other.as_ref().map_or(Ok(()), |other| other.attend_to_signals())
    }
}
