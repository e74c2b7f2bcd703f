//! `fnmatch`: the shell's wildcards.

use crate::dialect::Origin::Harmless;
use crate::eval::builtin::arguments::{Arguments, Built};
use crate::eval::builtin::library::definition::Library;
use crate::eval::builtin::signature::Builtin;
use crate::eval::tree::expression::Node;
use crate::sys::file;
use crate::text::Encoding;

pub static LIBRARY: Library = Library {
    name: "fnmatch",
    functions: &[Builtin::new("fnmatch", Harmless, 3..=3, fnmatch).lenient()],
    numbers: &[("FNM_NOMATCH", libc::FNM_NOMATCH)],
    arrays: &[("FNM", file::WILDCARD_FLAGS)],
    ..Library::EMPTY
};

fn fnmatch(mut call: Arguments) -> Built<Node> {
    let (pattern, name, flags) = (call.node(0)?, call.node(1)?, call.node(2)?);
    // The C library must know the locale, for `?` to match a character.
    Encoding::of_locale();
    Ok(Node::other(move |runtime| {
        let (pattern, name, flags) = (pattern.text(runtime)?, name.text(runtime)?, flags.number(runtime)?);
        Ok(f64::from(file::match_wildcards(pattern.bytes(), name.bytes(), flags as i32)))
    }))
}
