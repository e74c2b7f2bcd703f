//! `length`, `substr`, `index`, `sprintf`, `tolower` and `toupper`.
//!
//! The rules of `substr`, which has a node of its own, are with that node: [`Substring`].

use memchr::memmem;

use super::arguments::{Arguments, Built, Form};
use crate::diagnostic::Diagnostic;
use crate::eval::state::Runtime;
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::format::Formatting;
use crate::eval::tree::expression::passing::{Argument, Passed, Untyped};
use crate::eval::tree::expression::string::{Substring, folded};
use crate::eval::tree::fast::search::Searcher;
use crate::text::case::Case;
use crate::text::{Encoding, multibyte};
use crate::value::Text;

pub fn length(call: Arguments) -> Built<Node> {
    let argument = if call.has(0) { call.operands.anything(0)? } else { Argument::Scalar(Node::Line) };
    if let Argument::Scalar(operand) = argument {
        return Ok(Node::Length(Box::new(operand)));
    }
    let settles_kind = call.operands.form(0) == Form::Inspected;
    Ok(Node::other(move |runtime| {
        Ok(match argument.evaluate(runtime)? {
            Passed::Scalar(value) => runtime.to_text(value).count_characters(Encoding::of_locale()),
            Passed::Array(array) => array.borrow().len(),
            Passed::Untyped(Untyped::Variable(variable)) if settles_kind => {
                variable.settle_as_scalar();
                0
            }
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
    let is_found_in_empty = call.dialect().finds_empty_in_empty();
    if Encoding::has_trail_bytes() {
        return Ok(index_by_characters(string, wanted));
    }
    let searcher = call.fast_paths.search.map(Searcher::new);
    Ok(Node::other(move |runtime| {
        let (string, wanted) = (string.operand(runtime)?, wanted.value(runtime)?);
        let (string, wanted) = (runtime.to_text(string), runtime.to_text(wanted));
        if wanted.is_empty() {
            return Ok(usize::from(is_found_in_empty || !string.is_empty()));
        }
        if runtime.ignores_case() {
            return Ok(index_in_any_case(&string, wanted, runtime));
        }
        let offset = match &searcher {
            Some(searcher) => searcher.find(&string, &wanted),
            None => memmem::find(string.bytes(), wanted.bytes()),
        };
        Ok(offset.map_or(0, |offset| string.position_of(offset, Encoding::of_locale())))
    }))
}

/// `index` where the bytes that are wanted may also occur inside characters.
fn index_by_characters(string: Node, wanted: Node) -> Node {
    Node::other(move |runtime| {
        let (string, wanted) = (string.operand(runtime)?, wanted.value(runtime)?);
        let (string, wanted) = (runtime.to_text(string), runtime.to_text(wanted));
        if wanted.is_empty() {
            return Ok(usize::from(!string.is_empty()));
        }
        Ok(multibyte::position(string.bytes(), wanted.bytes()).unwrap_or(0))
    })
}

/// Folds ever longer beginnings of the string, so that an early find costs little however long the rest is.
fn index_in_any_case(string: &Text, wanted: Text, runtime: &mut Runtime) -> usize {
    let wanted = folded(wanted.into(), runtime);
    let mut length = 64 + 4 * wanted.len();
    loop {
        let beginning = folded(string.slice(0..length.min(string.len())).into(), runtime);
        let is_whole = length >= string.len();
        // The last character of a part may have been cut.
        let sure = if is_whole { beginning.len() } else { beginning.len().saturating_sub(4) };
        match memmem::find(&beginning.bytes()[..sure], wanted.bytes()) {
            Some(offset) => return beginning.position_of(offset, Encoding::of_locale()),
            None if is_whole => return 0,
            None => length *= 4,
        }
    }
}

pub fn sprintf(mut call: Arguments) -> Built<Node> {
    let formatting = Formatting::new(call.nodes()?, call.position);
    Ok(Node::other(move |runtime| formatting.to_text(runtime)))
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
