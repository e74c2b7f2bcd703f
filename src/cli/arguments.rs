//! The parser of the command line: options, then the program unless an option gave it, then operands.

use std::collections::VecDeque;

use super::configuration::{Configuration, Source};
use super::help::USAGE;
use super::lookup::{self, Found, Unknown};
use super::options::{Action, Setter};
use crate::diagnostic::{Diagnostic, Sources, shown};
use crate::sys::descriptor::write_diagnostic;

const SEE_HELP: &str = "`awk --help` lists the options";

/// Reads all the arguments, of which the first is the path that awk was run by.
pub fn parse(arguments: Vec<Vec<u8>>) -> Result<Configuration, Diagnostic> {
    let mut rest = VecDeque::from(arguments);
    let path = rest.pop_front().unwrap_or_default();
    let name = path.rsplit(|&byte| byte == b'/').next().unwrap_or_default();
    let mut parser = Parser { rest, configuration: Configuration::new(name) };
    while let Some(argument) = parser.next_option() {
        parser.option(argument)?;
    }
    parser.program()?;
    let Parser { rest: operands, mut configuration } = parser;
    configuration.arguments.extend(operands);
    configuration.settle()?;
    Ok(configuration)
}

struct Parser {
    /// The arguments that are still to be read.
    rest: VecDeque<Vec<u8>>,
    configuration: Configuration,
}

impl Parser {
    /// Takes the next argument if it is an option. `--` ends the options, and `-` is an operand.
    fn next_option(&mut self) -> Option<Vec<u8>> {
        let is_option = matches!(self.rest.front()?[..], [b'-', _, ..]);
        if !is_option || self.configuration.are_options_over() {
            return None;
        }
        let argument = self.rest.pop_front()?;
        if argument == b"--" { None } else { Some(argument) }
    }

    fn option(&mut self, mut argument: Vec<u8>) -> Result<(), Diagnostic> {
        if argument == b"-W" {
            let Some(word) = self.rest.pop_front() else {
                return Err(Diagnostic::new("-W needs the name of an option"));
            };
            argument.extend(word);
        }
        match lookup::find(&argument) {
            Ok(found) => self.apply(found)?,
            Err(unknown) => self.pass_over(argument, unknown),
        }
        Ok(())
    }

    fn apply(&mut self, Found { action, name, joined }: Found) -> Result<(), Diagnostic> {
        match (action, joined) {
            (Action::Flag(raise), None) => {
                raise(&mut self.configuration);
                Ok(())
            }
            (Action::Flag(_), Some(_)) => Err(Diagnostic::new(format!("{name} takes no value"))),
            (Action::Required(_, setter), Some(value)) => self.set(name, setter, value.to_vec()),
            (Action::Required(value_name, setter), None) => match self.rest.pop_front() {
                Some(value) => self.set(name, setter, value),
                None => Err(Diagnostic::new(format!("{name} needs a value: {name} {value_name}"))),
            },
            (Action::Optional(_, _, setter), Some(value)) => self.set(name, setter, value.to_vec()),
            (Action::Optional(_, default, setter), None) => self.set(name, setter, default.into()),
        }
    }

    fn set(&mut self, name: &str, setter: Setter, value: Vec<u8>) -> Result<(), Diagnostic> {
        let value_shown = shown(&value);
        let Err(rule) = setter(&mut self.configuration, value) else { return Ok(()) };
        Err(Diagnostic::new(format!("invalid {name} option argument: {value_shown}")).noting(rule))
    }

    /// As in OpenBSD's awk, an unknown option is only a warning. To gawk, one that follows the
    /// program's file is the program's own, and so its first operand.
    fn pass_over(&mut self, argument: Vec<u8>, unknown: Unknown) {
        if self.configuration.dialect.is_gnu() && !self.configuration.sources.is_empty() {
            self.rest.push_front(argument);
            self.configuration.end_options();
            return;
        }
        let argument = shown(&argument);
        let warning = Diagnostic::new(format!("unknown option {argument} ignored")).noting(advice(&argument, unknown));
        write_diagnostic(warning.into_warning().render(&Sources::default()).as_bytes());
    }

    fn program(&mut self) -> Result<(), Diagnostic> {
        if !self.configuration.lacks_program() {
            return Ok(());
        }
        let Some(text) = self.rest.pop_front() else {
            return Err(Diagnostic::new("no program given").noting(USAGE).noting(SEE_HELP));
        };
        self.configuration.sources.push(Source::Text(text));
        Ok(())
    }
}

fn advice(argument: &str, Unknown { candidates }: Unknown) -> String {
    if !candidates.is_empty() {
        return format!("it could be {}", candidates.join(" or "));
    }
    match lookup::nearest_name(argument) {
        Some(name) => format!("did you mean {name}?"),
        None => SEE_HELP.to_owned(),
    }
}
