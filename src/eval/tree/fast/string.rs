//! `length` and `substr` of variables, which read the string in its slot and do not copy it.

use std::rc::Rc;

use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::expression::string::{Substring, count_characters};
use crate::value::{Slot, Text, Value, to_float};

/// The specialised node for the length of a variable.
#[inline(never)]
pub fn length_of_variable(variable: &Slot, runtime: &mut Runtime) -> Outcome<f64> {
    match variable.known_length() {
        Some(length) => Ok(to_float(length)),
        None => count_characters(variable.get(), runtime),
    }
}

/// The specialised node for `substr` of nothing but variables and constants, as in `substr(s, i, 1)`.
pub struct SubstrOfVariables {
    pub string: Rc<Slot>,
    pub start: Rc<Slot>,
    pub count: Rc<Slot>,
    pub plain: Substring,
}

impl SubstrOfVariables {
    #[inline(never)]
    pub fn value(&self, runtime: &mut Runtime) -> Outcome<Value> {
        match self.without_calls() {
            Some(text) => Ok(text.into()),
            None => self.plain.value(runtime),
        }
    }

    #[inline(always)]
    fn without_calls(&self) -> Option<Text> {
        let skipped = (self.start.as_number()? as u32).checked_sub(1)?;
        self.string.quick_substring(skipped as usize, self.count.as_number()? as u32 as usize)
    }
}
