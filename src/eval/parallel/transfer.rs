//! Copying a variable from one thread to another.

use std::rc::Rc;

use crate::eval::state::Binding;
use crate::resolve::Shape;
use crate::value::{Bundle, Key, Object, Value};

/// The value of a scalar, or each subscript of an array and after it the element.
pub struct VariableCopy(Bundle);

impl VariableCopy {
    /// `None` if the variable holds a subarray, or is to be an array and is none yet.
    pub fn of(variable: &Binding) -> Option<Self> {
        let mut bundle = Bundle::default();
        if variable.shape == Shape::Scalar {
            bundle.push(&variable.scalar.get())?;
            return Some(Self(bundle));
        }
        for (key, value) in variable.array.get()?.borrow().entries() {
            bundle.push_key(&key)?;
            bundle.push(value)?;
        }
        Some(Self(bundle))
    }

    pub fn store_in(&self, variable: &Binding) {
        let contents = self.0.open();
        if variable.shape == Shape::Scalar {
            return variable.scalar.set(contents.present_value(0));
        }
        variable.array.with(|array| {
            array.clear();
            for index in (0..self.0.len()).step_by(2) {
                array.set(contents.key(index), contents.present_value(index + 1));
            }
        });
    }

    pub fn capacity(&self) -> usize {
        self.0.capacity()
    }
}

/// Gives a private variable what no assignment can give it, so that it shows whether there has been one.
/// That also drops its views of a chunk, whose memory can then be used again.
pub fn mark_unassigned(variable: &Binding) {
    let mark = Value::from(Object::Link(Rc::new(())));
    match variable.shape {
        Shape::Scalar => variable.scalar.set(mark),
        _ => variable.array.with(|array| array.refill(|values| values.push(mark))),
    }
}

pub fn is_marked_unassigned(variable: &Binding) -> bool {
    let is_mark = |value: &Value| matches!(value.as_object(), Some(Object::Link(_)));
    match variable.shape {
        Shape::Scalar => is_mark(&variable.scalar.get()),
        _ => variable.array.with(|array| array.len() == 1 && array.get(&Key::from_integer(1)).is_some_and(is_mark)),
    }
}
