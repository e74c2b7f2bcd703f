//! A program together with its state, as the rest of awk sees it.

use std::rc::Rc;

use super::pause::PauseHandler;
use super::phases;
use crate::diagnostic::Diagnostic;
use crate::eval::lower::{Rules, Unit, lower};
use crate::eval::state::{Content, Finding, LintLevel, Runtime, Setup};
use crate::eval::tree::statement::trace::Tracer;
use crate::eval::watch::Watch;

pub struct Interpreter<'a> {
    unit: Unit<'a>,
    runtime: Runtime,
    rules: Rules,
}

impl<'a> Interpreter<'a> {
    /// An interpreter must be made and run on one stack, of the size that [`Unit::stack_size`] asks for.
    pub fn new(unit: Unit<'a>, tracer: Option<Rc<dyn Tracer>>, watch: Watch) -> Result<Self, Diagnostic> {
        let mut runtime = Runtime::new(&Setup {
            mode: unit.mode,
            sources: unit.sources,
            arguments: unit.arguments,
            uses: &|name| unit.uses_predefined(name),
            stack_size: unit.stack_size(),
        });
        if let Some(tracer) = tracer.clone() {
            runtime.streams.on_signal(Box::new(move || tracer.attend_to_signals()));
        }
        #[cfg(feature = "bignum")]
        let numbers = unit.mode.has_big_numbers.then(|| crate::eval::bignum::start(unit, &mut runtime));
        #[cfg(not(feature = "bignum"))]
        let numbers = None;
        let watcher = watch.into_rewriter(unit, numbers);
        let mut rules = lower(unit, &mut runtime, tracer, watcher.as_deref().or(numbers))?;
        if let Some(blocks) = rules.files.take() {
            runtime.set_file_rules(Rc::new(blocks));
        }
        Ok(Self { unit, runtime, rules })
    }

    /// Gives what `--lint` has found. It is reported now, or when the program sets `LINT`.
    pub fn lint(&mut self, findings: Vec<Finding>, level: LintLevel) -> Result<(), Diagnostic> {
        self.runtime.start_lint(findings, level)
    }

    /// Runs the program, and returns the status that it asks for.
    pub fn run(&mut self, mut handler: Option<Box<dyn PauseHandler>>) -> Result<i32, Diagnostic> {
        let runtime = &mut self.runtime;
        if let Some(handler) = &mut handler {
            handler.start(runtime);
        }
        for assignment in self.unit.assignments {
            runtime.assign_before_start(assignment).map_err(|stop| runtime.take_error(stop))?;
        }
        phases::run(&self.rules, handler, runtime)?;
        Ok(runtime.exit_status())
    }

    /// Writes pending output, so that a message comes after it. Returns the failures.
    pub fn flush(&self) -> Vec<Diagnostic> {
        self.runtime.streams.flush_at_exit()
    }

    /// Closes every stream. Returns the failures.
    pub fn close(&mut self, is_after_error: bool) -> Vec<Diagnostic> {
        self.runtime.streams.close_all(is_after_error)
    }

    /// After [`Self::close`]. The files whose edits still wait are replaced only if all went well.
    pub fn finish_editing(&mut self, is_well: bool) -> Result<(), Diagnostic> {
        self.runtime.finish_editing(is_well)
    }

    /// The global variables, in the order of their names.
    pub fn globals(&mut self) -> Vec<(String, Content)> {
        self.runtime.describe_globals()
    }
}
