//! `match`

use std::ops::Range;

use super::arguments::{Arguments, Built};
use crate::eval::state::Runtime;
use crate::eval::tree::expression::Node;
use crate::regex::Groups;
use crate::text::Encoding;
use crate::value::{Array, Text, to_float};

pub fn find(mut call: Arguments) -> Built<Node> {
    let (subject, pattern, groups) = (call.node(0)?, call.pattern(1)?, call.optional_array(2)?);
    Ok(Node::other(move |runtime| {
        let mut computed = None;
        let (subject, regex) = (subject.text(runtime)?, pattern.borrowed(&mut computed, runtime)?);
        let found = regex.find(subject.bytes(), 0);
        let (start, length) = found.clone().map_or((0.0, -1.0), |found| extent(&subject, found));
        runtime.specials.show_match(start, length);
        if let Some(array) = &groups {
            let mut spans = Groups::new();
            if let Some(found) = found {
                regex.groups(subject.bytes(), found, &mut spans);
            }
            describe_groups(&mut array.evaluate(runtime)?.borrow_mut(), &subject, spans, runtime);
        }
        Ok(start)
    }))
}

/// The start, from 1, and the length, both in characters.
#[inline]
fn extent(subject: &Text, span: Range<usize>) -> (f64, f64) {
    let count = |start, end| to_float(subject.count_characters_between(start, end, Encoding::of_locale()));
    (count(0, span.start) + 1.0, count(span.start, span.end))
}

fn describe_groups(array: &mut Array, subject: &Text, spans: Groups, runtime: &Runtime) {
    let separator = runtime.to_text(runtime.specials.subscript_separator().get());
    let start_suffix = separator.clone().joined(&Text::new(b"start"));
    let length_suffix = separator.joined(&Text::new(b"length"));
    array.clear();
    for (number, span) in (0..).zip(spans) {
        let Some(span) = span else { continue };
        let (number, (start, length)) = (Text::from_integer(number), extent(subject, span.clone()));
        array.set(number.clone(), subject.slice(span).into_input());
        array.set(number.clone().joined(&start_suffix), start);
        array.set(number.joined(&length_suffix), length);
    }
}
