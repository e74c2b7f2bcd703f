//! `getline` in all its forms.

use std::io;

use super::Node;
use super::assign::{Place, Target};
use crate::diagnostic::Position;
use crate::eval::state::{Outcome, Reason, Runtime, Stop};
use crate::stream::Channel;
use crate::value::Text;

pub struct Getline {
    /// Without a target, the record becomes `$0`.
    pub target: Option<Target>,
    /// Without a source, the main input is read.
    pub source: Option<(Node, Channel)>,
    /// gawk evaluates the target before it reads, and OpenBSD's awk only if there is something to put in it.
    pub locates_first: bool,
    pub position: Position,
}

impl Getline {
    /// 1 for a record, 0 at the end of the input, -1 if it cannot be read, and -2 if it may be later.
    pub fn evaluate(&self, runtime: &mut Runtime) -> Outcome<f64> {
        let source = match &self.source {
            Some((name, channel)) => Some((name.text(runtime)?, *channel)),
            None => None,
        };
        let place = match &self.target {
            Some(target) if self.locates_first => Some(target.locate(runtime)?),
            _ => None,
        };
        // Naming an element creates it.
        if let Some(element @ (Place::Element(..) | Place::Nested(..))) = &place {
            element.get(runtime)?;
        }
        if let Some(Place::Field(number, position)) = place
            && runtime.dialect().creates_target_field()
        {
            runtime.create_field(number, position)?;
        }
        let read = match &source {
            Some((name, channel)) => runtime.read_from(name, *channel),
            None => runtime.next_record().map(Ok),
        };
        let line = match read {
            Ok(Ok(Some(line))) => line,
            Ok(Ok(None)) => return Ok(0.0),
            Ok(Err(refusal)) => {
                return Ok(refused(&refusal, runtime.streams.settings().take_timed_out_input(), runtime));
            }
            // A time limit is fatal to the main input only when the rules wait for it.
            Err(stop) => match runtime.streams.settings().take_timed_out_input() {
                None => return Err(self.point_here(stop, runtime)),
                late => return Ok(refused(&io::Error::from_raw_os_error(libc::ETIMEDOUT), late, runtime)),
            },
        };
        match (place, &self.target) {
            (Some(place), _) => place.set(line.into(), runtime)?,
            (None, Some(target)) => target.set(line.into(), runtime)?,
            (None, None) => match &source {
                Some((name, channel)) => runtime.set_line_from(name, *channel, line)?,
                None => runtime.set_line(line),
            },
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

#[cold]
fn refused(cause: &io::Error, late_input: Option<Text>, runtime: &Runtime) -> f64 {
    runtime.specials.show_failure(cause);
    if late_input.is_some_and(|name| runtime.streams.settings().allows_retry(&name)) { -2.0 } else { -1.0 }
}
