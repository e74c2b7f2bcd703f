//! What lowering starts from, and what can be asked of it before anything is built.

use crate::diagnostic::Sources;
use crate::dialect::{Dialect, Origin};
use crate::eval::builtin::{Builtin, Libraries, find_builtin};
use crate::eval::state::{Mode, NAMES_VARIABLE, as_assignment, find_predefined};
use crate::resolve::{Predefined, Role, SYMBOL_TABLE, Shape, Symbols};
use crate::syntax::ast::Program;

/// The stack that building or evaluating one level of a program may take.
const LEVEL_SIZE: usize = if cfg!(debug_assertions) { 8 << 10 } else { 1 << 10 };
/// The stack that a built-in may take. A regular expression sees to its own.
const BUILTIN_SIZE: usize = 256 << 10;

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

    pub fn libraries(&self) -> Libraries {
        Libraries::of(&self.program.loads)
    }

    /// The built-in function that a call of `name` means, unless the program has its own.
    pub fn builtin(&self, name: &str) -> Option<&'static Builtin> {
        self.libraries().find_function(name).filter(|_| !self.symbols.functions.contains_key(name))
    }

    /// Whether the command line assigns to `name`.
    pub fn assigns(&self, name: &str) -> bool {
        self.assigned_names().any(|assigned| assigned == name)
    }

    /// The variables that the command line assigns to.
    pub fn assigned_names(&self) -> impl Iterator<Item = &str> {
        let assignments = self.assignments.iter().chain(&self.arguments[1..]);
        assignments.filter_map(|text| as_assignment(text)).map(|(name, _)| name)
    }

    /// Whether `name` is predefined in this dialect, and the program or the command line may use it.
    pub fn uses_predefined(&self, name: &str) -> bool {
        let is_used = self.symbols.globals.contains_key(name) || self.symbols.table_reaches(name) || self.assigns(name);
        is_used && self.mode.dialect.variable(name).is_some()
    }
}

impl Predefined for Dialect {
    fn dialect(&self) -> Dialect {
        *self
    }

    fn variable(&self, name: &str) -> Option<Shape> {
        find_predefined(name).filter(|variable| self.offers(variable.origin)).map(|variable| variable.shape())
    }

    fn has_table(&self, name: &str) -> bool {
        self.offers(if name == SYMBOL_TABLE { Origin::Bsd } else { Origin::Gnu })
    }

    fn function(&self, name: &str) -> Option<&[Role]> {
        find_builtin(name).map(|builtin| builtin.roles)
    }
}

/// What a dialect has, the libraries that a program loads, and what `-H` and `-M` add.
pub struct Language<'a> {
    dialect: Dialect,
    libraries: Libraries,
    mode: Mode,
    operands: &'a [Vec<u8>],
}

impl<'a> Language<'a> {
    pub fn of(program: &Program, mode: Mode) -> Self {
        Self { dialect: mode.dialect, libraries: Libraries::of(&program.loads), mode, operands: &[] }
    }

    /// With the operands of the command line, which may assign to variables.
    pub fn with_operands(self, operands: &'a [Vec<u8>]) -> Self {
        Self { operands, ..self }
    }
}

impl Predefined for Language<'_> {
    fn dialect(&self) -> Dialect {
        self.dialect
    }

    fn assigned_by_operands(&self) -> Vec<&str> {
        self.operands.iter().filter_map(|operand| as_assignment(operand)).map(|(name, _)| name).collect()
    }

    fn variable(&self, name: &str) -> Option<Shape> {
        if self.mode.tables.has_header && name == NAMES_VARIABLE {
            return Some(Shape::Array);
        }
        if self.mode.adds_scalar(name) {
            return Some(Shape::Scalar);
        }
        // A number of a library needs no more than an ordinary variable.
        self.dialect.variable(name).or(self.libraries.variable(name).filter(|&shape| shape == Shape::Array))
    }

    fn has_table(&self, name: &str) -> bool {
        self.dialect.has_table(name)
    }

    fn function(&self, name: &str) -> Option<&[Role]> {
        self.libraries.find_function(name).map(|builtin| builtin.roles)
    }

    fn is_extension(&self, function: &str) -> bool {
        self.libraries.find_function(function).is_some_and(Builtin::is_extension)
    }

    fn makes_arrays(&self, function: &str) -> bool {
        self.libraries.find_function(function).is_some_and(|builtin| builtin.makes_arrays)
    }
}
