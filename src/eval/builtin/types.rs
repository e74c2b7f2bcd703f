//! `isarray`, `typeof` and `mkbool`.

use super::{Arguments, Built};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::passing::Passed;
use crate::value::{Object, Value};

pub fn isarray(call: Arguments) -> Built<Node> {
    let argument = call.operands.anything(0)?;
    Ok(Node::other(move |runtime| Ok(matches!(argument.evaluate(runtime)?, Passed::Array(_)))))
}

/// The array that gawk takes after the value is for its own debugging, and is only emptied.
pub fn type_of(mut call: Arguments) -> Built<Node> {
    let (argument, details) = (call.operands.anything(0)?, call.optional_array(1)?);
    Ok(Node::other(move |runtime| {
        let name = match argument.evaluate(runtime)? {
            Passed::Array(_) => "array",
            Passed::Scalar(value) if value.is_unset() => "unassigned",
            Passed::Scalar(value) => name_of_type(&value),
            Passed::Untyped(vacancy) if vacancy.value().is_unassigned() => "unassigned",
            Passed::Untyped(_) => "untyped",
        };
        if let Some(details) = &details {
            details.evaluate(runtime)?.borrow_mut().clear();
        }
        Ok(name)
    }))
}

fn name_of_type(value: &Value) -> &'static str {
    match (value.as_object(), value.as_text()) {
        (Some(Object::Regex(_)), _) => "regexp",
        (Some(Object::Boolean(_)), _) => "number|bool",
        (_, None) => "number",
        (_, Some(_)) if value.to_numeric().is_some() => "strnum",
        (_, Some(_)) => "string",
    }
}

pub fn mkbool(mut call: Arguments) -> Built<Node> {
    let operand = call.node(0)?;
    Ok(Node::other(move |runtime| operand.truth(runtime).map(Object::Boolean)))
}
