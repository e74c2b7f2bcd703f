//! The global variables by name, for the command line and the tools. Nodes point at their slots directly.

use std::rc::Rc;

use super::binding::{Binding, Special};
use super::predefined;
use super::specials::Specials;
use crate::diagnostic::Position;
use crate::dialect::Dialect;
use crate::eval::state::{Outcome, Runtime};
use crate::identifier::{Identifier, NameMap, NameSet};
use crate::resolve::Shape;
use crate::value::{Object, SharedArray, Value};

pub struct Globals {
    /// A predefined variable is added only when it is asked for, which few are.
    by_name: NameMap<Rc<Binding>>,
    /// The program's functions. One gets a binding only when its name is used as that of a variable.
    functions: NameSet,
    specials: Specials,
    dialect: Dialect,
    /// `SYMTAB`, if the program uses it. It has a link to each of the other variables.
    symbol_table: Option<SharedArray>,
    observers: Vec<(Rc<Binding>, Observer)>,
}

/// Is given each value that is assigned to a variable.
pub type Observer = fn(Value, Option<Position>, &mut Runtime) -> Outcome<()>;

/// A variable as `--dump-variables` shows it.
pub enum Content {
    Scalar(Value),
    Array { length: usize },
}

impl Globals {
    pub fn new(specials: &Specials, dialect: Dialect) -> Self {
        Self {
            by_name: NameMap::default(),
            functions: NameSet::default(),
            specials: specials.clone(),
            dialect,
            symbol_table: None,
            observers: Vec::new(),
        }
    }

    /// The variable of that name. If there is none yet, it gets this shape.
    pub fn declare(&mut self, name: &str, shape: Shape) -> Rc<Binding> {
        self.find(name).cloned().unwrap_or_else(|| self.add(name, None, shape))
    }

    /// As `declare`, for a name that need not be stored again.
    pub fn declare_identifier(&mut self, name: Identifier, shape: Shape) -> Rc<Binding> {
        self.find(&name).cloned().unwrap_or_else(|| self.add(&name, Some(name), shape))
    }

    fn add(&mut self, name: &str, stored: Option<Identifier>, shape: Shape) -> Rc<Binding> {
        let binding = Rc::new(predefined::binding(name, &self.specials, self.dialect).unwrap_or_else(|| {
            let (name, is_function) = (stored.unwrap_or_else(|| Identifier::new(name)), self.functions.contains(name));
            Binding { is_function, ..Binding::new(name, if is_function { Shape::Scalar } else { shape }) }
        }));
        self.by_name.add(binding.name, binding.clone());
        if let Some(table) = self.symbol_table.as_ref().filter(|_| !binding.is_function) {
            link(&binding, table);
        }
        binding
    }

    /// Adds a special variable that belongs to a feature. It must come before the program's own.
    pub fn declare_observed(&mut self, name: &str, value: Value, observer: Observer) {
        let name = Identifier::new(name);
        let binding = Binding { special: Some(Special::Observed), ..Binding::new(name, Shape::Scalar) };
        binding.scalar.set(value);
        let binding = Rc::new(binding);
        self.observers.push((binding.clone(), observer));
        self.by_name.add(name, binding);
    }

    pub(super) fn observer_of(&self, binding: &Binding) -> Option<Observer> {
        self.observers.iter().find(|(observed, _)| std::ptr::eq(&**observed, binding)).map(|(_, observer)| *observer)
    }

    /// The variable of that name. A predefined variable that has not been declared yet is not found.
    pub fn find(&self, name: &str) -> Option<&Rc<Binding>> {
        self.by_name.get(name)
    }

    pub fn find_all(&self, names: &[&str]) -> Vec<Rc<Binding>> {
        names.iter().filter_map(|name| self.find(name)).cloned().collect()
    }

    /// Makes the array of this name link to all the other variables, those yet to be declared too.
    pub fn make_symbol_table(&mut self, name: &str) {
        let table = self.declare(name, Shape::Array).array.share();
        for binding in self.variables().filter(|binding| binding.name != name) {
            link(binding, &table);
        }
        self.symbol_table = Some(table);
    }

    /// Keeps these names from being used as variables, apart from the predefined ones.
    pub fn declare_functions(&mut self, names: NameSet) {
        self.functions = names;
    }

    /// All the variables, in the order of their names.
    pub fn variables(&mut self) -> impl Iterator<Item = &Rc<Binding>> {
        for name in predefined::names(self.dialect) {
            self.declare(name, Shape::Scalar);
        }
        self.by_name.keys().sorted().into_iter().map(|name| &self.by_name[name]).filter(|binding| !binding.is_function)
    }

    pub fn describe(&mut self, field_count: f64) -> Vec<(String, Content)> {
        let content = |binding: &Binding| match (binding.array.len(), binding.special) {
            (Some(length), _) => Content::Array { length },
            (_, Some(Special::FieldCount)) => Content::Scalar(field_count.into()),
            _ => Content::Scalar(binding.scalar.get()),
        };
        self.variables().map(|binding| (binding.name.to_string(), content(binding))).collect()
    }
}

fn link(binding: &Rc<Binding>, table: &SharedArray) {
    table.borrow_mut().set(&*binding.name, Object::Link(binding.clone()));
}
