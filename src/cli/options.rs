//! The table of options. The parser looks them up here, and `--help` lists them in this order.

use super::configuration::{Configuration, Page, Taken, Task};
use crate::dialect::Dialect;

/// One option, under all of its names.
pub struct Switch {
    /// `-x` or `-word`, `--word`, or mawk's `-W word`. Every `--word` is also a `-W word`.
    pub names: &'static [&'static str],
    pub action: Action,
    pub help: &'static str,
    /// An abbreviation means an option of the earliest generation that it fits, so a new one spoils none.
    pub generation: u8,
}

/// Whether an option has a value, and what it does to the configuration.
#[derive(Clone, Copy)]
pub enum Action {
    Flag(fn(&mut Configuration)),
    /// With the name of its value, which may also be the next argument.
    Required(&'static str, Setter),
    /// With the name of its value, and what stands for a missing one.
    Optional(&'static str, &'static str, Setter),
}

pub type Setter = fn(&mut Configuration, Vec<u8>) -> Taken;

const fn switch(names: &'static [&'static str], action: Action, help: &'static str) -> Switch {
    Switch { names, action, help, generation: 1 }
}

impl Switch {
    const fn of_generation(self, generation: u8) -> Self {
        Self { generation, ..self }
    }
}

pub static SWITCHES: &[Switch] = {
    use Action::{Flag, Optional, Required};
    &[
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
        switch(&["--posix"], Flag(Configuration::be_posix), "refuse every extension"),
        switch(&["--traditional", "--compat"], Flag(Configuration::be_traditional), "refuse what OpenBSD's awk lacks"),
        switch(&["--sorted"], Optional("order", "", Configuration::set_order), "sort the subscripts for for-in")
            .of_generation(2),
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
        switch(&["-V", "-version", "--version"], Flag(|it| it.show(Page::Version)), "print the version"),
        switch(&["--copyright", "--copyleft"], Flag(|it| it.show(Page::Licence)), "print the licence"),
        switch(&["--help", "--usage"], Flag(|it| it.show(Page::Summary)), "print this summary"),
    ]
};
