//! A run from end to end: `BEGIN`, the rules for each record, and `END`.

use crate::diagnostic::Diagnostic;
use crate::eval::lower::{FileBlocks, Rules};
use crate::eval::state::{FileRules, Outcome, Reason, Runtime, Stop};
use crate::record::Sieve;

/// `exit` skips the input, but not `END` unless it stands there.
pub fn run(rules: &Rules, runtime: &mut Runtime) -> Result<(), Diagnostic> {
    if goes_on(rules.begin.run(runtime), runtime)? && rules.reads_input {
        let outcome = if runtime.has_quick_rows() {
            run_for_rows(rules, runtime)
        } else if rules.skips_records {
            count_records(runtime)
        } else if let Some(need) = rules.need.as_ref().filter(|_| !runtime.is_linting()) {
            run_for_sifted_records(rules, Sieve::new(need), runtime)
        } else {
            run_for_records(rules, runtime)
        };
        goes_on(outcome, runtime).map_err(|error| runtime.with_place_in_input(error))?;
    }
    goes_on(runtime.edit_no_more_files(), runtime)?;
    goes_on(rules.end.run(runtime), runtime)?;
    Ok(())
}

#[inline(never)]
fn run_for_records(rules: &Rules, runtime: &mut Runtime) -> Outcome<()> {
    while let Some(line) = runtime.next_record()? {
        runtime.set_line(line);
        run_for_one(rules, runtime)?;
    }
    Ok(())
}

/// A loop of its own, so that a program without `-H` pays nothing for that.
#[inline(never)]
fn run_for_rows(rules: &Rules, runtime: &mut Runtime) -> Outcome<()> {
    while runtime.advance_to_row()? {
        run_for_one(rules, runtime)?;
    }
    Ok(())
}

#[inline(always)]
fn run_for_one(rules: &Rules, runtime: &mut Runtime) -> Outcome<()> {
    let Err(stop) = rules.main.run_inline(runtime) else { return Ok(()) };
    match runtime.reason(&stop) {
        Reason::Next(_) => Ok(()),
        Reason::NextFile(_) => runtime.end_file(),
        Reason::Exit | Reason::Error(_) => Err(stop),
    }
}

#[inline(never)]
fn run_for_sifted_records(rules: &Rules, mut sieve: Sieve, runtime: &mut Runtime) -> Outcome<()> {
    while let Some(line) = runtime.next_record()? {
        runtime.set_line(line);
        run_for_one(rules, runtime)?;
        if sieve.is_due() && !rules.ranges.iter().any(|is_open| is_open.get()) {
            runtime.sift_records(&mut sieve);
        }
    }
    Ok(())
}

fn count_records(runtime: &mut Runtime) -> Outcome<()> {
    while let Some(line) = runtime.next_record()? {
        runtime.set_line(line);
        runtime.skip_records();
    }
    Ok(())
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
        match self.begin.run(runtime) {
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
        Reason::Exit | Reason::Error(_) => stop,
    }
}
