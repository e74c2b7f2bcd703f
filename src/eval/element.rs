//! Array elements.

use std::rc::Rc;

use super::build::{Builder, Built};
use super::node::Node;
use super::runtime::{Outcome, Runtime};
use super::variable::ArraySlot;
use crate::syntax::ast::{Expression, Name};
use crate::value::{Key, Value};

pub struct Element {
    pub array: Rc<ArraySlot>,
    pub subscript: Node,
}

impl Element {
    /// Hands `action` the element for a `subscript` that has been evaluated, creating it if need be.
    #[inline(always)]
    pub fn access<T>(&self, subscript: Value, runtime: &Runtime, action: impl FnOnce(&mut Value) -> T) -> T {
        self.array.with(|array| action(array.element_for(subscript, &runtime.settings.conversion)))
    }

    #[inline(never)]
    pub fn value(&self, runtime: &mut Runtime) -> Outcome<Value> {
        self.subscript.value(runtime).map(|subscript| self.access(subscript, runtime, |value| value.clone()))
    }

    #[inline(never)]
    pub fn number(&self, runtime: &mut Runtime) -> Outcome<f64> {
        self.subscript.value(runtime).map(|subscript| self.access(subscript, runtime, |value| value.to_number()))
    }

    #[inline(always)]
    pub fn key(&self, runtime: &mut Runtime) -> Outcome<Key> {
        self.subscript.value(runtime).map(|subscript| Key::new(subscript, &runtime.settings.conversion))
    }

    #[inline(never)]
    pub fn exists(&self, runtime: &mut Runtime) -> Outcome<bool> {
        self.key(runtime).map(|key| self.array.with(|array| array.get(&key).is_some()))
    }

    pub fn delete(&self, runtime: &mut Runtime) -> Outcome<()> {
        self.key(runtime).map(|key| self.array.with(|array| array.remove(&key)))
    }
}

impl Builder<'_> {
    /// `a[i, j]` is `a[i SUBSEP j]`.
    pub fn element(&mut self, array: &Name, subscripts: &[Expression]) -> Built<Box<Element>> {
        let mut parts = Vec::new();
        for subscript in subscripts {
            if !parts.is_empty() {
                parts.push(Node::Variable(self.runtime.specials.subscript_separator.clone()));
            }
            parts.push(self.expression(subscript)?);
        }
        let subscript = if parts.len() == 1 { parts.remove(0) } else { Node::Concatenation(parts.into()) };
        Ok(Box::new(Element { array: self.array(array)?, subscript }))
    }
}
