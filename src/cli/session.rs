//! One run of a program, with the tools that were asked for around it.

use std::rc::Rc;

use super::options::Configuration;
use super::{Status, report, show};
use crate::diagnostic::Diagnostic;
use crate::eval::{Interpreter, LintLevel, Tracer, Unit};
use crate::syntax;
use crate::sys::stack::Floor;
use crate::tools::profile::Profile;
use crate::tools::{lint, variables};

pub fn run(unit: Unit, configuration: &Configuration, floor: Floor) -> Result<Status, Diagnostic> {
    let profile = configuration.profile.as_ref().map(|file| Rc::new(Profile::new(unit.program, unit.sources, file)));
    let mut interpreter = Interpreter::new(unit, floor, profile.clone().map(|profile| profile as Rc<dyn Tracer>))?;
    if configuration.debug_level > 0 {
        show(&syntax::print(unit.program))?;
    }
    let outcome = start_lint(&mut interpreter, unit, configuration).and_then(|()| interpreter.run());
    let mut status = Status::Chosen(*outcome.as_ref().unwrap_or(&0));
    let mut tell = |errors: Vec<Diagnostic>| {
        for ending in errors.iter().map(|error| report(error, unit.sources)) {
            status = if status == Status::Failed { status } else { ending };
        }
    };
    // What was printed comes before the message, and the message before any wait for a command.
    let (has_failed, unflushed) = (outcome.is_err(), interpreter.flush());
    tell(outcome.err().into_iter().chain(unflushed).collect());
    tell(interpreter.close(has_failed));
    let dumped = configuration.variables_file.as_ref().map(|file| variables::dump(&interpreter.globals(), file));
    tell(profile.map(|profile| profile.write()).into_iter().chain(dumped).filter_map(Result::err).collect());
    // Freeing every string and array would only delay the exit.
    std::mem::forget(interpreter);
    Ok(status)
}

fn start_lint(interpreter: &mut Interpreter, unit: Unit, configuration: &Configuration) -> Result<(), Diagnostic> {
    if configuration.lint == LintLevel::Off && !unit.uses_gnu_variable("LINT") {
        return Ok(());
    }
    interpreter.lint(lint::check(unit, configuration.lints_old), configuration.lint)
}
