//! `isarray`

use super::{Arguments, Built};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::passing::Passed;

pub fn isarray(call: Arguments) -> Built<Node> {
    let argument = call.operands.anything(0)?;
    Ok(Node::other(move |runtime| Ok(matches!(argument.evaluate(runtime)?, Passed::Array(_)))))
}
