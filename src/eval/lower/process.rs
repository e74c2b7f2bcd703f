//! The subarrays of `PROCINFO`, which describe the command line and the program.

use memchr::memmem;

use super::unit::Unit;
use crate::eval::builtin;
use crate::eval::state::{Runtime, as_assignment, find_predefined};
use crate::resolve::{FUNCTION_TABLE, SYMBOL_TABLE, Shape};
use crate::sys::process;
use crate::value::{Array, Key, SharedArray, Text};

/// A program that neither names them nor uses any subarray gets none. So it starts sooner, and can
/// still print every element of `PROCINFO`.
pub fn add_subarrays(unit: Unit, runtime: &mut Runtime) {
    if !unit.uses_predefined("PROCINFO") {
        return;
    }
    for (name, fill) in [("argv", list_arguments as fn(Unit, &mut Runtime, &mut Array)), ("identifiers", list_names)] {
        if unit.symbols.may_nest || memmem::find(unit.sources.text(), format!("\"{name}\"").as_bytes()).is_some() {
            let subarray = SharedArray::default();
            fill(unit, runtime, &mut subarray.borrow_mut());
            runtime.specials.process().with(|array| array.set(name, subarray));
        }
    }
}

fn list_arguments(_: Unit, _: &mut Runtime, array: &mut Array) {
    for (index, argument) in (0..).zip(process::command_line()) {
        array.set(Key::from_integer(index), Text::new(&argument).into_input());
    }
}

/// As in gawk, a variable that only the program sets is `untyped`.
fn list_names(unit: Unit, runtime: &mut Runtime, array: &mut Array) {
    for name in builtin::names() {
        array.set(name, "builtin");
    }
    for function in unit.libraries().functions() {
        array.set(function.name, "extension");
    }
    for variable in runtime.globals.variables() {
        let name = &*variable.name;
        let shape = find_predefined(name).map(|predefined| predefined.shape()).or(unit.libraries().variable(name));
        let kind = match shape {
            Some(Shape::Array) => "array",
            Some(_) => "scalar",
            None if variable.special.is_some() => "scalar",
            None => "untyped",
        };
        array.set(name, kind);
    }
    for (name, _) in unit.assignments.iter().filter_map(|text| as_assignment(text)) {
        array.set(name, "scalar");
    }
    for name in [FUNCTION_TABLE, SYMBOL_TABLE] {
        array.set(name, "array");
    }
    for name in unit.symbols.functions.keys().sorted() {
        array.set(name, "user");
    }
}
