//! `fork`, `wait` and `waitpid`.

use super::system::or_minus_one;
use crate::dialect::Origin::Harmless;
use crate::eval::builtin::arguments::{Arguments, Built, refuse_if_safe};
use crate::eval::builtin::library::definition::Library;
use crate::eval::builtin::signature::Builtin;
use crate::eval::state::OrStop;
use crate::eval::tree::expression::Node;
use crate::sys::process;

pub static LIBRARY: Library = Library {
    name: "fork",
    functions: &[
        Builtin::new("fork", Harmless, 0..=0, fork).lenient(),
        Builtin::new("wait", Harmless, 0..=0, wait).lenient(),
        Builtin::new("waitpid", Harmless, 1..=1, waitpid).lenient(),
    ],
    ..Library::EMPTY
};

fn fork(call: Arguments) -> Built<Node> {
    let position = call.position;
    refuse_if_safe(call.mode, "fork", position)?;
    Ok(Node::other(move |runtime| {
        runtime.write_due_header()?;
        let child = runtime.streams.fork().or_stop(runtime, position)?;
        if matches!(child, Ok(0)) {
            runtime.specials.show_new_process();
        }
        Ok(or_minus_one(child, runtime))
    }))
}

fn wait(call: Arguments) -> Built<Node> {
    let position = call.position;
    refuse_if_safe(call.mode, "wait", position)?;
    Ok(Node::other(move |runtime| {
        runtime.streams.flush_all().or_stop(runtime, position)?;
        Ok(or_minus_one(process::wait_for_any(), runtime))
    }))
}

/// As gawk's, it does not wait: it gives 0 for a child that is still running.
fn waitpid(mut call: Arguments) -> Built<Node> {
    let (child, position) = (call.node(0)?, call.position);
    refuse_if_safe(call.mode, "waitpid", position)?;
    Ok(Node::other(move |runtime| {
        let child = child.number(runtime)?;
        runtime.streams.flush_all().or_stop(runtime, position)?;
        Ok(or_minus_one(process::collect(child as i32), runtime))
    }))
}
