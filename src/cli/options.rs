//! The table of options. The parser looks them up here, and `--help` lists them in this order.
//!
//! A letter among the `names` holds outside the GNU dialect, and one given by `in_gnu` holds inside it.
//! So one letter can mean two things, in two rows.

use super::configuration::{Configuration, Page, SetResult, Task};
use crate::dialect::Dialect;
use Action::{Flag, Optional, Required};

/// One option, under all of its names.
pub struct OptionSpec {
    /// `-x` or `-word`, `--word`, or mawk's `-W word`. Every `--word` is also a `-W word`.
    pub names: &'static [&'static str],
    /// Its only one-letter name in the GNU dialect.
    pub gnu_letter: Option<&'static str>,
    pub action: Action,
    pub help: &'static str,
    /// When the option was added. An abbreviation means an option of the earliest generation that it fits, so a new
    /// option makes no old abbreviation ambiguous.
    pub generation: u8,
    /// gawk lacks it, so under gawk's name it is left to the script if it follows the program's file.
    pub yields_to_script: bool,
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

pub type Setter = fn(&mut Configuration, Vec<u8>) -> SetResult;

const fn spec(names: &'static [&'static str], action: Action, help: &'static str) -> OptionSpec {
    OptionSpec { names, gnu_letter: None, action, help, generation: 1, yields_to_script: false }
}

impl OptionSpec {
    const fn of_generation(self, generation: u8) -> Self {
        Self { generation, ..self }
    }

    const fn yielding_to_script(self) -> Self {
        Self { yields_to_script: true, ..self }
    }

    const fn in_gnu(self, letter: &'static str) -> Self {
        Self { gnu_letter: Some(letter), ..self }
    }

    pub fn names_in(&self, dialect: Dialect) -> impl Iterator<Item = &'static str> + use<> {
        let letter = self.gnu_letter.filter(|_| dialect.has_gawk_options());
        let others = self.names.iter().copied().filter(move |name| name.len() > 2 || !dialect.has_gawk_options());
        letter.into_iter().chain(others)
    }
}

const JOBS_HELP: &str = if cfg!(feature = "parallel") {
    "use at most n cores, or explain why only one"
} else {
    "accepted: this build uses one core"
};

/// Options that `--help` lists under one heading.
pub struct Group {
    pub heading: &'static str,
    pub options: &'static [OptionSpec],
}

pub static GROUPS: &[Group] = &[
    Group {
        heading: "Everyday",
        options: &[
            spec(
                &["-F", "--field-separator"],
                Required("fs", Configuration::set_separator),
                "split fields at fs; t is a tab",
            )
            .in_gnu("-F"),
            spec(&["-v", "--assign"], Required("var=value", Configuration::assign), "assign before BEGIN runs")
                .in_gnu("-v"),
            spec(&["-f", "--file"], Required("progfile", Configuration::add_file), "read the program from a file")
                .in_gnu("-f"),
            spec(&["--help", "--usage"], Flag(|it| it.show(Page::Summary(it.dialect))), "print this summary")
                .in_gnu("-h"),
            spec(&["-V", "-version", "--version"], Flag(Configuration::show_version), "print the version").in_gnu("-V"),
        ],
    },
    Group {
        heading: "Tables, and editing in place",
        options: &[
            spec(&["--csv"], Optional("c", "auto", Configuration::set_csv), "read CSV, separated by c or by commas"),
            spec(&[], Flag(|it| it.csv = Some(b',')), "as --csv").in_gnu("-k").of_generation(3),
            spec(&["-H"], Flag(|it| it.tables.has_header = true), "take @\"name\" from each file's header")
                .of_generation(2),
            spec(
                &["--header"],
                Optional("n", "", Configuration::set_header),
                "name the columns by the header, or by line n",
            )
            .of_generation(2)
            .yielding_to_script(),
            spec(&["--keep-header"], Flag(Configuration::keep_header), "as --header, and print a header too")
                .of_generation(2)
                .yielding_to_script(),
            spec(&["-i"], Required("format", Configuration::set_input), "read csv or tsv, or edit inplace")
                .of_generation(2),
            spec(&["-o", "--output"], Required("format", Configuration::set_output), "print csv, tsv or spreadsheet")
                .of_generation(2)
                .yielding_to_script(),
            spec(
                &["--in-place"],
                Optional("suffix", "", Configuration::edit_in_place),
                "replace each file by its output",
            )
            .of_generation(2)
            .yielding_to_script(),
        ],
    },
    Group {
        heading: "How the program runs",
        options: &[
            spec(
                &["--sorted"],
                Optional("order", "", Configuration::set_order),
                "order of for-in, e.g. val_num_desc, onetrue",
            )
            .of_generation(2)
            .yielding_to_script(),
            spec(&["--jobs"], Required("n", Configuration::set_jobs), JOBS_HELP).of_generation(2).yielding_to_script(),
            spec(&["--bignum"], Flag(|it| it.wants_big_numbers = true), "integers of any size; fractions to PREC bits")
                .in_gnu("-M")
                .of_generation(2),
            spec(&["--characters-as-bytes"], Flag(|it| it.counts_bytes = true), "ignore the locale's characters")
                .in_gnu("-b")
                .of_generation(2),
            spec(
                &["--use-lc-numeric"],
                Flag(|it| it.wants_decimal_point_of_locale = true),
                "use the locale's decimal point",
            )
            .in_gnu("-N")
            .of_generation(2),
            spec(&["--non-decimal-data"], Flag(|it| it.reads_non_decimal_data = true), "read 0x1f and 017 in data")
                .in_gnu("-n"),
            spec(&["-W interactive"], Flag(|it| it.is_interactive = true), "do not buffer; records are lines"),
            spec(&["-safe"], Flag(|it| it.is_safe = true), "no commands, no writing of files, no ENVIRON")
                .yielding_to_script(),
            spec(&["--sandbox"], Flag(|it| it.is_sandboxed = true), "no commands, no redirection, no other input")
                .in_gnu("-S")
                .of_generation(2),
        ],
    },
    Group {
        heading: "Dialects",
        options: &[
            spec(&["--gnu"], Flag(Configuration::set_gnu), "speak gawk's dialect").yielding_to_script(),
            spec(&["--posix"], Flag(Configuration::set_posix), "refuse extensions of the language").in_gnu("-P"),
            spec(
                &["--traditional", "--compat"],
                Flag(Configuration::set_traditional),
                "refuse what OpenBSD's awk lacks",
            )
            .in_gnu("-c"),
            spec(&["--dialect"], Required("name", Configuration::set_dialect), "be that system's awk, or that gawk")
                .of_generation(3)
                .yielding_to_script(),
        ],
    },
    Group {
        heading: "Parts of the program",
        options: &[
            spec(&["--source"], Required("text", Configuration::add_text), "add program text; mixes with -f")
                .in_gnu("-e"),
            spec(&["--exec"], Required("progfile", Configuration::add_last_file), "as -f, and end the options"),
            spec(&[], Required("progfile", Configuration::add_script), "as --exec, and no operand assigns")
                .in_gnu("-E")
                .of_generation(2),
            spec(
                &["--include"],
                Required("file", |it, name| it.add_directive("include", name)),
                "read a library, as @include does",
            )
            .in_gnu("-i")
            .of_generation(2),
            spec(
                &["--load"],
                Required("name", |it, name| it.add_directive("load", name)),
                "load a built-in library, as @load does",
            )
            .in_gnu("-l")
            .of_generation(2),
        ],
    },
    Group {
        heading: "Finding mistakes",
        options: &[
            spec(&["--check"], Flag(|it| it.only_checks = true), "lint without running; status 2 for an error")
                .of_generation(3)
                .yielding_to_script(),
            spec(&["--lint"], Optional("kind", "", Configuration::set_lint), "warn; kind is fatal, invalid or no-ext")
                .in_gnu("-L"),
            spec(&["--lint-old"], Flag(Configuration::lint_old), "also warn of what Version 7 awk lacks").in_gnu("-t"),
            spec(&["--trace"], Flag(|it| it.is_traced = true), "show each statement as it runs")
                .in_gnu("-I")
                .of_generation(2),
            spec(
                &["--profile"],
                Optional("file", "awkprof.out", Configuration::set_profile),
                "count each statement's runs",
            )
            .in_gnu("-p"),
            spec(
                &["--dump-variables"],
                Optional("file", "awkvars.out", Configuration::set_dump),
                "list the globals at exit",
            ),
            spec(
                &["--pretty-print"],
                Optional("file", "awkprof.out", Configuration::set_listing),
                "lay the program out, and exit",
            )
            .in_gnu("-o")
            .of_generation(2),
            spec(&["-W dump"], Flag(|it| it.task = Task::PrintProgram), "print the program as parsed, and exit"),
            spec(&["-d"], Optional("n", "1", Configuration::set_debug), "print the program first; n > 1 dumps core"),
            spec(
                &[],
                Optional("n|file", "1", Configuration::set_debug_or_dump),
                "print the program first, or list the globals",
            )
            .in_gnu("-d"),
        ],
    },
    Group {
        heading: "Seldom needed",
        options: &[
            spec(&["--no-optimize"], Flag(|it| it.is_plain = true), "run without the fast paths")
                .in_gnu("-s")
                .of_generation(2),
            spec(&["--optimize"], Flag(|it| it.is_plain = false), "run with them, as by default")
                .in_gnu("-O")
                .of_generation(2),
            spec(&["--gen-po", "--gen-pot"], Flag(|it| it.task = Task::ListMessages), "list the strings to translate")
                .in_gnu("-g"),
            spec(&["--copyright", "--copyleft"], Flag(|it| it.show(Page::Licence)), "print the licence").in_gnu("-C"),
            spec(&["--re-interval", "-W posix_space"], Flag(|_| ()), "accepted: this is always so").in_gnu("-r"),
            spec(&["-W sprintf"], Optional("n", "", |_, _| Ok(())), "accepted: there is no such limit"),
            spec(&["-mf"], Required("n", |_, _| Ok(())), "accepted: there is no such limit").yielding_to_script(),
            spec(&["-mr"], Required("n", |_, _| Ok(())), "accepted: there is no such limit").yielding_to_script(),
            spec(&["--debug"], Optional("file", "", Configuration::want_debugger), "not supported: an error")
                .in_gnu("-D")
                .of_generation(2),
        ],
    },
];
