//! `print`, `printf`, and the formatting that `sprintf` shares.

use std::rc::Rc;

use crate::diagnostic::{Position, shown};
use crate::eval::lower::expression::{Builder, Built};
use crate::eval::state::runtime::{OrStop, Outcome, Runtime};
use crate::eval::state::special::Settings;
use crate::eval::tree::expression::node::Node;
use crate::eval::tree::memo::Memo;
use crate::eval::tree::statement::block::Statement;
use crate::stream::Channel;
use crate::syntax::ast::{self, Expression, RedirectionKind};
use crate::text::Encoding;
use crate::value::{Format, Style, Text};

pub struct Print {
    content: Content,
    destination: Destination,
    position: Position,
}

enum Content {
    List(Box<[Node]>),
    Formatted(Formatting),
}

enum Destination {
    Standard,
    Named(Node, Channel),
}

impl Print {
    #[inline(never)]
    pub fn run(&self, runtime: &mut Runtime) -> Outcome<()> {
        match (&self.destination, &self.content) {
            (Destination::Standard, Content::List(items)) => self.print(items, runtime),
            (Destination::Standard, Content::Formatted(formatting)) => {
                formatting.write_to_scratch(runtime)?;
                runtime.streams.print(&runtime.scratch).or_stop(runtime, self.position)
            }
            (Destination::Named(name, channel), Content::List(items)) => self.print_to(name, *channel, items, runtime),
            (Destination::Named(name, channel), Content::Formatted(formatting)) => {
                self.print_formatted_to(name, *channel, formatting, runtime)
            }
        }
    }

    /// As in OpenBSD's awk, each item is written before the next is evaluated.
    #[inline(always)]
    fn print(&self, items: &[Node], runtime: &mut Runtime) -> Outcome<()> {
        for (index, item) in items.iter().enumerate() {
            let text = item.value(runtime)?.into_text(&runtime.settings.output_format);
            let separator = separator(&runtime.settings, index + 1 == items.len());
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
                Ok(value) => value.into_text(&runtime.settings.output_format),
                Err(stop) => {
                    runtime.streams.break_off_draft().or_stop(runtime, self.position)?;
                    return Err(stop);
                }
            };
            runtime.streams.add_to_draft(&text, separator(&runtime.settings, index + 1 == items.len()));
        }
        runtime.streams.print_draft().or_stop(runtime, self.position)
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
        let formatted = std::mem::take(&mut runtime.scratch);
        let name = name.text(runtime)?;
        runtime.scratch = formatted;
        runtime.streams.print_to(&name, channel, &runtime.scratch).or_stop(runtime, self.position)
    }
}

#[inline(always)]
fn separator(settings: &Settings, is_last: bool) -> &Text {
    if is_last { &settings.output_record_separator } else { &settings.output_field_separator }
}

/// A format and its arguments.
pub struct Formatting {
    format: Node,
    arguments: Box<[Node]>,
    memo: Memo<Format>,
    position: Position,
}

impl Formatting {
    #[inline(never)]
    pub fn write_to_scratch(&self, runtime: &mut Runtime) -> Outcome<()> {
        let format = self.memo.get(self.format.text(runtime)?, runtime, |text, runtime| {
            let format = Format::new(text, runtime.mode.dialect);
            if let Some(unknown) = format.unknown_conversion() {
                let advice = "write %% for a percent sign";
                runtime.warn(
                    self.position,
                    format!("unknown conversion `{}` in a format; {advice}", shown(unknown.bytes())),
                )?;
            }
            if format.has_positions() && !runtime.mode.dialect.offers(crate::dialect::Origin::Harmless) {
                return Err(runtime.fail(self.position, runtime.mode.dialect.refusal("`n$` in a format")));
            }
            Ok(Rc::new(format))
        })?;
        let base = runtime.push_values(self.arguments.iter())?;
        let style = Style { encoding: Encoding::of_locale(), conversion: &runtime.settings.conversion };
        runtime.scratch.clear();
        let written = format.write(&runtime.calls.values[base..], style, &mut runtime.scratch);
        runtime.calls.values.truncate(base);
        written.map_err(|cause| {
            runtime.fail(self.position, format!("{cause} for the format \"{}\"", shown(format.source().bytes())))
        })
    }
}

pub fn channel(kind: RedirectionKind) -> Channel {
    match kind {
        RedirectionKind::File => Channel::File,
        RedirectionKind::AppendedFile => Channel::AppendedFile,
        RedirectionKind::Command => Channel::Command,
        RedirectionKind::Coprocess => Channel::Coprocess,
    }
}

impl Builder<'_> {
    pub fn print(&mut self, print: &ast::Print, position: Position) -> Built<Statement> {
        let content = match &print.arguments[..] {
            arguments if print.is_formatted => Content::Formatted(self.formatting(arguments, position)?),
            [] => Content::List(Box::new([Node::Line])),
            arguments => Content::List(self.expressions(arguments)?),
        };
        let destination = match &print.redirection {
            Some(redirection) => {
                let is_file = matches!(redirection.kind, RedirectionKind::File | RedirectionKind::AppendedFile);
                self.refuse_if_safe(if is_file { "printing to a file" } else { "printing to a command" }, position)?;
                Destination::Named(self.expression(&redirection.name)?, channel(redirection.kind))
            }
            None => Destination::Standard,
        };
        Ok(Statement::Print(Box::new(Print { content, destination, position })))
    }

    /// The action of a rule that has none.
    pub fn print_record(&self, position: Position) -> Statement {
        let (content, destination) = (Content::List(Box::new([Node::Line])), Destination::Standard);
        Statement::Print(Box::new(Print { content, destination, position }))
    }

    /// With no arguments at all, the format is `$0`.
    pub fn formatting(&mut self, arguments: &[Expression], position: Position) -> Built<Formatting> {
        let format = self.optional(arguments.first())?.unwrap_or(Node::Line);
        let arguments = self.expressions(arguments.get(1..).unwrap_or_default())?;
        Ok(Formatting { format, arguments, memo: Memo::default(), position })
    }
}
