//! A run from end to end: `BEGIN`, the rules for each record, and `END`.

use super::pause::PauseHandler;
use super::records::Records;
use crate::diagnostic::Diagnostic;
use crate::eval::lower::{FileBlocks, Rules};
use crate::eval::state::{FileRules, Outcome, Reason, Runtime, Stop};
use crate::value::Text;

pub fn run(rules: &Rules, handler: Option<Box<dyn PauseHandler>>, runtime: &mut Runtime) -> Result<(), Diagnostic> {
    let outcome = run_phases(rules, handler, runtime);
    // A header with no row below it is written last, after an error too, unless its edit is dropped.
    if runtime.streams.is_editing() && outcome.is_err() {
        return outcome;
    }
    let written = runtime.write_due_header().map_err(|stop| runtime.take_error(stop));
    outcome.and(written)
}

/// `exit` skips the input, but not `END` unless it stands there.
fn run_phases(rules: &Rules, handler: Option<Box<dyn PauseHandler>>, runtime: &mut Runtime) -> Result<(), Diagnostic> {
    if goes_on(rules.begin.run(runtime), runtime)? && rules.reads_input {
        let outcome = read_input(rules, handler, runtime);
        goes_on(outcome, runtime).map_err(|error| runtime.with_place_in_input(error))?;
    }
    goes_on(runtime.edit_no_more_files(), runtime)?;
    goes_on(rules.end.run(runtime), runtime)?;
    Ok(())
}

/// The handler is dropped before `END`, however the input ends.
fn read_input(rules: &Rules, mut handler: Option<Box<dyn PauseHandler>>, runtime: &mut Runtime) -> Outcome<()> {
    let mut records = Records::new(rules, runtime);
    loop {
        records.run(runtime)?;
        match &mut handler {
            Some(handler) if runtime.is_paused() => handler.on_pause(runtime)?,
            _ => return Ok(()),
        }
    }
}

/// Whether a phase ended by itself, and not by `exit`.
fn goes_on<T>(outcome: Outcome<T>, runtime: &mut Runtime) -> Result<bool, Diagnostic> {
    match outcome {
        Ok(_) => Ok(true),
        Err(stop) if matches!(runtime.reason(&stop), Reason::Exit) => Ok(false),
        Err(stop) => Err(runtime.take_error(stop)),
    }
}

impl FileRules for FileBlocks {
    fn begin(&self, runtime: &mut Runtime) -> Outcome<bool> {
        let Some(block) = &self.begin else { return Ok(true) };
        // Only `BEGINFILE` clears the record. Without it, the last one outlasts an empty file.
        runtime.set_line(Text::EMPTY);
        match block.run(runtime) {
            Ok(_) => Ok(true),
            Err(stop) if matches!(runtime.reason(&stop), Reason::NextFile(_)) => Ok(false),
            Err(stop) => Err(refuse_jump(stop, "BEGINFILE", runtime)),
        }
    }

    fn end(&self, runtime: &mut Runtime) -> Outcome<()> {
        self.end.run(runtime).map(drop).map_err(|stop| refuse_jump(stop, "ENDFILE", runtime))
    }
}

/// These rules may run inside a `getline`, whose own rule must not take their `next` for its own.
fn refuse_jump(stop: Stop, rule: &str, runtime: &mut Runtime) -> Stop {
    match *runtime.reason(&stop) {
        Reason::Next(position) => runtime.fail(position, format!("`next` has no meaning in {rule}")),
        Reason::NextFile(position) => runtime.fail(position, format!("`nextfile` has no meaning in {rule}")),
        Reason::Exit | Reason::Error(_) | Reason::Fallback => stop,
    }
}
