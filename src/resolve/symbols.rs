//! The variables and functions of a program.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::shape::{Shape, Uses};
use crate::diagnostic::{Diagnostic, Position};
use crate::dialect::Dialect;
use crate::syntax::ast::{self, Name};

pub const SYMBOL_TABLE: &str = "SYMTAB";
pub const FUNCTION_TABLE: &str = "FUNCTAB";

/// Up to this many parameters are searched one by one. A function with more has a map of them.
const FEW_PARAMETERS: usize = 16;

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
    pub name: String,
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
    /// Empty if there are only [`FEW_PARAMETERS`].
    parameter_numbers: BTreeMap<String, usize>,
}

/// The parameters that hide globals in one function, or none outside any.
#[derive(Clone, Default)]
pub struct Parameters<'a> {
    function: &'a str,
    numbers: Range<usize>,
}

#[derive(Default)]
pub struct Symbols {
    pub variables: Vec<Variable>,
    pub globals: BTreeMap<String, usize>,
    pub functions: BTreeMap<String, Function>,
    /// The program reaches its globals through `SYMTAB`, so any of them may be read or set anywhere.
    pub has_symbol_table: bool,
    pub(super) table_subscripts: TableSubscripts,
    pub has_function_table: bool,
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

    /// The number of the variable that `name` means inside `function`, or outside any.
    pub fn find(&self, name: &str, function: Option<&str>) -> Option<usize> {
        self.find_among(name, &self.parameters_of(function))
    }

    pub fn parameters_of<'a>(&self, function: Option<&'a str>) -> Parameters<'a> {
        let Some(function) = function else { return Parameters::default() };
        Parameters { function, numbers: self.functions[function].parameters.clone() }
    }

    /// As `find`, for one who looks up many names in the same function.
    pub fn find_among(&self, name: &str, parameters: &Parameters) -> Option<usize> {
        self.find_parameter(name, parameters).or_else(|| self.globals.get(name).copied())
    }

    pub fn find_parameter(&self, name: &str, parameters: &Parameters) -> Option<usize> {
        if parameters.numbers.len() > FEW_PARAMETERS {
            return self.functions[parameters.function].parameter_numbers.get(name).copied();
        }
        parameters.numbers.clone().find(|&number| self.variables[number].name == name)
    }

    /// Whether the variable of that number is a global, and not a parameter.
    pub fn is_global(&self, number: usize) -> bool {
        self.globals.get(&self.variables[number].name) == Some(&number)
    }

    pub(super) fn add_variable(&mut self, name: &str, predefined: Option<Shape>) -> usize {
        self.variables.push(Variable {
            name: name.to_owned(),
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
        self.variables.len() - 1
    }

    pub(super) fn add_function(&mut self, function: &ast::Function) -> Result<(), Diagnostic> {
        let refuse = |name: &Name, cause| Err(Diagnostic::new(format!("`{}` {cause}", name.text)).at(name.position));
        let (first, mut parameter_numbers) = (self.variables.len(), BTreeMap::new());
        for name in &function.parameters {
            if name.text == function.name.text {
                return refuse(name, "is both the function's name and a parameter");
            }
            let number = self.add_variable(&name.text, None);
            self.variables[number].is_parameter = true;
            let is_duplicate = match function.parameters.len() > FEW_PARAMETERS {
                true => parameter_numbers.insert(name.text.clone(), number).is_some(),
                false => self.variables[first..number].iter().any(|earlier| earlier.name == name.text),
            };
            if is_duplicate {
                return refuse(name, "is a duplicate parameter");
            }
        }
        let (index, parameters) = (self.functions.len(), first..self.variables.len());
        let symbol = Function { index, parameters, is_called: false, is_called_by_name: false, parameter_numbers };
        match self.functions.insert(function.name.text.clone(), symbol) {
            Some(_) => refuse(&function.name, "is defined more than once"),
            None => Ok(()),
        }
    }
}
