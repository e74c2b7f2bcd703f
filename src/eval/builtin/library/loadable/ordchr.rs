//! `ord` and `chr`. As in gawk they deal in bytes, whatever the locale.

use crate::dialect::Origin::Harmless;
use crate::eval::builtin::arguments::{Arguments, Built};
use crate::eval::builtin::library::definition::Library;
use crate::eval::builtin::signature::Builtin;
use crate::eval::tree::expression::Node;
use crate::value::Text;

pub static LIBRARY: Library = Library {
    name: "ordchr",
    functions: &[
        Builtin::new("chr", Harmless, 1..=1, chr).lenient(),
        Builtin::new("ord", Harmless, 1..=1, ord).lenient(),
    ],
    ..Library::EMPTY
};

fn ord(mut call: Arguments) -> Built<Node> {
    let string = call.node(0)?;
    Ok(Node::other(move |runtime| Ok(string.text(runtime)?.bytes().first().map_or(0.0, |&byte| f64::from(byte)))))
}

fn chr(mut call: Arguments) -> Built<Node> {
    let code = call.node(0)?;
    Ok(Node::other(move |runtime| Ok(Text::new(&[code.number(runtime)? as i64 as u8]))))
}
