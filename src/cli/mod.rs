//! From the arguments to a run, and from its errors to an exit status.

mod help;
mod options;
mod session;
mod sources;

use crate::diagnostic::{Diagnostic, Ending, Sources};
use crate::eval::{Mode, Unit, find_builtin};
use crate::syntax::ast::Program;
use crate::sys::descriptor::{self, Descriptor};
use crate::sys::sandbox::{self, Needs};
use crate::sys::{self, allocator, signal, stack};
use crate::{resolve, stream, syntax, tools, value};
use options::{Configuration, Task};

const FAILURE: i32 = 2;

/// Runs awk with these arguments, of which the first is its own name, and returns the exit status.
pub fn run(arguments: Vec<Vec<u8>>) -> i32 {
    descriptor::occupy_standard_descriptors();
    signal::turn_write_signals_into_errors();
    allocator::on_exhaustion(stream::save_output_of_this_thread);
    let mut sources = Sources::default();
    let configuration = match options::parse(arguments) {
        Ok(configuration) => configuration,
        Err(error) => return report(&error, &sources).exit_status(),
    };
    let status = perform(&configuration, &mut sources).unwrap_or_else(|error| report(&error, &sources));
    if status == Status::Failed && configuration.debug_level > 1 {
        std::process::abort();
    }
    status.exit_status()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Chosen(i32),
    Failed,
    BrokenPipe,
}

impl Status {
    fn exit_status(self) -> i32 {
        if self == Self::BrokenPipe {
            signal::die_of_broken_pipe();
        }
        if let Self::Chosen(status) = self { status } else { FAILURE }
    }
}

fn report(error: &Diagnostic, sources: &Sources) -> Status {
    if error.ending() == Ending::BrokenPipe && !signal::was_broken_pipe_ignored() {
        return Status::BrokenPipe;
    }
    descriptor::write_diagnostic(error.render(sources).as_bytes());
    Status::Failed
}

/// Writes something other than the program's own output.
fn show(text: &[u8]) -> Result<Status, Diagnostic> {
    Descriptor::standard_output().write_all(text).map(|()| Status::Chosen(0)).map_err(|error| {
        let ending = if error.kind() == std::io::ErrorKind::BrokenPipe { Ending::BrokenPipe } else { Ending::Reported };
        Diagnostic::new(format!("write error on /dev/stdout: {}", sys::describe(&error))).ending_by(ending)
    })
}

fn perform(configuration: &Configuration, sources: &mut Sources) -> Result<Status, Diagnostic> {
    if let Task::Show(text) = configuration.task {
        return show(text().as_bytes());
    }
    restrict(configuration)?;
    sources::load(configuration, sources)?;
    let program = parse(configuration, sources)?;
    let status = perform_with(&program, configuration, sources);
    // The process is about to end, and this stack may be too small for dropping a deep tree.
    std::mem::forget(program);
    status
}

fn restrict(configuration: &Configuration) -> Result<(), Diagnostic> {
    let needs = match configuration.is_safe {
        true => Needs::Reading,
        false if configuration.dialect.is_gnu() => Needs::FilesCommandsAndNetwork,
        false => Needs::FilesAndCommands,
    };
    sandbox::restrict_to(needs).map_err(|error| Diagnostic::new(format!("can't pledge: {}", sys::describe(&error))))
}

/// Tries the stack that is at hand, and after any error a larger one, in case that was the cause.
fn parse(configuration: &Configuration, sources: &Sources) -> Result<Program, Diagnostic> {
    const SMALL_STACK: usize = 256 << 10;
    const LARGE_STACK: usize = 512 << 20;
    let dialect = configuration.dialect;
    let attempt = |wanted| {
        let parse =
            |floor| syntax::parse(sources.text(), dialect, &|name| find_builtin(name)?.spelling(dialect), floor);
        stack::with_room(SMALL_STACK, wanted, parse)
    };
    let parsed = match attempt(SMALL_STACK).map_err(no_stack)? {
        Err(error) => attempt(LARGE_STACK).unwrap_or(Err(error)),
        parsed => parsed,
    };
    parsed.map_err(|error| sources::with_advice(error, configuration))
}

fn no_stack(error: std::io::Error) -> Diagnostic {
    Diagnostic::new(format!("out of memory for the stack: {}", sys::describe(&error)))
}

fn perform_with(program: &Program, configuration: &Configuration, sources: &Sources) -> Result<Status, Diagnostic> {
    let Configuration { dialect, is_safe, csv, is_interactive, ref arguments, ref assignments, .. } = *configuration;
    let symbols = &resolve::resolve(program, &dialect)?;
    let mode = Mode { dialect, is_safe, csv, is_interactive };
    let unit = Unit { sources, program, symbols, mode, arguments, assignments };
    if configuration.reads_non_decimal_data {
        value::accept_non_decimal_data();
    }
    let (needed, wanted) = unit.stack_sizes();
    let work = |floor| match configuration.task {
        Task::PrintProgram => show(&syntax::print(program)),
        Task::ListMessages => show(&tools::messages::template(program, sources)),
        _ => session::run(unit, configuration, floor),
    };
    stack::with_room(needed, wanted, work).map_err(no_stack)?
}
