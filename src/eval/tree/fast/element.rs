//! `a[i]` and `a[i - 1]`.

use super::formula::Index;
use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::element::Element;
use crate::value::Value;

/// The specialised node for an element whose subscript is an [`Index`].
///
/// It calls nothing if that is a number, and the element exists in an array of integer subscripts.
pub struct Indexed {
    pub index: Index,
    pub plain: Element,
}

impl Indexed {
    #[inline(always)]
    fn by_index<T>(&self, action: impl FnOnce(&mut Value) -> Option<T>) -> Option<T> {
        let index = self.index.of_numbers()?;
        self.plain.array.with_existing(|array| action(array.by_index(index)?))
    }

    #[inline(never)]
    pub fn value(&self, runtime: &mut Runtime) -> Outcome<Value> {
        match self.by_index(|value| (!value.is_indirect()).then(|| value.clone())) {
            Some(value) => Ok(value),
            None => self.plain.evaluate(runtime),
        }
    }

    #[inline(never)]
    pub fn number(&self, runtime: &mut Runtime) -> Outcome<f64> {
        match self.by_index(|value| value.as_number()) {
            Some(number) => Ok(number),
            None => self.plain.evaluate(runtime),
        }
    }

    #[inline(never)]
    pub fn assign(&self, source: &Node, runtime: &mut Runtime) -> Outcome<()> {
        let value = source.value(runtime)?;
        if let Some(number) = value.as_number()
            && self.by_index(|old| old.replace_number(number)).is_some()
        {
            return Ok(());
        }
        self.store(value, runtime)
    }

    #[inline(never)]
    fn store(&self, value: Value, runtime: &mut Runtime) -> Outcome<()> {
        let mut value = value.detached();
        if self.by_index(|old| (!old.is_indirect()).then(|| std::mem::swap(old, &mut value))).is_some() {
            return Ok(());
        }
        self.plain.store(self.plain.subscript.value(runtime)?, value, runtime)
    }
}
