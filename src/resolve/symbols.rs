//! The variables and functions of a program.

use std::collections::BTreeSet;
use std::ops::Range;

use super::shape::{Shape, Uses};
use crate::diagnostic::{Diagnostic, Position};
use crate::dialect::Dialect;
use crate::identifier::{Identifier, NameMap};
use crate::syntax::ast::{self, Name};

pub const SYMBOL_TABLE: &str = "SYMTAB";
pub const FUNCTION_TABLE: &str = "FUNCTAB";

const NO_VARIABLE: u32 = u32::MAX;

/// What a built-in function does with one of its arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Read,
    Assigned,
    ReadArray,
    FilledArray,
    /// It takes a scalar or an array, as `length` does.
    Measured,
    /// It tells a scalar from an array, as `isarray` does.
    Inspected,
}

/// The predefined variables and built-in functions, as the resolver needs to know them.
pub trait Predefined {
    fn dialect(&self) -> Dialect;

    fn variable(&self, name: &str) -> Option<Shape>;

    /// Whether there is a table of this name, [`SYMBOL_TABLE`] or [`FUNCTION_TABLE`].
    fn has_table(&self, name: &str) -> bool;

    /// The roles of a built-in function's first arguments. The others are read.
    fn function(&self, name: &str) -> Option<&[Role]>;

    /// Whether OpenBSD's awk lacks this built-in function. A call of it that is never reached must then change nothing.
    fn is_extension(&self, _function: &str) -> bool {
        false
    }

    /// The variables that operands on the command line assign to.
    fn assigned_by_operands(&self) -> Vec<&str> {
        Vec::new()
    }

    /// Whether a built-in function makes arrays that the text of the program does not show.
    fn makes_arrays(&self, _function: &str) -> bool {
        false
    }
}

pub struct Variable {
    pub name: Identifier,
    pub is_parameter: bool,
    pub shape: Shape,
    /// As in OpenBSD's awk, a global that is subscripted anywhere is an array from the start,
    /// unless the program asks whether it is one yet. Where first use settles a kind, only a sure array is.
    pub starts_as_array: bool,
    /// It may have become a scalar by the time that it is used as an array, which is then an error.
    pub needs_kind_check: bool,
    /// Only an indirect call can make an array of it, which does not bar the scalar uses that the program shows.
    pub stays_usable_as_scalar: bool,
    /// The program may ask whether it is untyped, through itself or a variable that it is tied to.
    pub is_inspected: bool,
    /// The uses of the variable itself, and not of those that it is tied to.
    pub uses: Uses,
    /// Something other than the command line may give it a value.
    pub is_set: bool,
    pub first_read: Option<Position>,
    /// Elements are deleted from it, or a built-in fills it anew.
    pub(super) loses_elements: bool,
}

pub struct Function {
    /// Its place among the program's functions.
    pub index: usize,
    pub parameters: Range<usize>,
    pub is_called: bool,
    /// It may be called through a string that holds its name.
    pub is_called_by_name: bool,
}

#[derive(Default)]
pub struct Symbols {
    pub variables: Vec<Variable>,
    /// For each [`Name::id`], the number of its variable, or [`NO_VARIABLE`].
    numbers: Vec<u32>,
    pub globals: NameMap<usize>,
    pub functions: NameMap<Function>,
    /// The program reaches its globals through `SYMTAB`, so any of them may be read or set anywhere.
    pub has_symbol_table: bool,
    pub(super) table_subscripts: TableSubscripts,
    pub has_function_table: bool,
    /// Some statement is a `for (k in a)`.
    pub has_for_in: bool,
    /// The program is plainly written for arrays of arrays.
    pub has_subarrays: bool,
    /// An element can be an array in this program, if only by being passed to a function.
    pub may_nest: bool,
    /// First use settles a kind, and `typeof` may be asked whether an element or a parameter has been used.
    pub tells_untyped: bool,
}

/// The subscripts that the program gives to `SYMTAB`.
#[derive(Default)]
pub(super) struct TableSubscripts {
    pub constants: BTreeSet<String>,
    /// One is computed, or the table is used whole.
    pub are_any: bool,
}

impl TableSubscripts {
    pub fn may_be(&self, name: &str) -> bool {
        self.are_any || self.constants.contains(name)
    }
}

impl Symbols {
    /// Whether the program may reach the global `name` through `SYMTAB`.
    pub fn table_reaches(&self, name: &str) -> bool {
        self.has_symbol_table && self.table_subscripts.may_be(name)
    }

    /// The number of the variable that `name` means.
    pub fn find(&self, name: &Name) -> Option<usize> {
        let number = *self.numbers.get(name.id as usize)?;
        (number != NO_VARIABLE).then_some(number as usize)
    }

    pub fn is_parameter(&self, name: &Name) -> bool {
        self.find(name).is_some_and(|number| self.variables[number].is_parameter)
    }

    pub(super) fn add_variable(&mut self, name: &Name, predefined: Option<Shape>) -> usize {
        let (id, number) = (name.id as usize, self.variables.len());
        self.numbers.resize(self.numbers.len().max(id + 1), NO_VARIABLE);
        self.numbers[id] = number as u32;
        self.variables.push(Variable {
            name: name.text,
            is_parameter: false,
            shape: Shape::Scalar,
            starts_as_array: false,
            needs_kind_check: false,
            stays_usable_as_scalar: false,
            is_inspected: false,
            uses: Uses {
                as_scalar: predefined == Some(Shape::Scalar),
                as_array: predefined == Some(Shape::Array),
                ..Uses::default()
            },
            is_set: predefined.is_some(),
            first_read: None,
            loses_elements: false,
        });
        number
    }

    pub(super) fn add_function(&mut self, function: &ast::Function) -> Result<(), Diagnostic> {
        let refuse = |name: &Name, cause| Err(Diagnostic::new(format!("`{}` {cause}", name.text)).at(name.position));
        let first = self.variables.len();
        for name in &function.parameters {
            if name.text == function.name.text {
                return refuse(name, "is both the function's name and a parameter");
            }
            if self.is_parameter(name) {
                return refuse(name, "is a duplicate parameter");
            }
            let number = self.add_variable(name, None);
            self.variables[number].is_parameter = true;
        }
        if self.functions.contains_key(&function.name.text) {
            return refuse(&function.name, "is defined more than once");
        }
        let (index, parameters) = (self.functions.len(), first..self.variables.len());
        let symbol = Function { index, parameters, is_called: false, is_called_by_name: false };
        self.functions.add(function.name.text, symbol);
        Ok(())
    }
}
