//! From the arguments to a run, and from its errors to an exit status.
//!
//! [`run`] takes the steps in turn, and none of them calls back. Each part uses only those below it.
//!
//! | Part | Job |
//! | --- | --- |
//! | `session` | Does the task with the resolved program: runs it among the tools, or prints it |
//! | `check` | `--check`: lints the program without running it |
//! | `jobs` | `--jobs`: the one place that imports `eval::parallel` |
//! | `sources` | Reads and parses the program |
//! | `arguments` | Parses the command line |
//! | `search` | Finds a file of the program |
//! | `help`, `lookup` | What awk says about itself; which option an argument names |
//! | `options` | The table of options |
//! | `configuration` | What the command line asks for |
//! | `formats` | The values of `-i` and `-o`, with their settings |
//! | `status` | Errors to messages and an exit status |

mod arguments;
mod check;
mod configuration;
mod formats;
mod help;
mod jobs;
mod lookup;
mod options;
mod search;
mod session;
mod sources;
mod status;

use crate::diagnostic::{Diagnostic, Sources};
use crate::eval::{Language, Libraries};
use crate::resolve;
use crate::sys::sandbox::{self, Needs};
use crate::sys::{self, allocator, descriptor, stack, write_signal};
use crate::text::{Encoding, collation};
use crate::value;
use configuration::{Configuration, Task};
use status::{Status, report, show};

/// Runs awk with these arguments, of which the first is its own name, and returns the exit status.
pub fn run(arguments: Vec<Vec<u8>>) -> i32 {
    allocator::prepare_thread();
    stack::measure_first();
    descriptor::occupy_standard_descriptors();
    write_signal::turn_into_errors();
    let mut sources = Sources::default();
    let configuration = match arguments::parse(arguments) {
        Ok(configuration) => leak(configuration),
        Err(error) => return report(&error, &sources).exit_status(),
    };
    let status = perform(configuration, &mut sources).unwrap_or_else(|error| report(&error, &sources));
    if status == Status::Failed && configuration.debug_level > 1 {
        std::process::abort();
    }
    status.exit_status()
}

/// Keeps a value until the process ends. Other threads may read it that long.
fn leak<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

fn perform(configuration: &'static Configuration, sources: &mut Sources) -> Result<Status, Diagnostic> {
    if let Task::Show(page) = configuration.task {
        return show(help::text(page).as_bytes());
    }
    // Which system resources the program needs is known only once it has been parsed.
    restrict(configuration, true, true)?;
    adopt_locale(configuration);
    let program = leak(sources::parse(configuration, sources)?);
    let language = Language::of(program, configuration.mode()).with_operands(&configuration.arguments[1..]);
    let symbols = leak(resolve::resolve(program, &language)?);
    let may_use_terminals = symbols.globals.contains_key("PROCINFO") || symbols.has_symbol_table;
    let edits = Libraries::of(&program.loads).edit_files();
    if edits {
        configuration.check_editing()?;
    }
    if !configuration.only_reads() {
        restrict(configuration, may_use_terminals, edits)?;
    }
    session::perform(configuration, leak(sources.clone()), program, symbols)
}

/// Settles how much of the locale counts, before any text is looked at. What is not settled here is loaded on first use.
fn adopt_locale(configuration: &Configuration) {
    let dialect = configuration.dialect;
    if configuration.counts_bytes {
        Encoding::ignore_locale();
    } else if !dialect.has_utf8_characters() {
        Encoding::adopt_bytes();
    } else if dialect.has_any_multibyte_characters() {
        Encoding::adopt_any();
    }
    if dialect.collates_strings() {
        collation::adopt();
    }
    if configuration.wants_decimal_point_of_locale || dialect.uses_decimal_point_of_locale() {
        value::adopt_decimal_point();
    }
}

fn restrict(configuration: &Configuration, may_use_terminals: bool, edits: bool) -> Result<(), Diagnostic> {
    let has_special_files = configuration.dialect.has_gawk_special_files();
    let needs = Needs {
        files_and_commands: true,
        network: has_special_files && cfg!(feature = "network"),
        terminals: has_special_files && may_use_terminals,
        editing: edits,
    };
    sandbox::restrict_to(if configuration.only_reads() { Needs::default() } else { needs })
        .map_err(|error| Diagnostic::new(format!("can't pledge: {}", sys::describe(&error))))
}
