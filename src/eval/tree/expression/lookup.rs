//! How a worker reads a large table, of which it has no copy of its own.

use std::rc::Rc;

use super::Node;
use crate::eval::state::{Outcome, Reason, Runtime, Shelf};
use crate::value::{Key, Value};

pub struct Lookup {
    pub shelf: Rc<Shelf>,
    pub subscript: Node,
    /// It would show that reading a missing element creates it, so the worker must then give up.
    pub is_watched: bool,
}

impl Lookup {
    #[inline(always)]
    fn key(&self, runtime: &mut Runtime) -> Outcome<Key> {
        let subscript = self.subscript.value(runtime)?;
        Ok(Key::new(subscript, runtime.settings.conversion()))
    }

    /// `subscript in table`
    pub fn exists(&self, runtime: &mut Runtime) -> Outcome<bool> {
        let key = self.key(runtime)?;
        Ok(self.shelf.borrow().as_ref().is_some_and(|table| table.has(&key)))
    }

    /// `table[subscript]`
    pub fn value(&self, runtime: &mut Runtime) -> Outcome<Value> {
        let key = self.key(runtime)?;
        match self.shelf.borrow().as_ref().and_then(|table| table.get(&key)) {
            Some(Some(value)) => Ok(value),
            None if !self.is_watched => Ok(Value::UNSET),
            _ => Err(runtime.stop(Reason::Exit)),
        }
    }
}
