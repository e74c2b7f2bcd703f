//! `length`, `substr`, `index`, `sprintf`, `tolower` and `toupper`.
//!
//! The rules of `substr`, which has a node of its own, are with that node: [`Substring`].

use super::{Arguments, Built};
use crate::diagnostic::Diagnostic;
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::format::Formatting;
use crate::eval::tree::expression::passing::{Argument, Passed};
use crate::eval::tree::expression::string::{Substring, folded};
use crate::text::Encoding;
use crate::text::case::Case;
use crate::value::Text;

pub fn length(call: Arguments) -> Built<Node> {
    let argument = if call.has(0) { call.operands.anything(0)? } else { Argument::Scalar(Node::Line) };
    if let Argument::Scalar(operand) = argument {
        return Ok(Node::Length(Box::new(operand)));
    }
    Ok(Node::other(move |runtime| {
        Ok(match argument.evaluate(runtime)? {
            Passed::Scalar(value) => runtime.to_text(value).count_characters(Encoding::of_locale()),
            Passed::Array(array) => array.borrow().len(),
            Passed::Untyped(_) => 0,
        })
    }))
}

pub fn substr(mut call: Arguments) -> Built<Node> {
    let (string, start) = (call.node(0)?, call.node(1)?);
    let count = call.optional(2)?.unwrap_or_else(|| Node::constant(f64::INFINITY));
    Ok(Node::Substring(Box::new(Substring { string, start, count })))
}

pub fn index(mut call: Arguments) -> Built<Node> {
    if call.operands.regex_text(1).is_some() {
        let error = Diagnostic::new("syntax error: index looks for a string, not a regular expression");
        return Err(error.at(call.operands.position(1)).noting("match(s, /re/) finds a regular expression"));
    }
    let (string, wanted) = (call.node(0)?, call.node(1)?);
    // To OpenBSD's awk not even the empty string occurs in the empty string.
    let is_found_in_empty = call.dialect().is_gnu();
    Ok(Node::other(move |runtime| {
        let (string, wanted) = (string.value(runtime)?, wanted.value(runtime)?);
        let (string, wanted) = (folded(string, runtime), folded(wanted, runtime));
        let offset = match wanted.bytes() {
            [] => (is_found_in_empty || !string.is_empty()).then_some(0),
            [byte] => memchr::memchr(*byte, string.bytes()),
            bytes => memchr::memmem::find(string.bytes(), bytes),
        };
        Ok(offset.map_or(0, |offset| string.position_of(offset, Encoding::of_locale())))
    }))
}

pub fn sprintf(mut call: Arguments) -> Built<Node> {
    let formatting = Formatting::new(call.nodes()?, call.position);
    Ok(Node::other(move |runtime| formatting.write_to_scratch(runtime).map(|()| Text::new(&runtime.scratch.bytes))))
}

pub fn tolower(mut call: Arguments) -> Built<Node> {
    let operand = call.or_record(0)?;
    Ok(Node::other(move |runtime| {
        operand.text(runtime).map(|text| text.in_case(Case::Lower, &mut runtime.scratch.bytes))
    }))
}

pub fn toupper(mut call: Arguments) -> Built<Node> {
    let operand = call.or_record(0)?;
    Ok(Node::other(move |runtime| {
        operand.text(runtime).map(|text| text.in_case(Case::Upper, &mut runtime.scratch.bytes))
    }))
}
