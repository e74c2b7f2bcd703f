//! `$0`, `$1`, `$i` and `/re/`: the ways to the record that evaluate no child node.

use super::formula::Index;
use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::expression::field::Field;
use crate::regex::Regex;
use crate::value::Value;

#[inline(never)]
pub fn fixed_value(number: usize, runtime: &mut Runtime) -> Outcome<Value> {
    Ok(runtime.numbered_field(number))
}

#[inline(never)]
pub fn fixed_number(number: usize, runtime: &mut Runtime) -> Outcome<f64> {
    Ok(runtime.numbered_field(number).to_number_inline())
}

/// `$i` and `$(i + 1)`. It calls nothing if the variables hold numbers and the record is split that far.
pub struct VariableField {
    pub number: Index,
    pub plain: Field,
}

impl VariableField {
    #[inline(never)]
    pub fn value(&self, runtime: &mut Runtime) -> Outcome<Value> {
        if let Some(number @ 1.0..) = self.number.of_numbers()
            && let Some(field) = runtime.found_field(number as u32 as usize)
        {
            return Ok(field);
        }
        self.plain.value(runtime)
    }
}

/// The specialised node for `/re/`, which copies neither `$0` nor the expression.
#[inline(never)]
pub fn matches_line(regex: &Regex, runtime: &mut Runtime) -> Outcome<bool> {
    Ok(regex.is_match_in(runtime.line()))
}
