//! `readfile`, and whole files as records while `PROCINFO["readfile"]` exists.

use crate::dialect::Origin::Harmless;
use crate::eval::builtin::arguments::{Arguments, Built};
use crate::eval::builtin::library::definition::Library;
use crate::eval::builtin::signature::Builtin;
use crate::eval::state::OrStop;
use crate::eval::tree::expression::Node;
use crate::value::Text;

pub static LIBRARY: Library = Library {
    name: "readfile",
    functions: &[Builtin::new("readfile", Harmless, 1..=1, readfile).lenient()],
    start: |runtime| runtime.streams.settings().may_read_whole_files.set(true),
    ..Library::EMPTY
};

fn readfile(mut call: Arguments) -> Built<Node> {
    let (name, position) = (call.node(0)?, call.position);
    Ok(Node::other(move |runtime| {
        let name = name.text(runtime)?;
        runtime.specials.show_error("");
        match runtime.streams.read_file(&name).or_stop(runtime, position)? {
            Ok(bytes) => Ok(Text::new(&bytes)),
            Err(error) => {
                runtime.specials.show_failure(&error);
                Ok(Text::EMPTY)
            }
        }
    }))
}
