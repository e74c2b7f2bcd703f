//! The parser of the command line: options, then the program unless an option gave it, then operands.

use std::collections::VecDeque;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::configuration::{Configuration, Source};
use super::formats::has_settings;
use super::help::USAGE;
use super::lookup::{self, Found, Unknown};
use super::options::Action;
use super::search;
use super::status::warn;
use crate::diagnostic::{Diagnostic, Sources, shown};
use crate::dialect::Dialect;
use crate::eval::as_assignment;

const SEE_HELP: &str = "`awk --help` lists the options";

/// Reads all the arguments, of which the first is the path that awk was run by.
pub fn parse(arguments: Vec<Vec<u8>>) -> Result<Configuration, Diagnostic> {
    let mut rest = VecDeque::from(arguments);
    let path = rest.pop_front().unwrap_or_default();
    let name = path.rsplit(|&byte| byte == b'/').next().unwrap_or_default();
    let mut parser = Parser { rest, configuration: Configuration::new(name) };
    while let Some(argument) = parser.next_option() {
        parser.options(argument)?;
    }
    parser.program()?;
    let Parser { rest: operands, mut configuration } = parser;
    configuration.arguments.extend(operands);
    configuration.finalize()?;
    if configuration.wants_big_numbers && !cfg!(feature = "bignum") {
        return Err(Diagnostic::new(crate::features::refusal("--bignum", "bignum")));
    }
    if configuration.dialect.keeps_path_of_command() {
        configuration.arguments[0] = path;
    }
    if configuration.dialect.has_gawk_extensions() {
        warn_of_environment();
    }
    Ok(configuration)
}

/// Says which variables of the environment ask for something of gawk's that is lacking.
fn warn_of_environment() {
    if std::env::var_os("GAWK_SOCK_RETRIES").is_some() {
        warn(Diagnostic::new("GAWK_SOCK_RETRIES is not supported: a connection is tried once"), &Sources::default());
    }
    if std::env::var_os("GAWK_PERSIST_FILE").is_some() {
        let warning = Diagnostic::new("GAWK_PERSIST_FILE is not supported: this awk has no persistent memory");
        warn(
            warning.noting("writeall and readall of the library rwarray keep variables in a file"),
            &Sources::default(),
        );
    }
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

    /// Parses one argument, which in the GNU dialect may be a bundle of letters.
    fn options(&mut self, argument: Vec<u8>) -> Result<(), Diagnostic> {
        let bundle = if self.configuration.dialect.has_gawk_options() { lookup::unbundle(&argument) } else { None };
        let has_k = bundle.iter().flatten().any(|option| option == b"-k");
        if has_k && self.configuration.has_program() && !self.configuration.dialect.takes_k_after_program() {
            self.pass_to_script(argument);
            return Ok(());
        }
        for option in bundle.unwrap_or_else(|| vec![argument]) {
            self.option(option)?;
        }
        Ok(())
    }

    fn option(&mut self, mut argument: Vec<u8>) -> Result<(), Diagnostic> {
        if argument == b"-W" {
            let Some(word) = self.rest.pop_front() else {
                return Err(Diagnostic::new("-W needs the name of an option"));
            };
            argument.extend(word);
        }
        match lookup::find(&argument, self.configuration.dialect, self.configuration.passes_options_to_script()) {
            Ok(found) => self.apply(found, &argument),
            Err(unknown) => self.pass_over(argument, unknown),
        }
    }

    fn apply(&mut self, Found { spec, name, joined }: Found, argument: &[u8]) -> Result<(), Diagnostic> {
        // OpenBSD's awk ignores what it does not know, and a command line that works there must work here.
        let may_be_ignored = spec.generation > 1;
        let (setter, value, is_next_argument) = match (spec.action, joined) {
            (Action::Flag(raise), None) => {
                raise(&mut self.configuration);
                return Ok(());
            }
            (Action::Flag(_), Some(_)) => return Err(Diagnostic::new(format!("{name} takes no value"))),
            (Action::Required(_, setter) | Action::Optional(_, _, setter), Some(value)) => {
                (setter, value.to_vec(), false)
            }
            (Action::Optional(_, default, setter), None) => (setter, default.into(), false),
            (Action::Required(value_name, setter), None) => match self.rest.front() {
                Some(next) if has_settings(next) => (setter, next.clone(), true),
                Some(next) if may_be_ignored && self.configuration.lacks_program() && is_plainly_program(next) => {
                    return self.ignore_known(argument, format!("it needs a value: {name} {value_name}"));
                }
                None if may_be_ignored && self.configuration.has_program() => {
                    return self.ignore_known(argument, format!("it needs a value: {name} {value_name}"));
                }
                Some(next) => (setter, next.clone(), true),
                None => return Err(Diagnostic::new(format!("{name} needs a value: {name} {value_name}"))),
            },
        };
        let value_shown = shown(&value);
        let may_be_ignored = may_be_ignored && !has_settings(&value);
        let Err(rule) = setter(&mut self.configuration, value) else {
            self.rest.drain(..usize::from(is_next_argument));
            return Ok(());
        };
        let can_go_on = match (name.len() == 2, is_next_argument) {
            (true, true) => self.can_go_on_without_format(),
            (false, true) => self.can_go_on_without_value(),
            (is_letter, false) => is_letter,
        };
        if may_be_ignored && can_go_on {
            return self.ignore_known(argument, format!("{value_shown} is no value for {name}: {rule}"));
        }
        Err(Diagnostic::new(format!("invalid {name} option argument: {value_shown}")).noting(rule))
    }

    /// Ignores an option that lacks a valid value, and notes that for [`Configuration::check_editing`].
    fn ignore_known(&mut self, argument: &[u8], advice: String) -> Result<(), Diagnostic> {
        self.configuration.ignored_option.get_or_insert_with(|| argument.to_vec());
        ignore(argument, advice)
    }

    /// As `can_go_on_without_value`, for `-i` and `-o`. Their values are no files, so it means nothing if the next
    /// argument names one.
    fn can_go_on_without_format(&self) -> bool {
        self.configuration.has_program()
            || self.can_go_on_without_value()
            || self.rest.get(1).is_none_or(|following| is_operand(following))
    }

    /// Whether the remaining arguments make sense if the next is not the value of an option.
    fn can_go_on_without_value(&self) -> bool {
        match self.rest.front() {
            None => true,
            Some(next) if next.starts_with(b"-") => true,
            Some(next) if !self.configuration.lacks_program() => is_operand(next),
            Some(next) if is_plainly_program(next) => true,
            // Run as the program, a value such as `lib` would do nothing, and succeed.
            Some(next) => !is_file(next) && self.rest.get(1).is_none_or(|following| is_operand(following)),
        }
    }

    /// As in OpenBSD's awk, an unknown option is only a warning. To gawk, one that follows the
    /// program's file is the program's own, and so its first operand.
    fn pass_over(&mut self, argument: Vec<u8>, unknown: Unknown) -> Result<(), Diagnostic> {
        if self.configuration.dialect.has_gawk_options() && self.configuration.has_program() {
            self.pass_to_script(argument);
            return Ok(());
        }
        let awaits_value = unknown.awaits_value || awaits_name_in_gnu(&argument);
        let advice = advice(&argument, unknown);
        if awaits_value && self.configuration.lacks_program() && !self.can_go_on_without_value() {
            let (name, value) = (shown(&argument), shown(&self.rest[0]));
            return Err(Diagnostic::new(format!("unknown option {name}, with the value {value}")).noting(advice));
        }
        ignore(&argument, advice)
    }

    fn pass_to_script(&mut self, argument: Vec<u8>) {
        self.rest.push_front(argument);
        self.configuration.end_options();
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

fn ignore(argument: &[u8], advice: String) -> Result<(), Diagnostic> {
    warn(Diagnostic::new(format!("unknown option {} ignored", shown(argument))).noting(advice), &Sources::default());
    Ok(())
}

fn is_file(name: &[u8]) -> bool {
    Path::new(OsStr::from_bytes(name)).exists()
}

fn is_operand(argument: &[u8]) -> bool {
    argument == b"-" || as_assignment(argument).is_some() || is_file(argument)
}

/// Whether gawk would take the next argument as this option's value. `-e` does not count: its value is the program.
fn awaits_name_in_gnu(argument: &[u8]) -> bool {
    let Some(last) = lookup::unbundle(argument).and_then(|mut options| options.pop()) else { return false };
    let Ok(Found { spec, joined: None, .. }) = lookup::find(&last, Dialect::GAWK, false) else { return false };
    last != b"-e" && matches!(spec.action, Action::Required(..))
}

/// Scripts that say `awk -E '{ print }'`, as they would to sed, work on OpenBSD and must go on working.
fn is_plainly_program(text: &[u8]) -> bool {
    let is_regex = matches!(text, [b'/' | b'!', .., b'/']);
    let has_test = text.windows(2).any(|pair| pair == b"==" || pair == b"!=");
    (is_regex || has_test || text.iter().any(|byte| b"{$(<>\"".contains(byte))) && !search::exists(text)
}

fn advice(argument: &[u8], Unknown { candidates, .. }: Unknown) -> String {
    if !candidates.is_empty() {
        return format!("it could be {}", candidates.join(" or "));
    }
    if lookup::unbundle(argument).is_some() && !argument.starts_with(b"-W") {
        return "gawk's one-letter options need --gnu before them".to_owned();
    }
    match lookup::nearest_name(&shown(argument)) {
        Some(name) => format!("did you mean {name}?"),
        None => SEE_HELP.to_owned(),
    }
}
