//! How a worker reads a frozen array.

use std::cell::RefCell;
use std::rc::Rc;

use crate::eval::state::{Outcome, Reason, Runtime};
use crate::eval::tree::expression::Node;
use crate::value::{FrozenReader, Key, Value};

pub struct Lookup {
    pub array: Rc<RefCell<FrozenReader>>,
    pub subscript: Node,
    /// The program could see that reading a missing element creates it, so such a read is a fallback.
    pub is_watched: bool,
}

impl Lookup {
    #[inline(never)]
    fn key(&self, runtime: &mut Runtime) -> Outcome<Key> {
        let subscript = self.subscript.value(runtime)?;
        Ok(Key::new(subscript, runtime.settings.conversion()))
    }

    /// `subscript in array`
    pub fn exists(&self, runtime: &mut Runtime) -> Outcome<bool> {
        let key = self.key(runtime)?;
        self.array.borrow().has(&key).map_err(|_| runtime.stop(Reason::Fallback))
    }

    /// `array[subscript]`
    pub fn value(&self, runtime: &mut Runtime) -> Outcome<Value> {
        let key = self.key(runtime)?;
        match self.array.borrow_mut().get(&key) {
            Ok(Some(value)) => Ok(value),
            Ok(None) if !self.is_watched => Ok(Value::UNSET),
            _ => Err(runtime.stop(Reason::Fallback)),
        }
    }
}
