//! `length`, `substr`, `index`, `sprintf`, `tolower` and `toupper`.

use super::Arguments;
use crate::diagnostic::Diagnostic;
use crate::eval::lower::expression::Built;
use crate::eval::state::runtime::{Outcome, Runtime};
use crate::eval::tree::expression::node::Node;
use crate::resolve::Shape;
use crate::syntax::ast::ExpressionKind;
use crate::text::Encoding;
use crate::text::case::Case;
use crate::value::{Text, Value, to_float};

pub fn length(mut call: Arguments) -> Built<Node> {
    let variable = call.list.first().and_then(|argument| argument.as_name()).map(|name| call.builder.binding(name));
    let Some(binding) = variable.filter(|binding| binding.shape != Shape::Scalar) else {
        return Ok(Node::Length(Box::new(call.or_record(0)?)));
    };
    let scalar = Node::Variable(binding.scalar.clone());
    Ok(Node::other(move |runtime| {
        binding.array.len().map_or_else(|| length_of(&scalar, runtime), |count| Ok(to_float(count)))
    }))
}

#[inline(never)]
pub fn length_of(operand: &Node, runtime: &mut Runtime) -> Outcome<f64> {
    Ok(to_float(operand.text(runtime)?.count_characters(Encoding::of_locale())))
}

pub struct Substring {
    string: Node,
    start: Node,
    count: Node,
}

pub fn substr(mut call: Arguments) -> Built<Node> {
    let (string, start) = (call.node(0)?, call.node(1)?);
    let count = call.optional(2)?.unwrap_or_else(|| Node::constant(f64::INFINITY));
    Ok(Node::Substring(Box::new(Substring { string, start, count })))
}

impl Substring {
    /// Both numbers are truncated. A start below 1 counts as 1, and does not shorten the result.
    #[inline(never)]
    pub fn value(&self, runtime: &mut Runtime) -> Outcome<Value> {
        let string = self.string.text(runtime)?;
        let skipped = to_count(self.start.number(runtime)?).saturating_sub(1);
        let count = to_count(self.count.number(runtime)?);
        Ok(string.substring(skipped, count, Encoding::of_locale()).into())
    }
}

#[inline(always)]
fn to_count(number: f64) -> usize {
    usize::try_from((number as i64).max(0)).unwrap_or(usize::MAX)
}

pub fn index(mut call: Arguments) -> Built<Node> {
    if let ExpressionKind::Regex(_) = call.list[1].kind {
        let error = Diagnostic::new("syntax error: index looks for a string, not a regular expression");
        return Err(error.at(call.list[1].position).noting("match(s, /re/) finds a regular expression"));
    }
    let (string, wanted) = (call.node(0)?, call.node(1)?);
    // To OpenBSD's awk not even the empty string occurs in the empty string.
    let is_found_in_empty = call.dialect.is_gnu();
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

pub fn sprintf(call: Arguments) -> Built<Node> {
    let formatting = call.builder.formatting(call.list, call.position)?;
    Ok(Node::other(move |runtime| formatting.write_to_scratch(runtime).map(|()| Text::new(&runtime.scratch))))
}

pub fn tolower(mut call: Arguments) -> Built<Node> {
    let operand = call.or_record(0)?;
    Ok(Node::other(move |runtime| operand.text(runtime).map(|text| text.in_case(Case::Lower, &mut runtime.scratch))))
}

pub fn toupper(mut call: Arguments) -> Built<Node> {
    let operand = call.or_record(0)?;
    Ok(Node::other(move |runtime| operand.text(runtime).map(|text| text.in_case(Case::Upper, &mut runtime.scratch))))
}

/// The string to compare: in lower case while `IGNORECASE` is set.
#[inline]
pub fn folded(value: Value, runtime: &mut Runtime) -> Text {
    let text = runtime.to_text(value);
    if runtime.regexes.ignores_case() { text.in_case(Case::Lower, &mut runtime.scratch) } else { text }
}
