//! The global variables by name, for the command line and the tools. Nodes point at their homes directly.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::specials::Specials;
use super::{Binding, Special, predefined};
use crate::dialect::Dialect;
use crate::resolve::Shape;
use crate::value::Value;

pub struct Globals(BTreeMap<String, Rc<Binding>>);

/// A variable as `--dump-variables` shows it.
pub enum Content {
    Scalar(Value),
    Array { length: usize },
}

impl Globals {
    /// At first there are the predefined variables of the dialect.
    pub(super) fn new(specials: &Specials, dialect: Dialect) -> Self {
        let bindings = predefined::bindings(specials, dialect);
        Self(bindings.map(|binding| (binding.name.clone(), Rc::new(binding))).collect())
    }

    /// The variable of that name. If there is none yet, it gets this shape.
    pub fn declare(&mut self, name: &str, shape: Shape) -> Rc<Binding> {
        self.0.entry(name.to_owned()).or_insert_with(|| Rc::new(Binding::new(name, shape))).clone()
    }

    /// Keeps the name from being used as a variable, unless it is a predefined one.
    pub fn declare_function(&mut self, name: &str) {
        let binding = Binding { is_function: true, ..Binding::new(name, Shape::Scalar) };
        self.0.entry(name.to_owned()).or_insert_with(|| Rc::new(binding));
    }

    pub(super) fn describe(&self, field_count: f64) -> Vec<(String, Content)> {
        let content = |binding: &Binding| match (binding.array.len(), binding.special) {
            (Some(length), _) => Content::Array { length },
            (_, Some(Special::FieldCount)) => Content::Scalar(field_count.into()),
            _ => Content::Scalar(binding.scalar.get()),
        };
        let variables = self.0.values().filter(|binding| !binding.is_function);
        variables.map(|binding| (binding.name.clone(), content(binding))).collect()
    }
}
