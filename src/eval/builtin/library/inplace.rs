//! Editing in place. As in gawk it has two halves: `@load` gives the functions that begin and end an
//! edit, and `@include` has each file of the main input edited.

use super::definition::Library;
use crate::dialect::Origin::Harmless;
use crate::eval::builtin::arguments::{Arguments, Built};
use crate::eval::builtin::signature::Builtin;
use crate::eval::state::Runtime;
use crate::eval::tree::expression::Node;
use crate::stream::Verdict;

/// What `@include "inplace"` loads.
pub const INCLUDED_NAME: &str = "inplace.awk";

pub static LOADED: Library = Library {
    name: "inplace",
    functions: &[
        Builtin::new("inplace::begin", Harmless, 2..=2, begin),
        Builtin::new("inplace::end", Harmless, 2..=2, end),
    ],
    edits: true,
    ..Library::EMPTY
};

pub static INCLUDED: Library = Library {
    name: INCLUDED_NAME,
    functions: LOADED.functions,
    numbers: &[("inplace::enable", 1)],
    start: Runtime::edit_each_file,
    edits: true,
    ..Library::EMPTY
};

fn begin(mut call: Arguments) -> Built<Node> {
    let (file, suffix, position) = (call.node(0)?, call.node(1)?, call.position);
    Ok(Node::other(move |runtime| {
        let (file, _) = (file.text(runtime)?, suffix.text(runtime)?);
        if runtime.streams.is_editing() {
            return Err(runtime.fail(position, "inplace::begin: another file is still being edited"));
        }
        Ok(if runtime.begin_edit(&file, None)? { 0.0 } else { -1.0 })
    }))
}

fn end(mut call: Arguments) -> Built<Node> {
    let (file, suffix, position) = (call.node(0)?, call.node(1)?, call.position);
    Ok(Node::other(move |runtime| {
        let (_, suffix) = (file.text(runtime)?, suffix.text(runtime)?);
        if !runtime.streams.is_editing() {
            runtime.warn(position, "inplace::end: no file is being edited")?;
        }
        runtime.end_edit(Verdict::Replace, suffix)?;
        Ok(0.0)
    }))
}
