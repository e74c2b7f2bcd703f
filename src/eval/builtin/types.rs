//! `isarray`, `typeof` and `mkbool`.

use super::arguments::{Arguments, Built, Form};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::assign::{Place, Target};
use crate::eval::tree::expression::passing::Passed;
use crate::value::{Object, Value};

pub fn isarray(call: Arguments) -> Built<Node> {
    let argument = call.operands.anything(0)?;
    Ok(Node::other(move |runtime| Ok(matches!(argument.evaluate(runtime)?, Passed::Array(_)))))
}

/// The array that gawk takes after the value is for its own debugging, and is only emptied.
pub fn type_of(mut call: Arguments) -> Built<Node> {
    if !call.has(1) && call.operands.form(0) == Form::Field {
        return call.operands.target(0).map(type_of_field);
    }
    let (argument, details) = (call.operands.anything(0)?, call.optional_array(1)?);
    Ok(Node::other(move |runtime| {
        let name = match argument.evaluate(runtime)? {
            Passed::Array(_) => "array",
            Passed::Scalar(value) if value.is_unset() => "unassigned",
            Passed::Scalar(value) => name_of_type(&value),
            Passed::Untyped(untyped) if untyped.is_settled() => "unassigned",
            Passed::Untyped(_) => "untyped",
        };
        if let Some(details) = &details {
            details.evaluate(runtime)?.borrow_mut().clear();
        }
        Ok(name)
    }))
}

/// A field that was never set is an empty string to everything else.
fn type_of_field(field: Target) -> Node {
    Node::other(move |runtime| {
        let place = field.locate(runtime)?;
        let value = place.get(runtime)?;
        let is_absent = matches!(place, Place::Field(number, _) if runtime.is_field_unassigned(number));
        Ok(if is_absent || value.is_unset() { "unassigned" } else { name_of_type(&value) })
    })
}

fn name_of_type(value: &Value) -> &'static str {
    match (value.as_object(), value.as_text()) {
        (Some(Object::Regex(_)), _) => "regexp",
        (Some(Object::Boolean(_)), _) => "number|bool",
        (Some(Object::Numeral { is_numeric: true, .. }), _) => "strnum",
        (Some(Object::Numeral { .. }), _) => "string",
        (_, None) => "number",
        (_, Some(_)) if value.to_numeric().is_some() => "strnum",
        (_, Some(_)) => "string",
    }
}

pub fn mkbool(mut call: Arguments) -> Built<Node> {
    let operand = call.node(0)?;
    Ok(Node::other(move |runtime| operand.truth(runtime).map(Object::Boolean)))
}
