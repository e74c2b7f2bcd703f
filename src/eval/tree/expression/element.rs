//! Array elements.

use std::rc::Rc;

use crate::eval::lower::expression::{Builder, Built};
use crate::eval::state::runtime::{Outcome, Runtime};
use crate::eval::state::variable::ArraySlot;
use crate::eval::tree::expression::node::{Node, Wanted};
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
        self.array.with(
            #[inline(always)]
            |array| action(array.element_for(subscript, &runtime.settings.conversion)),
        )
    }

    #[inline(never)]
    pub fn store(&self, subscript: Value, value: Value, runtime: &Runtime) {
        self.access(subscript, runtime, |old| *old = value.detached());
    }

    /// The fast path, which calls nothing: the subscript is a variable that holds a number, and the
    /// element exists in an array that is a vector.
    #[inline(always)]
    pub fn peek<T>(&self, action: impl FnOnce(&mut Value) -> Option<T>) -> Option<T> {
        let subscript = self.subscript.peek()?;
        self.array.with_existing(|array| action(array.in_sequence(subscript)?))
    }

    #[inline(never)]
    pub fn value(&self, runtime: &mut Runtime) -> Outcome<Value> {
        self.peek(|value| Some(value.clone())).map_or_else(|| self.look_up(runtime), Ok)
    }

    #[inline(never)]
    pub fn number(&self, runtime: &mut Runtime) -> Outcome<f64> {
        self.peek(|value| value.as_number()).map_or_else(|| self.look_up(runtime), Ok)
    }

    #[inline(never)]
    fn look_up<T: Wanted>(&self, runtime: &mut Runtime) -> Outcome<T> {
        let subscript = self.subscript.value(runtime)?;
        Ok(T::from_value(self.access(subscript, runtime, |value| value.clone())))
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
