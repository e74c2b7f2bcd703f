//! `print` and `printf`. `print` writes numbers by `OFMT`, `OFS` between its items, and `ORS` after the last.

use crate::diagnostic::Position;
use crate::eval::state::{OrStop, Outcome, Runtime};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::format::Formatting;
use crate::stream::Channel;
use crate::value::Text;

pub struct Print {
    pub content: Content,
    pub destination: Destination,
    pub position: Position,
}

pub enum Content {
    List(Box<[Node]>),
    Formatted(Box<Formatting>),
}

pub enum Destination {
    Standard,
    Named(Node, Channel),
    /// As `Named`, when a library may want to reverse each item.
    Reversible(Node, Channel),
}

impl Print {
    #[inline(never)]
    pub fn run(&self, runtime: &mut Runtime) -> Outcome<()> {
        match (&self.destination, &self.content) {
            (Destination::Standard, Content::List(items)) => self.print(items, runtime),
            (Destination::Standard, Content::Formatted(formatting)) => {
                formatting.write_to_scratch(runtime)?;
                runtime.streams.print(&runtime.scratch.bytes).or_stop(runtime, self.position)
            }
            (Destination::Named(name, channel), Content::List(items)) => self.print_to(name, *channel, items, runtime),
            (Destination::Named(name, channel), Content::Formatted(formatting)) => {
                self.print_formatted_to(name, *channel, formatting, runtime)
            }
            (Destination::Reversible(name, channel), _) => self.print_pieces(name, *channel, runtime),
        }
    }

    /// As in OpenBSD's awk, each item is written before the next is evaluated.
    #[inline(always)]
    fn print(&self, items: &[Node], runtime: &mut Runtime) -> Outcome<()> {
        for (index, item) in items.iter().enumerate() {
            let text = item.operand(runtime)?.into_text(runtime.settings.output_format());
            let separator = runtime.settings.separator_after_item(index + 1 == items.len());
            runtime.streams.print_item(&text, separator).or_stop(runtime, self.position)?;
        }
        runtime.streams.end_items().or_stop(runtime, self.position)
    }

    /// The name is evaluated first, but opened last: an item may still read what the file held.
    #[inline(never)]
    fn print_to(&self, name: &Node, channel: Channel, items: &[Node], runtime: &mut Runtime) -> Outcome<()> {
        let name = name.text(runtime)?;
        runtime.streams.begin_draft(name, channel);
        for (index, item) in items.iter().enumerate() {
            let text = match item.value(runtime) {
                Ok(value) => value.into_text(runtime.settings.output_format()),
                Err(stop) => {
                    runtime.streams.abort_draft().or_stop(runtime, self.position)?;
                    return Err(stop);
                }
            };
            runtime.streams.add_to_draft(&text, runtime.settings.separator_after_item(index + 1 == items.len()));
        }
        runtime.streams.print_draft().or_stop(runtime, self.position)
    }

    #[cold]
    fn print_pieces(&self, name: &Node, channel: Channel, runtime: &mut Runtime) -> Outcome<()> {
        let (name, mut pieces) = (name.text(runtime)?, Vec::new());
        match &self.content {
            Content::List(items) => {
                for (index, item) in items.iter().enumerate() {
                    pieces.push(item.value(runtime)?.into_text(runtime.settings.output_format()));
                    pieces.push(runtime.settings.separator_after_item(index + 1 == items.len()).clone());
                }
            }
            Content::Formatted(formatting) => {
                formatting.write_to_scratch(runtime)?;
                pieces.push(Text::new(&runtime.scratch.bytes));
            }
        }
        runtime.streams.print_pieces(&name, channel, &pieces).or_stop(runtime, self.position)
    }

    /// Unlike `print`, `printf` evaluates the name after its arguments.
    #[inline(never)]
    fn print_formatted_to(
        &self,
        name: &Node,
        channel: Channel,
        formatting: &Formatting,
        runtime: &mut Runtime,
    ) -> Outcome<()> {
        formatting.write_to_scratch(runtime)?;
        let formatted = std::mem::take(&mut runtime.scratch.bytes);
        let name = name.text(runtime)?;
        runtime.scratch.bytes = formatted;
        runtime.streams.print_to(&name, channel, &runtime.scratch.bytes).or_stop(runtime, self.position)
    }
}
