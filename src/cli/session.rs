//! One run of a program, with the tools that were asked for around it.

use std::collections::BTreeSet;
use std::io::IsTerminal;
use std::rc::Rc;

use super::configuration::{Configuration, Task};
use super::status::{Status, no_stack, report, show, warn};
use super::{check, jobs};
use crate::diagnostic::{Diagnostic, Sources};
use crate::eval::{Interpreter, LintLevel, Tracer, Unit, Watch};
use crate::resolve::Symbols;
use crate::syntax::{self, ast::Program};
use crate::sys::descriptor::Descriptor;
use crate::sys::stack;
use crate::tools::profile::Profile;
use crate::tools::trace::Trace;
use crate::tools::{hint, lint, listing, messages, variables};
use crate::value::Notation;

/// Does the configuration's task, on a stack that is large enough for this program.
pub fn perform(
    configuration: &'static Configuration,
    sources: &'static Sources,
    program: &'static Program,
    symbols: &'static Symbols,
) -> Result<Status, Diagnostic> {
    let Configuration { arguments, assignments, .. } = configuration;
    let mut mode = configuration.mode();
    // An order costs time and cores, and only a loop can show it.
    mode.order.take_if(|_| !symbols.has_for_in);
    let unit = Unit { sources, program, symbols, mode, arguments, assignments };
    accept_notations(configuration);
    stack::with_stack(unit.stack_size(), || check_and_perform(unit, configuration)).map_err(no_stack)?
}

fn check_and_perform(unit: Unit<'static>, configuration: &Configuration) -> Result<Status, Diagnostic> {
    let is_listed = matches!(configuration.task, Task::PrettyPrint(_));
    let is_checked = configuration.only_checks || (is_listed && configuration.lint != LintLevel::Off);
    let has_failed = is_checked && !check::passes(unit, configuration);
    let Unit { program, sources, .. } = unit;
    let status = match &configuration.task {
        Task::PrintProgram => show(&syntax::print(program)),
        Task::PrettyPrint(file) => listing::write(unit, file).map(|()| Status::Chosen(0)),
        Task::ListMessages => show(&messages::template(program, sources)),
        Task::ExplainJobs => show(jobs::explain(unit, configuration).as_bytes()),
        _ if configuration.only_checks => Ok(Status::Chosen(0)),
        _ => run(unit, configuration),
    }?;
    Ok(if has_failed { Status::Failed } else { status })
}

/// As in gawk, each character is warned of once.
fn warn_of_escapes(unit: Unit) {
    let mut seen = BTreeSet::new();
    for (position, character) in &unit.program.unknown_escapes {
        if seen.insert(character.clone()) {
            let message = format!("unknown escape sequence `\\{character}`, which stands for a plain `{character}`");
            warn(Diagnostic::new(message).at(*position), unit.sources);
        }
    }
}

fn accept_notations(configuration: &Configuration) {
    let Configuration { dialect, reads_non_decimal_data, .. } = *configuration;
    let choices = [
        (Notation::NonDecimalIntegers, reads_non_decimal_data),
        (Notation::HexadecimalFractions, reads_non_decimal_data && dialect.has_hexadecimal_fractions()),
        (Notation::Hexadecimal, dialect.reads_hexadecimal_data()),
        (Notation::DecimalComma, configuration.tables.input_settings.decimal == Some(b',')),
        (Notation::OutOfRange, dialect.takes_overflow_for_number()),
    ];
    for (notation, is_wanted) in choices {
        if is_wanted {
            notation.accept();
        }
    }
}

fn run(unit: Unit<'static>, configuration: &Configuration) -> Result<Status, Diagnostic> {
    let profile = configuration.profile.as_ref().map(|file| Rc::new(Profile::new(unit.program, unit.sources, file)));
    let mut tracer = profile.clone().map(|profile| profile as Rc<dyn Tracer>);
    let mut watch = Watch::default();
    if configuration.is_traced {
        let trace = Rc::new(Trace::new(unit.sources, tracer));
        tracer = Some(trace.clone());
        watch.stores = Some(trace);
    }
    if configuration.lint != LintLevel::Off || names_lint_variable(unit) {
        watch.checks = Some(lint::run_time::checks(unit, configuration.lint_scope, configuration.wants_big_numbers));
    }
    warn_of_escapes(unit);
    let mut interpreter = Interpreter::new(unit, tracer, watch)?;
    // The hint goes only to a terminal: a script that has always run in silence stays silent.
    if let Some(hint) = hint::find(unit)
        && Descriptor::standard_error().is_terminal()
    {
        warn(hint, unit.sources);
    }
    if configuration.debug_level > 0 {
        show(&syntax::print(unit.program))?;
    }
    let outcome = start_lint(&mut interpreter, unit, configuration)
        .and_then(|()| interpreter.run(jobs::scheduler(unit, configuration)));
    let mut status = finish(&mut interpreter, outcome, unit.sources);
    let dumped = configuration.variables_file.as_ref().map(|file| variables::dump(&interpreter.globals(), file));
    let profiled = profile.map(|profile| profile.write());
    for written in [profiled, dumped] {
        if let Some(Err(error)) = written {
            status.add(&error, unit.sources);
        }
    }
    // Freeing every string and array would only delay the exit.
    std::mem::forget(interpreter);
    Ok(status)
}

/// A program that could reach `LINT` only through `SYMTAB` does not pay for the checks at run time.
fn names_lint_variable(unit: Unit) -> bool {
    unit.mode.dialect.has_gawk_extensions() && (unit.symbols.globals.contains_key("LINT") || unit.assigns("LINT"))
}

fn start_lint(interpreter: &mut Interpreter, unit: Unit, configuration: &Configuration) -> Result<(), Diagnostic> {
    if configuration.lint == LintLevel::Off && !unit.uses_predefined("LINT") {
        return Ok(());
    }
    interpreter.lint(lint::check(unit, configuration.lint_scope, configuration.lints_old), configuration.lint)
}

/// Ends the streams, in this order: flushes what was printed, shows any error, and waits for the commands.
fn finish(interpreter: &mut Interpreter, outcome: Result<i32, Diagnostic>, sources: &Sources) -> Status {
    let unflushed = interpreter.flush();
    let mut status = match &outcome {
        Ok(chosen) => Status::Chosen(*chosen),
        Err(error) => report(error, sources),
    };
    for error in unflushed {
        status.add(&error, sources);
    }
    for error in interpreter.close(outcome.is_err()) {
        status.add(&error, sources);
    }
    if let Err(error) = interpreter.finish_editing(status == Status::Chosen(0)) {
        status.add(&error, sources);
    }
    status
}
