//! The command line. One table holds every option, and also gives `--help`.

use std::collections::VecDeque;

use super::help;
use crate::diagnostic::{Diagnostic, Sources, closest, shown};
use crate::dialect::Dialect;
use crate::eval::{LintLevel, as_assignment};
use crate::sys::descriptor::write_diagnostic;
use crate::text::escape;

#[derive(Default)]
pub struct Configuration {
    pub task: Task,
    pub dialect: Dialect,
    pub sources: Vec<Source>,
    /// `ARGV`.
    pub arguments: Vec<Vec<u8>>,
    /// From `-v` and `-F`, in order, each as `name=value`.
    pub assignments: Vec<Vec<u8>>,
    pub csv: Option<u8>,
    pub is_safe: bool,
    pub is_interactive: bool,
    pub reads_non_decimal_data: bool,
    pub debug_level: u32,
    pub lint: LintLevel,
    pub lints_old: bool,
    pub profile: Option<Vec<u8>>,
    pub variables_file: Option<Vec<u8>>,
    /// `--posix` or `--traditional`, which win over `--gnu` wherever they stand.
    restriction: Option<Dialect>,
    are_options_over: bool,
}

#[derive(Clone, Copy, Default)]
pub enum Task {
    #[default]
    Run,
    Show(fn() -> String),
    PrintProgram,
    ListMessages,
}

pub enum Source {
    Text(Vec<u8>),
    File(Vec<u8>),
}

pub enum Action {
    Flag(fn(&mut Configuration)),
    /// With the name of its value, which may also be the next argument.
    Required(&'static str, fn(&mut Configuration, Vec<u8>) -> Result<(), String>),
    /// With the name of its value, and what stands for a missing one.
    Optional(&'static str, &'static str, fn(&mut Configuration, Vec<u8>) -> Result<(), String>),
}

pub struct Switch {
    /// `-x` or `-word`, `--word`, or mawk's `-W word`. Every `--word` is also a `-W word`.
    pub names: &'static [&'static str],
    pub action: Action,
    pub help: &'static str,
}

const fn switch(names: &'static [&'static str], action: Action, help: &'static str) -> Switch {
    Switch { names, action, help }
}

pub static SWITCHES: [Switch; 26] = {
    use Action::{Flag, Optional, Required};
    [
        switch(
            &["-F", "--field-separator"],
            Required("fs", Configuration::set_separator),
            "split fields at fs; t is a tab",
        ),
        switch(&["-v", "--assign"], Required("var=value", Configuration::assign), "assign before BEGIN runs"),
        switch(&["-f", "--file"], Required("progfile", Configuration::add_file), "read the program from a file"),
        switch(&["--source"], Required("text", Configuration::add_text), "add program text; mixes with -f"),
        switch(&["--exec"], Required("progfile", Configuration::add_last_file), "as -f, and end the options"),
        switch(&["--csv"], Optional("c", ",", Configuration::set_csv), "read CSV, separated by c or by commas"),
        switch(&["-safe"], Flag(|it| it.is_safe = true), "no commands, no writing of files, no ENVIRON"),
        switch(&["--gnu"], Flag(|it| it.dialect = Dialect::Gnu), "speak gawk's dialect"),
        switch(&["--posix"], Flag(|it| it.restriction = Some(Dialect::Posix)), "refuse every extension"),
        switch(&["--traditional", "--compat"], Flag(Configuration::be_traditional), "refuse what OpenBSD's awk lacks"),
        switch(&["--non-decimal-data"], Flag(|it| it.reads_non_decimal_data = true), "read 0x1f and 017 in data"),
        switch(&["--lint"], Optional("fatal", "", Configuration::set_lint), "warn of dubious constructs, or stop"),
        switch(&["--lint-old"], Flag(Configuration::lint_old), "also warn of what Version 7 awk lacks"),
        switch(
            &["--profile"],
            Optional("file", "awkprof.out", Configuration::set_profile),
            "count each statement's runs",
        ),
        switch(
            &["--dump-variables"],
            Optional("file", "awkvars.out", Configuration::set_dump),
            "list the globals at exit",
        ),
        switch(&["--gen-po", "--gen-pot"], Flag(|it| it.task = Task::ListMessages), "list the strings to translate"),
        switch(&["-d"], Optional("n", "1", Configuration::set_debug), "print the program first; n > 1 dumps core"),
        switch(&["-W dump"], Flag(|it| it.task = Task::PrintProgram), "print the program as parsed, and exit"),
        switch(&["-W interactive"], Flag(|it| it.is_interactive = true), "do not buffer; records are lines"),
        switch(&["--re-interval", "-W posix_space"], Flag(|_| ()), "accepted: this is always so"),
        switch(&["-W sprintf"], Optional("n", "", |_, _| Ok(())), "accepted: there is no such limit"),
        switch(&["-mf"], Required("n", |_, _| Ok(())), "accepted: there is no such limit"),
        switch(&["-mr"], Required("n", |_, _| Ok(())), "accepted: there is no such limit"),
        switch(&["-V", "-version", "--version"], Flag(|it| it.show(help::version)), "print the version"),
        switch(&["--copyright", "--copyleft"], Flag(|it| it.show(help::licence)), "print the licence"),
        switch(&["--help", "--usage"], Flag(|it| it.show(help::summary)), "print this summary"),
    ]
};

/// What mawk means by a single letter after `-W`.
const MAWK_LETTERS: [&str; 6] = ["dump", "exec", "interactive", "posix_space", "sprintf", "version"];

impl Configuration {
    fn show(&mut self, text: fn() -> String) {
        (self.task, self.are_options_over) = (Task::Show(text), true);
    }

    fn be_traditional(&mut self) {
        self.restriction.get_or_insert(Dialect::Traditional);
    }

    fn lint_old(&mut self) {
        self.lints_old = true;
        if self.lint == LintLevel::Off {
            self.lint = LintLevel::Warn;
        }
    }

    fn set_separator(&mut self, separator: Vec<u8>) -> Result<(), String> {
        let is_tab = separator == b"t" && !self.dialect.is_gnu() && self.restriction != Some(Dialect::Posix);
        self.assign(if is_tab { b"FS=\t".to_vec() } else { [b"FS=", &separator[..]].concat() })
    }

    fn assign(&mut self, assignment: Vec<u8>) -> Result<(), String> {
        as_assignment(&assignment).ok_or("it must have the form name=value")?;
        self.assignments.push(assignment);
        Ok(())
    }

    fn add_text(&mut self, text: Vec<u8>) -> Result<(), String> {
        self.sources.push(Source::Text(text));
        Ok(())
    }

    fn add_file(&mut self, name: Vec<u8>) -> Result<(), String> {
        self.sources.push(Source::File(name));
        Ok(())
    }

    fn add_last_file(&mut self, name: Vec<u8>) -> Result<(), String> {
        self.are_options_over = true;
        self.add_file(name)
    }

    fn set_csv(&mut self, separator: Vec<u8>) -> Result<(), String> {
        match escape::unescape(&separator, Dialect::Bsd)[..] {
            [byte] if !b"\"\r\n".contains(&byte) => self.csv = Some(byte),
            _ => return Err("it must be one byte, and neither a quote nor a line end".into()),
        }
        Ok(())
    }

    fn set_lint(&mut self, level: Vec<u8>) -> Result<(), String> {
        self.lint = match &level[..] {
            b"" => LintLevel::Warn,
            b"fatal" => LintLevel::Fatal,
            _ => return Err("it can only be `fatal`".into()),
        };
        Ok(())
    }

    fn set_profile(&mut self, file: Vec<u8>) -> Result<(), String> {
        self.profile = Some(file);
        Ok(())
    }

    fn set_dump(&mut self, file: Vec<u8>) -> Result<(), String> {
        self.variables_file = Some(file);
        Ok(())
    }

    fn set_debug(&mut self, level: Vec<u8>) -> Result<(), String> {
        self.debug_level = String::from_utf8_lossy(&level).parse().unwrap_or(1).max(1);
        Ok(())
    }

    fn settle_dialect(&mut self) -> Result<(), Diagnostic> {
        let is_posixly_correct = std::env::var_os("POSIXLY_CORRECT").is_some();
        self.dialect = match (self.restriction, self.dialect) {
            (_, Dialect::Gnu) if is_posixly_correct => Dialect::Posix,
            (Some(restricted), _) => restricted,
            (None, Dialect::Bsd) if is_posixly_correct => Dialect::StrictBsd,
            (None, dialect) => dialect,
        };
        if self.is_safe && (self.profile.is_some() || self.variables_file.is_some()) {
            return Err(Diagnostic::new(
                "writing a profile or the variables to a file is unsafe, and -safe is in effect",
            ));
        }
        Ok(())
    }
}

pub fn parse(arguments: Vec<Vec<u8>>) -> Result<Configuration, Diagnostic> {
    let mut rest = VecDeque::from(arguments);
    let path = rest.pop_front().unwrap_or_default();
    let name = path.rsplit(|&byte| byte == b'/').next().unwrap_or_default().to_vec();
    let is_gawk = name == b"gawk";
    let mut configuration =
        Configuration { dialect: if is_gawk { Dialect::Gnu } else { Dialect::Bsd }, ..Default::default() };
    while !configuration.are_options_over && rest.front().is_some_and(|next| matches!(next[..], [b'-', _, ..])) {
        let Some(argument) = rest.pop_front().filter(|argument| argument != b"--") else { break };
        option(argument, &mut rest, &mut configuration)?;
    }
    if configuration.sources.is_empty() && !matches!(configuration.task, Task::Show(_)) {
        let missing =
            || Diagnostic::new("no program given").noting(help::USAGE).noting("`awk --help` lists the options");
        configuration.sources.push(Source::Text(rest.pop_front().ok_or_else(missing)?));
    }
    configuration.settle_dialect()?;
    configuration.arguments = std::iter::once(name).chain(rest).collect();
    Ok(configuration)
}

/// An option, the name that it was found by, and the value that was joined to it.
type Found<'a> = (&'static Switch, &'static str, Option<&'a [u8]>);

fn all_names() -> impl Iterator<Item = (&'static Switch, &'static str)> {
    SWITCHES.iter().flat_map(|switch| switch.names.iter().map(move |name| (switch, *name)))
}

fn option(
    argument: Vec<u8>,
    rest: &mut VecDeque<Vec<u8>>,
    configuration: &mut Configuration,
) -> Result<(), Diagnostic> {
    let argument = match &argument[..] {
        b"-W" => [&argument[..], &rest.pop_front().ok_or_else(|| Diagnostic::new("-W needs the name of an option"))?]
            .concat(),
        _ => argument,
    };
    let found = match &argument[..] {
        [b'-', b'-', word @ ..] => find_word(word, false),
        [b'-', b'W', word @ ..] => find_word(word.trim_ascii_start(), true),
        _ => find_short(&argument).ok_or_else(Vec::new),
    };
    let (switch, name, joined) = match found {
        Ok(found) => found,
        // To gawk, an unknown option after the program's file is the program's own.
        Err(_) if configuration.dialect.is_gnu() && !configuration.sources.is_empty() => {
            rest.push_front(argument);
            configuration.are_options_over = true;
            return Ok(());
        }
        Err(candidates) => {
            write_diagnostic(unknown(&argument, &candidates).into_warning().render(&Sources::default()).as_bytes());
            return Ok(());
        }
    };
    let (apply, value) = match (&switch.action, joined) {
        (Action::Flag(apply), None) => {
            apply(configuration);
            return Ok(());
        }
        (Action::Flag(_), Some(_)) => return Err(Diagnostic::new(format!("{name} takes no value"))),
        (Action::Required(_, apply) | Action::Optional(_, _, apply), Some(value)) => (apply, value.to_vec()),
        (Action::Optional(_, default, apply), None) => (apply, default.as_bytes().to_vec()),
        (Action::Required(what, apply), None) => {
            (apply, rest.pop_front().ok_or_else(|| Diagnostic::new(format!("{name} needs a value: {name} {what}")))?)
        }
    };
    let value_shown = shown(&value);
    apply(configuration, value)
        .map_err(|cause| Diagnostic::new(format!("invalid {name} option argument: {value_shown}")).noting(cause))
}

/// `-safe`, or `-F` with or without its value joined to it.
fn find_short(argument: &[u8]) -> Option<Found<'_>> {
    let exact = all_names().find(|(_, name)| name.as_bytes() == argument).map(|(switch, name)| (switch, name, None));
    let mut with_values = all_names().filter(|(switch, _)| !matches!(switch.action, Action::Flag(_)));
    exact.or_else(|| {
        with_values.find_map(|(switch, name)| Some((switch, name, Some(argument.strip_prefix(name.as_bytes())?))))
    })
}

/// A word or its unique abbreviation, with any `=value`. Otherwise, the words that it could be.
fn find_word(text: &[u8], is_after_w: bool) -> Result<Found<'_>, Vec<&'static str>> {
    let mut parts = text.splitn(2, |&byte| byte == b'=');
    let (mut given, value) = (parts.next().unwrap_or_default(), parts.next());
    if let ([letter], true) = (given, is_after_w) {
        given = MAWK_LETTERS.iter().map(|word| word.as_bytes()).find(|word| word[0] == *letter).unwrap_or(given);
    }
    let word_of = |name: &'static str| name.strip_prefix("--").or(name.strip_prefix("-W ").filter(|_| is_after_w));
    let mut candidates: Vec<_> =
        all_names().filter(|(_, name)| word_of(name).is_some_and(|word| word.as_bytes().starts_with(given))).collect();
    // A whole word wins, and `--li` means `--lint` although it also starts `--lint-old`.
    candidates.sort_by_key(|(_, name)| word_of(name).map(str::len));
    let is_covered = |(switch, name): &(&Switch, &'static str)| {
        let (first, shortest) = (candidates[0].0, word_of(candidates[0].1).unwrap_or_default());
        std::ptr::eq(*switch, first) || word_of(name).is_some_and(|word| word.starts_with(shortest))
    };
    match candidates.first() {
        Some(&(switch, name)) if candidates.iter().all(is_covered) => Ok((switch, name, value)),
        _ => Err(candidates.iter().map(|(_, name)| *name).collect()),
    }
}

/// As in OpenBSD's awk, this is only a warning.
fn unknown(argument: &[u8], candidates: &[&str]) -> Diagnostic {
    let argument = shown(argument);
    let warning = Diagnostic::new(format!("unknown option {argument} ignored"));
    let word = argument.split('=').next().unwrap_or_default();
    match closest(word, all_names().map(|(_, name)| name)).filter(|_| word.len() > 3) {
        _ if !candidates.is_empty() => warning.noting(format!("it could be {}", candidates.join(" or "))),
        Some(near) => warning.noting(format!("did you mean {near}?")),
        None => warning.noting("`awk --help` lists the options"),
    }
}
