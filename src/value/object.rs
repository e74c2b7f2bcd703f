//! The rare kinds of value. They share one tag, so that the common kinds pay for none of them.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

use super::{Array, Value};

pub type SharedArray = Rc<RefCell<Array>>;

pub enum Object {
    /// An element that is an array.
    Array(Subarray),
    /// An element that stands for something of the evaluator's, as those of `SYMTAB` stand for variables.
    Link(Rc<dyn Any>),
}

impl Value {
    pub fn as_array(&self) -> Option<&SharedArray> {
        if let Some(Object::Array(subarray)) = self.as_object() { Some(&subarray.0) } else { None }
    }
}

impl From<SharedArray> for Value {
    /// Only an element may hold it, and only one, so that arrays form a tree.
    fn from(array: SharedArray) -> Self {
        Object::Array(Subarray(array)).into()
    }
}

pub struct Subarray(SharedArray);

impl Drop for Subarray {
    /// Takes a nest apart level by level, since recursion would need stack for each.
    fn drop(&mut self) {
        let mut waiting = Vec::new();
        empty_if_last(&self.0, &mut waiting);
        while let Some(array) = waiting.pop() {
            empty_if_last(&array, &mut waiting);
        }
    }
}

/// The subarrays go to `waiting`, whose references keep them from being freed here.
fn empty_if_last(array: &SharedArray, waiting: &mut Vec<SharedArray>) {
    if Rc::strong_count(array) == 1 {
        let contents = array.take();
        waiting.extend(contents.entries().filter_map(|(_, value)| value.as_array().cloned()));
    }
}
