//! Array elements. Reading one creates it, and only `in` does not.

use std::rc::Rc;

use super::{Node, Wanted};
use crate::eval::state::{ArraySlot, Outcome, Runtime};
use crate::value::{Key, Slot, Value};

pub struct Element {
    pub array: Rc<ArraySlot>,
    /// `a[i, j]` is `a[i SUBSEP j]`.
    pub subscript: Node,
}

impl Element {
    /// Hands `action` the element for a `subscript` that has been evaluated, creating it if need be.
    #[inline(always)]
    pub fn access<T>(&self, subscript: Value, runtime: &Runtime, action: impl FnOnce(&mut Value) -> T) -> T {
        self.array.with(
            #[inline(always)]
            |array| action(array.element_for(subscript, runtime.settings.conversion())),
        )
    }

    #[inline(never)]
    pub fn store(&self, subscript: Value, value: Value, runtime: &Runtime) {
        self.access(subscript, runtime, |old| *old = value.detached());
    }

    #[inline(never)]
    pub fn evaluate<T: Wanted>(&self, runtime: &mut Runtime) -> Outcome<T> {
        let subscript = self.subscript.value(runtime)?;
        Ok(T::from_value(self.access(subscript, runtime, |value| value.clone())))
    }

    #[inline(always)]
    fn key(&self, runtime: &mut Runtime) -> Outcome<Key> {
        let subscript = self.subscript.value(runtime)?;
        Ok(Key::new(subscript, runtime.settings.conversion()))
    }

    #[inline(never)]
    pub fn exists(&self, runtime: &mut Runtime) -> Outcome<bool> {
        let key = self.key(runtime)?;
        Ok(self.array.with(|array| array.get(&key).is_some()))
    }

    pub fn delete(&self, runtime: &mut Runtime) -> Outcome<()> {
        let key = self.key(runtime)?;
        self.array.with(|array| array.remove(&key));
        Ok(())
    }
}

/// The specialised node for an element whose subscript is a variable or a constant, as in `a[i]`.
///
/// It calls nothing if that holds a number, and the element exists in an array that is a vector.
pub struct Indexed {
    pub index: Rc<Slot>,
    pub plain: Element,
}

impl Indexed {
    #[inline(always)]
    fn in_vector<T>(&self, action: impl FnOnce(&mut Value) -> Option<T>) -> Option<T> {
        let index = self.index.as_number()?;
        self.plain.array.with_existing(|array| action(array.in_sequence(index)?))
    }

    #[inline(never)]
    pub fn value(&self, runtime: &mut Runtime) -> Outcome<Value> {
        match self.in_vector(|value| Some(value.clone())) {
            Some(value) => Ok(value),
            None => self.plain.evaluate(runtime),
        }
    }

    #[inline(never)]
    pub fn number(&self, runtime: &mut Runtime) -> Outcome<f64> {
        match self.in_vector(|value| value.as_number()) {
            Some(number) => Ok(number),
            None => self.plain.evaluate(runtime),
        }
    }

    #[inline(never)]
    pub fn assign(&self, source: &Node, runtime: &mut Runtime) -> Outcome<()> {
        let value = source.value(runtime)?;
        if let Some(number) = value.as_number()
            && self.in_vector(|old| old.replace_number(number)).is_some()
        {
            return Ok(());
        }
        self.plain.store(self.index.get(), value, runtime);
        Ok(())
    }
}
