//! Elements that are not scalars themselves: subarrays, and the links of `SYMTAB`.
//!
//! The nodes for elements come here when they meet one.

use crate::diagnostic::{Diagnostic, Position};
use crate::eval::state::{Binding, Outcome, Runtime, Stop};
use crate::identifier::Identifier;
use crate::resolve::Shape;
use crate::value::{SharedArray, Value};

/// Where the program names an element, and of which array.
pub struct Site {
    pub name: Identifier,
    pub position: Position,
}

impl Site {
    /// The scalar that `element` stands for.
    #[cold]
    #[inline(never)]
    pub fn read(&self, element: Value, runtime: &mut Runtime) -> Outcome<Value> {
        match Binding::linked_by(&element) {
            Some(variable) => runtime.read_unsettled(variable, Some(self.position)),
            None if yields_to_scalar(&element) => Ok(Value::UNASSIGNED),
            None => Err(self.refuse_array("read value of", runtime)),
        }
    }

    /// Assigns to the scalar that `element` stands for.
    #[cold]
    #[inline(never)]
    pub fn write(&self, element: Value, value: Value, runtime: &mut Runtime) -> Outcome<()> {
        match Binding::linked_by(&element) {
            Some(variable) => runtime.set_variable(variable, value, Some(self.position)),
            None => Err(self.refuse_array("assign to", runtime)),
        }
    }

    fn refuse_array(&self, action: &str, runtime: &mut Runtime) -> Stop {
        let error = Diagnostic::new(format!("can't {action} this element of {}: it is an array", self.name));
        runtime.fail_with(error.at(self.position).noting("isarray tells a subarray from a scalar"))
    }

    #[cold]
    pub fn refuse_scalar(&self, runtime: &mut Runtime) -> Stop {
        let error = Diagnostic::new(format!("can't use an element of {} as an array: it is a scalar", self.name));
        runtime.fail_with(error.at(self.position).noting("once it is deleted, it can become an array"))
    }
}

/// Whether `element` is a subarray that can still be used as a scalar.
#[cold]
#[inline(never)]
pub fn yields_to_scalar(element: &Value) -> bool {
    element.as_array().is_some_and(|array| array.try_borrow().is_ok_and(|array| array.yields_to_scalar()))
}

/// The array that `element` is, or becomes if it is nothing yet. `None` if it is a scalar.
#[inline]
pub fn subarray(element: &mut Value) -> Option<SharedArray> {
    if element.is_unset() {
        *element = SharedArray::default().into();
    }
    if let Some(array) = element.as_array() {
        return Some(array.clone());
    }
    let variable = Binding::linked_by(element)?;
    (variable.shape != Shape::Scalar).then(|| variable.array.share())
}
