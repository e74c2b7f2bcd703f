//! The tree walker.
//!
//! [`lower`] turns the syntax tree into nodes and statements in which every name has become
//! a slot. Each other file holds one kind of node: how it is built, and how it is evaluated.

mod builtin;
mod driver;
mod lower;
mod state;
mod tree;

use std::rc::Rc;

pub use builtin::find_builtin;
pub use state::input::as_assignment;
pub use state::special::find_predefined;
pub use state::variable::Content;
pub use state::warnings::LintLevel;
pub use tree::statement::block::Tracer;

use crate::diagnostic::{Diagnostic, Sources};
use crate::dialect::Dialect;
use crate::resolve::{Predefined, Role, Shape, Symbols};
use crate::syntax::ast::Program;
use driver::rules::Rules;
use lower::expression::Builder;
use state::runtime::Runtime;

/// The stack that building or evaluating one level of a program may take.
const LEVEL_SIZE: usize = if cfg!(debug_assertions) { 8 << 10 } else { 1 << 10 };
/// The stack that a built-in may take. A regular expression sees to its own.
const BUILTIN_SIZE: usize = 256 << 10;

/// What the command line decides about a run.
#[derive(Clone, Copy)]
pub struct Mode {
    pub dialect: Dialect,
    pub is_safe: bool,
    /// The field separator of `--csv`.
    pub csv: Option<u8>,
    /// mawk's `-W interactive`: no output waits, and every line is a record.
    pub is_interactive: bool,
}

/// A program that is ready to be run.
#[derive(Clone, Copy)]
pub struct Unit<'a> {
    pub sources: &'a Sources,
    pub program: &'a Program,
    pub symbols: &'a Symbols,
    pub mode: Mode,
    /// `ARGV`.
    pub arguments: &'a [Vec<u8>],
    /// The `-v` assignments, each as `name=value`.
    pub assignments: &'a [Vec<u8>],
}

impl Unit<'_> {
    /// The stack that building or running any one rule or function needs, without the functions that it calls.
    pub fn stack_size(&self) -> usize {
        BUILTIN_SIZE + (self.program.depth + 4) * LEVEL_SIZE
    }

    /// Whether the command line assigns to `name`.
    pub fn assigns(&self, name: &str) -> bool {
        let mut assignments = self.assignments.iter().chain(&self.arguments[1..]);
        assignments.any(|text| as_assignment(text).is_some_and(|(assigned, _)| assigned == name))
    }

    /// Whether the program or the command line uses this one of gawk's variables. If not, it costs nothing.
    pub fn uses_gnu_variable(&self, name: &str) -> bool {
        self.mode.dialect.is_gnu() && (self.symbols.globals.contains_key(name) || self.assigns(name))
    }
}

impl Predefined for Dialect {
    fn variable(&self, name: &str) -> Option<Shape> {
        find_predefined(name).filter(|variable| self.offers(variable.origin)).map(|variable| variable.shape())
    }

    fn function(&self, name: &str) -> Option<&[Role]> {
        find_builtin(name).map(|builtin| builtin.roles)
    }
}

pub struct Interpreter<'a> {
    unit: Unit<'a>,
    runtime: Runtime,
    rules: Rules,
}

impl<'a> Interpreter<'a> {
    /// It must be made and run on one stack, with the room that [`Unit::stack_size`] asks for.
    pub fn new(unit: Unit<'a>, tracer: Option<Rc<dyn Tracer>>) -> Result<Self, Diagnostic> {
        let mut runtime = Runtime::new(&unit);
        if let Some(tracer) = tracer.clone() {
            runtime.streams.on_signal(Box::new(move || tracer.attend_to_signals()));
        }
        let rules = Builder::new(unit, &mut runtime, tracer)?.rules()?;
        Ok(Self { unit, runtime, rules })
    }

    /// Gives what `--lint` has found. It is reported now, or when the program sets `LINT`.
    pub fn lint(&mut self, findings: Vec<Diagnostic>, level: LintLevel) -> Result<(), Diagnostic> {
        self.runtime.warnings.hold_findings(findings);
        self.runtime.specials.show_lint_level(level);
        self.runtime.set_lint_level(level).map_err(|stop| self.runtime.take_error(stop))
    }

    /// Runs the program, and returns the status that it asks for.
    pub fn run(&mut self) -> Result<i32, Diagnostic> {
        let runtime = &mut self.runtime;
        let assigned = self.unit.assignments.iter().try_for_each(|text| runtime.assign_before_start(text));
        assigned.map_err(|stop| runtime.take_error(stop))?;
        self.rules.run(runtime).map(|()| runtime.exit_status)
    }

    /// Writes pending output, so that a message comes after it. Returns the failures.
    pub fn flush(&self) -> Vec<Diagnostic> {
        self.runtime.streams.flush_at_exit()
    }

    /// Closes every stream. Returns the failures.
    pub fn close(&mut self, is_after_error: bool) -> Vec<Diagnostic> {
        self.runtime.streams.close_all(is_after_error)
    }

    /// The global variables, in the order of their names.
    pub fn globals(&mut self) -> Vec<(String, Content)> {
        self.runtime.describe_globals()
    }
}
