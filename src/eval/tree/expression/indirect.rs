//! Elements that are not scalars themselves. The nodes for elements come here when they meet one.

use crate::diagnostic::Position;
use crate::eval::state::{Binding, Outcome, Runtime};
use crate::value::Value;

/// Where the program names an element.
#[derive(Clone)]
pub struct Site {
    pub position: Position,
}

impl Site {
    /// The scalar that `element` stands for.
    #[cold]
    #[inline(never)]
    pub fn read(&self, element: Value, runtime: &mut Runtime) -> Outcome<Value> {
        match Binding::linked_by(&element) {
            Some(variable) => runtime.read_variable(variable, Some(self.position)),
            None => Ok(element),
        }
    }

    /// Assigns to the scalar that `element` stands for.
    #[cold]
    #[inline(never)]
    pub fn write(&self, element: Value, value: Value, runtime: &mut Runtime) -> Outcome<()> {
        match Binding::linked_by(&element) {
            Some(variable) => runtime.set_variable(variable, value, Some(self.position)),
            None => Ok(()),
        }
    }
}
