//! `getline` in all its forms.

use super::Node;
use super::assign::Target;
use crate::diagnostic::Position;
use crate::eval::state::{Outcome, Reason, Runtime, Stop};
use crate::stream::Channel;
use crate::sys;

pub struct Getline {
    /// Without one, the record becomes `$0`.
    pub target: Option<Target>,
    /// Without one, it is the main input.
    pub source: Option<(Node, Channel)>,
    pub position: Position,
}

impl Getline {
    /// 1 for a record, 0 at the end of the input, and -1 if it cannot be read.
    pub fn evaluate(&self, runtime: &mut Runtime) -> Outcome<f64> {
        let read = match &self.source {
            Some((name, channel)) => {
                let name = name.text(runtime)?;
                runtime.read_from(&name, *channel)
            }
            None => runtime.next_record().map(Ok),
        };
        let line = match read {
            Ok(Ok(Some(line))) => line,
            Ok(Ok(None)) => return Ok(0.0),
            Ok(Err(refusal)) => {
                runtime.specials.show_error(&sys::describe(&refusal));
                return Ok(-1.0);
            }
            Err(stop) => return Err(self.point_here(stop, runtime)),
        };
        // The target is evaluated only when there is something to put in it.
        match &self.target {
            Some(target) => target.set(line.into(), runtime)?,
            None => runtime.set_line(line),
        }
        Ok(1.0)
    }

    #[cold]
    fn point_here(&self, stop: Stop, runtime: &mut Runtime) -> Stop {
        if let Reason::Error(diagnostic) = runtime.reason(&stop) {
            diagnostic.point_at(self.position);
        }
        stop
    }
}
