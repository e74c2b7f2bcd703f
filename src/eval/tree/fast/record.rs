//! `$0`, `$1`, `$i` and `/re/`: the ways to the record that evaluate no child node.

use crate::eval::state::{Outcome, Runtime};
use crate::regex::Regex;
use crate::value::Value;

#[inline(never)]
pub fn fixed_value(number: usize, runtime: &mut Runtime) -> Outcome<Value> {
    Ok(runtime.numbered_field(number))
}

#[inline(never)]
pub fn fixed_number(number: usize, runtime: &mut Runtime) -> Outcome<f64> {
    Ok(runtime.numbered_field(number).to_number())
}

/// The specialised node for `/re/`, which copies neither `$0` nor the expression.
#[inline(never)]
pub fn matches_line(regex: &Regex, runtime: &mut Runtime) -> Outcome<bool> {
    Ok(regex.is_match(runtime.line().bytes()))
}
