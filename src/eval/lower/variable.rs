//! From a name to the storage of its variable.

use std::rc::Rc;

use super::process;
use super::unit::Unit;
use crate::diagnostic::Diagnostic;
use crate::dialect::Origin;
use crate::eval::builtin::{self, Built, find_builtin};
use crate::eval::state::{ArraySlot, Binding, Runtime, Special, as_assignment};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::assign::Target;
use crate::resolve::{FUNCTION_TABLE, SYMBOL_TABLE, Shape};
use crate::syntax::ast::{Expression, Name};

/// What the code being lowered does with a variable that it names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Read,
    /// It assigns to it or to an element, deletes from it, or has a built-in fill it.
    Write,
}

/// Is told the name of each global variable that a node uses.
pub type Observer<'a> = Box<dyn Fn(&str, Access) + 'a>;

pub struct Variables<'a> {
    unit: Unit<'a>,
    /// By the numbers that `resolve` gave.
    bindings: Vec<Rc<Binding>>,
    observer: Option<Observer<'a>>,
}

impl<'a> Variables<'a> {
    /// Gives every variable of the program its slot.
    pub fn new(unit: Unit<'a>, runtime: &mut Runtime, observer: Option<Observer<'a>>) -> Self {
        runtime.globals.declare_functions(unit.symbols.functions.keys().clone());
        let mut bindings = Vec::with_capacity(unit.symbols.variables.len());
        // A parameter that is only ever a scalar is never given an array, so all those share one empty slot.
        let no_array = Rc::<ArraySlot>::default();
        for variable in &unit.symbols.variables {
            if variable.is_parameter {
                let array = if variable.shape == Shape::Scalar { no_array.clone() } else { Rc::default() };
                bindings.push(Rc::new(Binding {
                    is_parameter: true,
                    ..Binding::with_array(variable.name, variable.shape, array)
                }));
                continue;
            }
            let binding = runtime.globals.declare_identifier(variable.name, variable.shape);
            if binding.shape != Shape::Scalar && variable.starts_as_array {
                binding.array.share();
            }
            bindings.push(binding);
        }
        for (binding, variable) in bindings.iter().zip(&unit.symbols.variables) {
            binding.stays_usable_as_scalar.set(variable.stays_usable_as_scalar);
        }
        unit.libraries().start(unit.symbols, runtime);
        process::add_subarrays(unit, runtime);
        if unit.symbols.has_function_table {
            list_functions(unit, &runtime.globals.declare(FUNCTION_TABLE, Shape::Array).array);
        }
        if unit.symbols.has_symbol_table {
            runtime.globals.make_symbol_table(SYMBOL_TABLE);
        }
        Self { unit, bindings, observer }
    }

    pub fn number_of(&self, name: &Name) -> usize {
        self.unit.symbols.find(name).expect("`resolve` has visited every name")
    }

    pub fn numbered(&self, number: usize) -> Rc<Binding> {
        self.bindings[number].clone()
    }

    /// Whether `name` means a global here, and not a parameter.
    pub fn is_global(&self, name: &Name) -> bool {
        !self.unit.symbols.is_parameter(name)
    }

    pub fn note_access(&self, name: &Name, access: Access) {
        if let Some(observer) = &self.observer
            && self.is_global(name)
        {
            observer(&name.text, access);
        }
    }

    /// Every node gets its variables from here.
    pub fn binding(&self, name: &Name) -> Rc<Binding> {
        self.note_access(name, Access::Read);
        self.numbered(self.number_of(name))
    }

    /// The variable, if `argument` is one that may be an array.
    pub fn possible_array(&self, argument: &Expression) -> Option<Rc<Binding>> {
        let binding = self.binding(argument.as_name()?);
        (binding.shape != Shape::Scalar).then_some(binding)
    }

    pub fn scalar(&self, name: &Name) -> Node {
        let (binding, position) = (self.binding(name), name.position);
        match binding.special {
            Some(Special::FieldCount) => Node::FieldCount,
            _ if binding.is_plain_scalar() => Node::Variable(binding.scalar.clone()),
            _ => Node::other(move |runtime| runtime.read_variable(&binding, Some(position))),
        }
    }

    pub fn target(&self, name: &Name) -> Target {
        self.note_access(name, Access::Write);
        let binding = self.binding(name);
        if binding.is_plain_scalar() && binding.special.is_none() {
            return Target::Variable(binding.scalar.clone());
        }
        Target::Checked(binding, name.position)
    }

    pub fn array(&self, name: &Name) -> Built<Rc<ArraySlot>> {
        let binding = self.binding(name);
        if binding.is_function || (binding.shape == Shape::Scalar && !self.unit.mode.dialect.settles_kind_on_use()) {
            let kind = if binding.is_function { "a function" } else { "a built-in scalar" };
            return Err(Diagnostic::new(format!("{} is {kind}, not an array", name.text)).at(name.position));
        }
        debug_assert!(!binding.is_parameter || binding.shape != Shape::Scalar, "its slot is shared");
        Ok(binding.array.clone())
    }

    /// Whether using the variable as an array must first make sure that it is no scalar. A built-in scalar always is one.
    pub fn needs_kind_check(&self, name: &Name) -> bool {
        let number = self.number_of(name);
        let may_be_scalar = self.unit.symbols.variables[number].needs_kind_check && !self.yields_to_array(name);
        may_be_scalar || self.bindings[number].shape == Shape::Scalar
    }

    /// As in OpenBSD's awk, a value from `-v` does not keep a global from becoming an array.
    fn yields_to_array(&self, name: &Name) -> bool {
        let mut assignments = self.unit.assignments.iter().filter_map(|text| as_assignment(text));
        !self.unit.mode.dialect.refuses_any_scalar_as_array()
            && self.is_global(name)
            && assignments.any(|(assigned, _)| name.text == assigned)
    }

    /// Whether `length` must leave a mark on the variable if it is untyped, since that makes it a scalar to `typeof`.
    pub fn is_settled_by_length(&self, name: &Name) -> bool {
        let (symbols, dialect) = (self.unit.symbols, self.unit.mode.dialect);
        let may_stand_for_element = symbols.tells_untyped && dialect.settles_element_on_read() && !self.is_global(name);
        may_stand_for_element || (dialect.settles_kind_on_use() && symbols.variables[self.number_of(name)].is_inspected)
    }

    /// OpenBSD's awk takes a bare `systime` as a call, and so do we unless it is the program's variable.
    pub fn is_bare_call(&self, name: &Name) -> bool {
        let symbols = self.unit.symbols;
        let variable = &symbols.variables[self.number_of(name)];
        !variable.is_parameter
            && !variable.is_set
            && find_builtin(&name.text).is_some_and(|builtin| builtin.may_stand_bare())
            && self.unit.mode.dialect.offers(Origin::Bsd)
            && !symbols.functions.contains_key(&name.text)
            && !self.unit.assigns(&name.text)
    }
}

/// Fills `FUNCTAB`, in which each name is its own value.
fn list_functions(unit: Unit, table: &ArraySlot) {
    let own = unit.symbols.functions.keys().sorted().into_iter();
    let loaded = unit.libraries().functions().map(|function| function.name);
    for name in own.chain(builtin::names()).chain(loaded) {
        table.with(|array| array.set(name, name));
    }
}
