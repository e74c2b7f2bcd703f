//! The rare kinds of value. They share one tag, so that the common kinds pay for none of them.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

use super::{Array, BigNumber, NumberFormat, Text, Value};

pub type SharedArray = Rc<RefCell<Array>>;

pub enum Object {
    /// An element that is an array.
    Array(Subarray),
    /// An element that stands for something of the evaluator's, as those of `SYMTAB` stand for variables.
    Link(Rc<dyn Any>),
    /// `@/re/`. It is a string in all but its type, and is never a number.
    Regex(Text),
    /// The result of `mkbool`. It is 0 or 1 in all but its type.
    Boolean(bool),
    /// A value from the command line that starts with a number. That has a period for its point, so the text alone
    /// would be misread in this locale.
    Numeral { text: Text, number: f64, is_numeric: bool },
    /// Under `-M`, any number but an integer that a double holds.
    Big(Box<dyn BigNumber>),
}

impl Object {
    pub(super) fn is_scalar(&self) -> bool {
        matches!(self, Self::Regex(_) | Self::Boolean(_) | Self::Numeral { .. } | Self::Big(_))
    }
}

impl Value {
    pub fn is_regex(&self) -> bool {
        matches!(self.as_object(), Some(Object::Regex(_)))
    }

    /// As `to_number`, for what is neither a number nor a string.
    #[inline(never)]
    pub(super) fn other_to_number(&self) -> f64 {
        match self.as_object() {
            Some(Object::Boolean(true)) => 1.0,
            Some(Object::Numeral { number, .. }) => *number,
            Some(Object::Big(big)) => big.approximate(),
            _ => 0.0,
        }
    }

    /// As `to_numeric`, for what is neither a number nor a string.
    #[inline(never)]
    pub(super) fn other_to_numeric(&self) -> Option<f64> {
        match self.as_object() {
            Some(Object::Regex(_)) => None,
            Some(Object::Boolean(true)) => Some(1.0),
            Some(Object::Numeral { number, is_numeric, .. }) => is_numeric.then_some(*number),
            Some(Object::Big(big)) => Some(big.approximate()),
            _ => Some(0.0),
        }
    }

    /// As `into_text`, for what is neither a number nor a string.
    #[inline(never)]
    pub(super) fn other_into_text(&self, format: &NumberFormat) -> Text {
        match self.as_big() {
            Some(big) => format.apply_to_big(self, big),
            None => self.other_to_text(),
        }
    }

    /// The string of an object that needs no format, or of the uninitialised value.
    #[inline]
    pub(super) fn other_to_text(&self) -> Text {
        match self.as_object() {
            Some(Object::Regex(text) | Object::Numeral { text, .. }) => text.clone(),
            Some(Object::Boolean(truth)) => Text::from_integer((*truth).into()),
            _ => Text::EMPTY,
        }
    }

    pub fn as_array(&self) -> Option<&SharedArray> {
        if let Some(Object::Array(subarray)) = self.as_object() { Some(&subarray.0) } else { None }
    }
}

impl From<SharedArray> for Value {
    /// A subarray. Only an element may hold it, and only one, so that arrays form a tree.
    fn from(array: SharedArray) -> Self {
        if let Ok(mut contents) = array.try_borrow_mut() {
            contents.save_memory();
        }
        Object::Array(Subarray(array)).into()
    }
}

pub struct Subarray(SharedArray);

impl Drop for Subarray {
    /// Frees nested arrays level by level, since recursion would need stack for each level.
    fn drop(&mut self) {
        let mut waiting = Vec::new();
        empty_if_last(&self.0, &mut waiting);
        while let Some(array) = waiting.pop() {
            empty_if_last(&array, &mut waiting);
        }
    }
}

/// Empties `array` if this is its last reference. Its subarrays go to `waiting`, which keeps them from being freed
/// here.
fn empty_if_last(array: &SharedArray, waiting: &mut Vec<SharedArray>) {
    if Rc::strong_count(array) == 1 {
        let contents = array.take();
        waiting.extend(contents.entries().filter_map(|(_, value)| value.as_array().cloned()));
    }
}
