//! `writea`, `reada`, `writeall` and `readall`: arrays and variables in files. Each gives 1, or 0 after a failure.

use std::io;

use super::archive::{self, Elements};
use crate::diagnostic::Position;
use crate::dialect::Origin::Harmless;
use crate::eval::builtin::arguments::{Arguments, Built, refuse_if_safe};
use crate::eval::builtin::library::definition::Library;
use crate::eval::builtin::signature::Builtin;
use crate::eval::state::{OrStop, Outcome, Runtime, find_predefined};
use crate::eval::tree::expression::Node;
use crate::resolve::Role::{FilledArray, Read, ReadArray};
use crate::resolve::{FUNCTION_TABLE, SYMBOL_TABLE, Shape};
use crate::syntax::is_name;
use crate::value::{Array, Text, Value};

pub static LIBRARY: Library = Library {
    name: "rwarray",
    functions: &[
        Builtin::new("reada", Harmless, 2..=2, reada).lenient().taking(&[Read, FilledArray]).making_arrays(),
        Builtin::new("readall", Harmless, 1..=1, readall).lenient().making_arrays(),
        Builtin::new("writea", Harmless, 2..=2, writea).lenient().taking(&[Read, ReadArray]),
        Builtin::new("writeall", Harmless, 1..=1, writeall).lenient(),
    ],
    ..Library::EMPTY
};

fn writea(mut call: Arguments) -> Built<Node> {
    let (name, array, position) = (call.node(0)?, call.array(1)?, call.position);
    refuse_if_safe(call.mode, "writea", position)?;
    Ok(Node::other(move |runtime| {
        let (name, array) = (name.text(runtime)?, array.evaluate(runtime)?);
        let elements = archive::elements_of(&array.borrow());
        write(&name, elements, position, runtime)
    }))
}

fn writeall(mut call: Arguments) -> Built<Node> {
    let (name, position) = (call.node(0)?, call.position);
    refuse_if_safe(call.mode, "writeall", position)?;
    Ok(Node::other(move |runtime| {
        let name = name.text(runtime)?;
        let variables = runtime.globals.variables().filter(|variable| !is_table(&variable.name));
        let elements = variables.map(|variable| ((&*variable.name).into(), archive::content_of(variable))).collect();
        write(&name, elements, position, runtime)
    }))
}

fn reada(mut call: Arguments) -> Built<Node> {
    let (name, array, position) = (call.node(0)?, call.array(1)?, call.position);
    Ok(Node::other(move |runtime| {
        let (name, array) = (name.text(runtime)?, array.evaluate(runtime)?);
        let Some(stored) = read(&name, position, runtime)? else { return Ok(false) };
        refill(&mut array.borrow_mut(), &stored);
        Ok(true)
    }))
}

fn readall(mut call: Arguments) -> Built<Node> {
    let (name, position) = (call.node(0)?, call.position);
    Ok(Node::other(move |runtime| {
        let name = name.text(runtime)?;
        let Some(stored) = read(&name, position, runtime)? else { return Ok(false) };
        for (variable, value) in stored.entries() {
            restore(&variable.to_text(), value, runtime);
        }
        Ok(true)
    }))
}

fn is_table(name: &str) -> bool {
    name == SYMBOL_TABLE || name == FUNCTION_TABLE
}

/// Only a variable that holds nothing yet is given a value, and only one of the kind that it is used as.
fn restore(name: &Text, value: &Value, runtime: &mut Runtime) {
    let Some(name) = str::from_utf8(name.bytes()).ok().filter(|name| is_name(name.as_bytes())) else { return };
    if is_table(name) || find_predefined(name).is_some_and(|variable| runtime.dialect().offers(variable.origin)) {
        return;
    }
    let variable = runtime.globals.declare(name, Shape::Either);
    if variable.is_function || !variable.scalar.get().is_unset() {
        return;
    }
    match (value.as_array(), variable.array.len()) {
        (Some(stored), None | Some(0)) if variable.shape != Shape::Scalar => {
            variable.array.with(|array| refill(array, &stored.borrow()));
        }
        (None, None) => variable.scalar.set(value.clone()),
        _ => {}
    }
}

/// The array itself stays, since a loop may be going through it.
fn refill(array: &mut Array, stored: &Array) {
    array.clear();
    for (key, value) in stored.entries() {
        array.set(key, value.clone());
    }
}

fn write(name: &Text, elements: Elements, position: Position, runtime: &mut Runtime) -> Outcome<bool> {
    let written = match archive::encode(elements) {
        Ok(bytes) => runtime.streams.write_file(name, &bytes).or_stop(runtime, position)?,
        Err(error) => Err(error),
    };
    Ok(written.map_err(|error| runtime.specials.show_failure(&error)).is_ok())
}

fn read(name: &Text, position: Position, runtime: &mut Runtime) -> Outcome<Option<Array>> {
    let bytes = runtime.streams.read_file(name).or_stop(runtime, position)?;
    // This is gawk's word for a file that is not in the format.
    let damaged = || io::Error::from_raw_os_error(libc::EBADF);
    let stored = bytes.and_then(|bytes| archive::decode(&bytes).ok_or_else(damaged));
    Ok(stored.map_err(|error| runtime.specials.show_failure(&error)).ok())
}
