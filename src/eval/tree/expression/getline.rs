//! `getline` in all its forms.

use crate::diagnostic::Position;
use crate::eval::lower::expression::{Builder, Built};
use crate::eval::state::runtime::{Outcome, Reason, Runtime};
use crate::eval::tree::expression::node::Node;
use crate::eval::tree::statement::print::channel;
use crate::stream::Channel;
use crate::syntax::ast::{Expression, Redirection};
use crate::sys;
use crate::value::Text;

impl Builder<'_> {
    pub fn getline(
        &mut self,
        target: Option<&Expression>,
        source: Option<&Redirection>,
        position: Position,
    ) -> Built<Node> {
        let target = target.map(|target| self.target(target)).transpose()?;
        let source = source.map(|source| Ok((self.expression(&source.name)?, channel(source.kind)))).transpose()?;
        if source.as_ref().is_some_and(|source| source.1 != Channel::File) {
            self.refuse_if_safe("reading from a command", position)?;
        }
        Ok(Node::other(move |runtime| {
            let read = match &source {
                Some((name, channel)) => read_from(name.text(runtime)?, *channel, runtime),
                None => runtime.next_record().map(Ok),
            };
            let read = read.inspect_err(|stop| {
                if let Reason::Error(diagnostic) = runtime.reason(stop) {
                    diagnostic.point_at(position);
                }
            });
            // The target is evaluated only when there is something to put in it.
            match (read?, &target) {
                (Ok(Some(line)), Some(target)) => target.set(line.into(), runtime)?,
                (Ok(Some(line)), None) => runtime.record.set_line(line),
                (Ok(None), _) => return Ok(0.0),
                (Err(error), _) => {
                    runtime.specials.show_error(&sys::describe(&error));
                    return Ok(-1.0);
                }
            }
            Ok(1.0)
        }))
    }
}

fn read_from(name: Text, channel: Channel, runtime: &mut Runtime) -> Outcome<std::io::Result<Option<Text>>> {
    match runtime.streams.input(&name, channel) {
        Ok(reader) => {
            runtime.read_buffered(&reader).map_or_else(|| runtime.read(&reader, Some(&name)), |line| Ok(Ok(Some(line))))
        }
        Err(error) => runtime.unless_fatal(error).map(Err),
    }
}
