//! Names to numbered variables and functions, and whether each variable is a scalar or an array.
//!
//! Passing a variable to a function ties it to the parameter. Nearly always, all the variables so
//! tied together are used in one way only, and the evaluator then needs no checks for them.

mod graph;

use std::collections::BTreeMap;
use std::ops::Range;

use crate::diagnostic::{Diagnostic, Position};
use crate::syntax::ast::{self, Expression, ExpressionKind, Item, Name, Part, Program, StatementKind};
use graph::Groups;

pub const SYMBOL_TABLE: &str = "SYMTAB";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Scalar,
    Array,
    /// It is tied to uses of both kinds, so only running the program tells.
    Either,
}

/// What a built-in function does with one of its arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Read,
    Assigned,
    ReadArray,
    FilledArray,
    /// It takes a scalar or an array, as `length` does.
    Measured,
}

/// What exists before the program does.
pub trait Predefined {
    fn variable(&self, name: &str) -> Option<Shape>;

    fn has_symbol_table(&self) -> bool;

    /// The roles of a built-in function's first arguments. The others are read.
    fn function(&self, name: &str) -> Option<&[Role]>;
}

pub struct Variable {
    pub name: String,
    pub shape: Shape,
    /// The variable itself, and not only one that it is tied to, is used as an array.
    pub is_subscripted: bool,
    /// Something other than the command line may give it a value.
    pub is_set: bool,
    pub first_read: Option<Position>,
    is_used_as_scalar: bool,
    /// Elements are deleted from it, or a built-in fills it anew.
    loses_elements: bool,
}

pub struct Function {
    /// Its place among the program's functions.
    pub index: usize,
    pub parameters: Range<usize>,
    pub is_called: bool,
    parameter_numbers: BTreeMap<String, usize>,
}

#[derive(Default)]
pub struct Symbols {
    pub variables: Vec<Variable>,
    pub globals: BTreeMap<String, usize>,
    pub functions: BTreeMap<String, Function>,
    /// The program reaches its globals through `SYMTAB`, so any of them may be read or set anywhere.
    pub has_symbol_table: bool,
}

impl Symbols {
    /// The number of the variable that `name` means inside `function`, or outside any.
    pub fn find(&self, name: &str, function: Option<&str>) -> Option<usize> {
        let parameter = function.and_then(|function| self.functions[function].parameter_numbers.get(name));
        parameter.or_else(|| self.globals.get(name)).copied()
    }

    fn add_variable(&mut self, name: &str, predefined: Option<Shape>) -> usize {
        self.variables.push(Variable {
            name: name.to_owned(),
            shape: Shape::Scalar,
            is_subscripted: predefined == Some(Shape::Array),
            is_set: predefined.is_some(),
            first_read: None,
            is_used_as_scalar: predefined == Some(Shape::Scalar),
            loses_elements: false,
        });
        self.variables.len() - 1
    }

    fn add_function(&mut self, function: &ast::Function) -> Result<(), Diagnostic> {
        let refuse = |name: &Name, cause| Err(Diagnostic::new(format!("`{}` {cause}", name.text)).at(name.position));
        let (first, mut parameter_numbers) = (self.variables.len(), BTreeMap::new());
        for name in &function.parameters {
            if name.text == function.name.text {
                return refuse(name, "is both the function's name and a parameter");
            }
            if parameter_numbers.insert(name.text.clone(), self.add_variable(&name.text, None)).is_some() {
                return refuse(name, "is a duplicate parameter");
            }
        }
        let (index, parameters) = (self.functions.len(), first..self.variables.len());
        let symbol = Function { index, parameters, is_called: false, parameter_numbers };
        match self.functions.insert(function.name.text.clone(), symbol) {
            Some(_) => refuse(&function.name, "is defined more than once"),
            None => Ok(()),
        }
    }
}

pub fn resolve(program: &Program, predefined: &dyn Predefined) -> Result<Symbols, Diagnostic> {
    let mut resolver = Resolver {
        symbols: Symbols::default(),
        predefined,
        function: None,
        special_uses: BTreeMap::new(),
        ties: Vec::new(),
    };
    program.functions().try_for_each(|function| resolver.symbols.add_function(function))?;
    for item in &program.items {
        resolver.function = if let Item::Function(function) = item { Some(&function.name.text) } else { None };
        item.visit(|part| match part {
            Part::Statement(statement) => resolver.statement(&statement.kind),
            Part::Expression(expression) => resolver.expression(&expression.kind),
        });
    }
    Ok(resolver.finish())
}

#[derive(Clone, Copy)]
enum Use {
    As(Role),
    /// One of its elements is assigned to.
    Stored,
    /// As the argument for the parameter of this number.
    PassedTo(usize),
}

struct Resolver<'a> {
    symbols: Symbols,
    predefined: &'a dyn Predefined,
    function: Option<&'a str>,
    /// For names that are about to be visited and are not simply read, what their parent does with them.
    special_uses: BTreeMap<Position, Use>,
    /// Pairs of an argument and its parameter.
    ties: Vec<(usize, usize)>,
}

impl Resolver<'_> {
    fn statement(&mut self, statement: &StatementKind) {
        match statement {
            StatementKind::ForIn { variable, array, .. } => {
                self.announce(variable, Use::As(Role::Assigned));
                self.record(array, Use::As(Role::ReadArray));
            }
            StatementKind::Delete(array, _) => self.record(array, Use::As(Role::FilledArray)),
            _ => {}
        }
    }

    fn expression(&mut self, expression: &ExpressionKind) {
        match expression {
            ExpressionKind::Variable(name) => {
                let usage = self.special_uses.remove(&name.position).unwrap_or(Use::As(Role::Read));
                self.record(name, usage);
            }
            ExpressionKind::Element(array, _) => {
                let is_assigned = matches!(self.special_uses.remove(&array.position), Some(Use::As(Role::Assigned)));
                self.record(array, if is_assigned { Use::Stored } else { Use::As(Role::ReadArray) });
            }
            ExpressionKind::In(_, array) => self.record(array, Use::As(Role::ReadArray)),
            ExpressionKind::Assignment { target, .. }
            | ExpressionKind::Increment { target, .. }
            | ExpressionKind::Getline { target: Some(target), .. } => self.announce(target, Use::As(Role::Assigned)),
            ExpressionKind::Call(name, arguments) => self.call(&name.text, arguments),
            _ => {}
        }
    }

    fn call(&mut self, name: &str, arguments: &[Expression]) {
        let caller = self.function.map(|caller| self.symbols.functions[caller].index);
        // The program's own function wins over a built-in one.
        let Some(function) = self.symbols.functions.get_mut(name) else {
            let roles = self.predefined.function(name).unwrap_or_default();
            return arguments.iter().zip(roles).for_each(|(argument, &role)| self.announce(argument, Use::As(role)));
        };
        function.is_called |= caller != Some(function.index);
        let mut parameters = function.parameters.clone();
        for argument in arguments {
            let Some(parameter) = parameters.next() else {
                self.announce(argument, Use::As(Role::Measured));
                continue;
            };
            let variable = &mut self.symbols.variables[parameter];
            variable.is_set = true;
            variable.is_used_as_scalar |= argument.as_name().is_none();
            self.announce(argument, Use::PassedTo(parameter));
        }
    }

    fn announce(&mut self, operand: &Expression, usage: Use) {
        if let ExpressionKind::Variable(name) | ExpressionKind::Element(name, _) = &operand.without_parentheses().kind {
            self.special_uses.insert(name.position, usage);
        }
    }

    fn record(&mut self, name: &Name, usage: Use) {
        let number = self.symbols.find(&name.text, self.function).unwrap_or_else(|| {
            let number = self.symbols.add_variable(&name.text, self.predefined.variable(&name.text));
            self.symbols.globals.insert(name.text.clone(), number);
            number
        });
        let variable = &mut self.symbols.variables[number];
        let role = match usage {
            Use::As(role) => role,
            Use::Stored => Role::FilledArray,
            Use::PassedTo(parameter) => {
                self.ties.push((number, parameter));
                Role::Measured
            }
        };
        variable.loses_elements |= matches!(usage, Use::As(Role::FilledArray));
        variable.is_used_as_scalar |= matches!(role, Role::Read | Role::Assigned);
        variable.is_subscripted |= matches!(role, Role::ReadArray | Role::FilledArray);
        if matches!(role, Role::Assigned | Role::FilledArray) {
            variable.is_set = true;
        } else {
            variable.first_read.get_or_insert(name.position);
        }
    }

    /// The name is not reserved: it is the program's own if that does what the table of symbols would refuse.
    fn find_symbol_table(&mut self) {
        let Some(&number) = self.symbols.globals.get(SYMBOL_TABLE) else { return };
        let variable = &mut self.symbols.variables[number];
        let is_own = variable.is_used_as_scalar || variable.loses_elements;
        if self.predefined.has_symbol_table() && !is_own {
            variable.is_subscripted = true;
            variable.is_set = true;
            self.symbols.has_symbol_table = true;
        }
    }

    fn finish(mut self) -> Symbols {
        self.find_symbol_table();
        let variables = &mut self.symbols.variables;
        let mut groups = Groups::new(variables.len(), &self.ties);
        // For each group: whether it is used as a scalar, and as an array.
        let mut uses = vec![(false, false); variables.len()];
        for (number, variable) in variables.iter().enumerate() {
            let group = &mut uses[groups.of(number)];
            *group = (group.0 || variable.is_used_as_scalar, group.1 || variable.is_subscripted);
        }
        for (number, variable) in variables.iter_mut().enumerate() {
            variable.shape = match uses[groups.of(number)] {
                (_, false) => Shape::Scalar,
                (false, true) => Shape::Array,
                (true, true) => Shape::Either,
            };
        }
        for &(argument, _) in &self.ties {
            variables[argument].is_set |= variables[argument].shape != Shape::Scalar;
        }
        self.symbols
    }
}
