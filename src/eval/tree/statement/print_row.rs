//! `print` and `printf` under `-o`.

use super::print::Destination;
use crate::diagnostic::Position;
use crate::eval::state::{OrStop, Outcome, Runtime};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::format::Formatting;
use crate::stream::Channel;
use crate::value::Text;

/// `print`, which writes one whole row or nothing. `OFS` and `ORS` have no part in it.
pub struct PrintRow {
    pub items: Box<[Item]>,
    pub destination: Destination,
    pub position: Position,
}

pub enum Item {
    Cell(Node),
    /// `$0`, as its fields.
    Record,
}

impl PrintRow {
    pub fn run(&self, runtime: &mut Runtime) -> Outcome<()> {
        let stream = stream(&self.destination, runtime)?;
        let mut row = runtime.begin_row(stream.as_ref());
        for item in &self.items {
            match item {
                Item::Cell(node) => row.add(&node.value(runtime)?.into_text(runtime.settings.output_format())),
                Item::Record => runtime.add_record_to(&mut row),
            }
        }
        runtime.print_row(row, stream).or_stop(runtime, self.position)
    }
}

/// A `print` of `$0` alone, in a program that edits tables in place.
pub fn print_saved(destination: &Destination, position: Position, runtime: &mut Runtime) -> Outcome<()> {
    let stream = stream(destination, runtime)?;
    runtime.print_saved_row(stream).or_stop(runtime, position)
}

/// `printf` changes no text, but it may be the first to write to a file that is to begin with a byte order mark
/// or a header.
pub fn print_formatted(
    formatting: &Formatting,
    destination: &Destination,
    position: Position,
    runtime: &mut Runtime,
) -> Outcome<()> {
    formatting.write_to_scratch(runtime)?;
    let formatted = runtime.scratch.bytes.clone();
    let stream = stream(destination, runtime)?;
    runtime.head_text(&formatted, stream.as_ref())?;
    runtime.print_in_style(formatted, stream).or_stop(runtime, position)
}

#[inline(always)]
pub fn stream(destination: &Destination, runtime: &mut Runtime) -> Outcome<Option<(Text, Channel)>> {
    Ok(match destination {
        Destination::Standard => None,
        // Reversed, a row would be no CSV.
        Destination::Named(name, channel) | Destination::Reversible(name, channel) => {
            Some((name.text(runtime)?, *channel))
        }
    })
}
