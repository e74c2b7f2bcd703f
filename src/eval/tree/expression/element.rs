//! Array elements. Reading one creates it, and only `in` does not.

use std::rc::Rc;

use super::indirect::{Site, yields_to_scalar};
use super::{Node, Wanted};
use crate::eval::state::{ArraySlot, LoopOrder, Outcome, Runtime};
use crate::value::{Array, Key, Value};

pub struct Element {
    pub array: Rc<ArraySlot>,
    /// `a[i, j]` is `a[i SUBSEP j]`.
    pub subscript: Node,
    pub site: Site,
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

    #[inline(always)]
    pub fn fetch(&self, subscript: Value, runtime: &mut Runtime) -> Outcome<Value> {
        let element = self.access(subscript, runtime, |element| element.clone());
        if element.is_indirect() { self.site.read(element, runtime) } else { Ok(element) }
    }

    #[inline(never)]
    pub fn store(&self, subscript: Value, value: Value, runtime: &mut Runtime) -> Outcome<()> {
        match self.access(subscript, runtime, |element| overwrite(element, value)) {
            Ok(()) => Ok(()),
            Err((element, value)) => self.site.write(element, value, runtime),
        }
    }

    #[inline(never)]
    pub fn evaluate<T: Wanted>(&self, runtime: &mut Runtime) -> Outcome<T> {
        let subscript = self.subscript.value(runtime)?;
        self.fetch(subscript, runtime).map(T::from_value)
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
        self.array.with(|array| delete_from(array, &key, runtime));
        Ok(())
    }
}

#[inline(always)]
pub fn delete_from(array: &mut Array, key: &Key, runtime: &Runtime) {
    if runtime.loop_order() == Some(LoopOrder::OneTrue) {
        array.unchain(key);
    }
    array.remove(key);
}

/// Stores `value`, or gives back the element and it if the element is not a scalar itself.
#[inline(always)]
pub fn overwrite(element: &mut Value, value: Value) -> Result<(), (Value, Value)> {
    if element.is_indirect() && !yields_to_scalar(element) {
        return Err((element.clone(), value));
    }
    *element = value.detached();
    Ok(())
}
