//! How a worker reads a table that has been lent to it.

use std::cell::RefCell;
use std::rc::Rc;

use crate::eval::state::{Outcome, Reason, Runtime};
use crate::eval::tree::expression::Node;
use crate::value::{FrozenReader, Key, Refusal, Value};

pub struct Lookup {
    pub table: Rc<RefCell<FrozenReader>>,
    pub subscript: Node,
    /// It would show that reading a missing element creates it, so the worker must then give up.
    pub is_watched: bool,
}

impl Lookup {
    #[inline(never)]
    fn key(&self, runtime: &mut Runtime) -> Outcome<Key> {
        let subscript = self.subscript.value(runtime)?;
        Ok(Key::new(subscript, runtime.settings.conversion()))
    }

    /// `subscript in table`
    pub fn exists(&self, runtime: &mut Runtime) -> Outcome<bool> {
        let key = self.key(runtime)?;
        self.table.borrow().has(&key).map_err(|Refusal| runtime.stop(Reason::Exit))
    }

    /// `table[subscript]`
    pub fn value(&self, runtime: &mut Runtime) -> Outcome<Value> {
        let key = self.key(runtime)?;
        match self.table.borrow_mut().get(&key) {
            Ok(Some(value)) => Ok(value),
            Ok(None) if !self.is_watched => Ok(Value::UNSET),
            _ => Err(runtime.stop(Reason::Exit)),
        }
    }
}
