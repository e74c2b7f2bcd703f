//! What stands in for translation in a build without the feature `libraries`: an error when it is reached.

use super::arguments::{Arguments, Built};
use crate::diagnostic::Position;
use crate::eval::tree::expression::Node;
use crate::features;

pub use {refuse as bindtextdomain, refuse as dcgettext, refuse as dcngettext};

pub fn translation(_message: &[u8], position: Position) -> Node {
    Node::failure(position, features::refusal("translation", "libraries"))
}

pub fn refuse(call: Arguments) -> Built<Node> {
    Ok(Node::failure(call.position, features::refusal(call.name, "libraries")))
}
