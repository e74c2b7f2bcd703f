//! What awk says about itself.

use super::configuration::Page;
use super::options::{Action, GROUPS, OptionSpec};
use crate::dialect::Dialect;
use crate::features;

pub const USAGE: &str = "usage: awk [option ...] 'program' [var=value | file ...]";

/// The version of OpenBSD's awk that this one stands in for. Scripts compare it as a date.
const REFERENCE_VERSION: &str = "20260426";
const VERSION: &str = env!("CARGO_PKG_VERSION");

pub fn text(page: Page) -> String {
    match page {
        Page::Version => format!("awk version {REFERENCE_VERSION} (dovekie {VERSION}), {}\n", build()),
        // Scripts take the version from the third word of the first line.
        Page::GnuVersion(dialect) => format!(
            "GNU Awk {}, as matched by dovekie {VERSION}, {}\nThis is dovekie, which runs gawk's programs. It is not gawk.\n",
            dialect.gawk_version(),
            build()
        ),
        Page::Licence => include_str!("../../LICENSE").to_owned(),
        Page::Summary(dialect) => summary(dialect),
    }
}

fn build() -> String {
    if features::BUILT_IN.is_empty() {
        "base build".to_owned()
    } else {
        format!("with {}", features::BUILT_IN.join(" "))
    }
}

fn summary(dialect: Dialect) -> String {
    let mut options = String::new();
    for group in GROUPS {
        options += &format!("\n{}:\n", group.heading);
        for spec in group.options {
            let names: Vec<_> = spec.names_in(dialect).collect();
            if !names.is_empty() {
                options += &format!("  {:30} {}\n", synopsis(spec, names.join(", ")), spec.help);
            }
        }
    }
    format!(
        "{USAGE}
       awk [option ...] -f progfile [var=value | file ...]

Runs the program's actions for each line of the files, or of standard input.
{options}
A long option can be abbreviated, and can be written as -W option.

Examples:
  awk '{{ print $1 }}' file                    the first field of each line
  awk -F: '$3 >= 1000' /etc/passwd           lines whose third field is large
  awk --csv '{{ s += $2 }} END {{ print s }}' f  the sum of a CSV column

`man awk` describes the language, `man awk-tables` tables and editing in place,
and `man awk-gnu` what comes from gawk.
"
    )
}

fn synopsis(spec: &OptionSpec, names: String) -> String {
    match spec.action {
        Action::Flag(_) => names,
        Action::Required(value, _) => format!("{names} {value}"),
        Action::Optional(value, ..) if names.len() == 2 => format!("{names}[{value}]"),
        Action::Optional(value, ..) => format!("{names}[={value}]"),
    }
}
