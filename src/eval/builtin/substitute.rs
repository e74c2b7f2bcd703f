//! `sub`, `gsub` and `gensub`.

use std::ops::{Range, RangeInclusive};
use std::rc::Rc;

use super::{Arguments, Built, Form};
use crate::dialect::{Dialect, Origin};
use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::assign::Target;
use crate::eval::tree::expression::field::Field;
use crate::eval::tree::expression::pattern::Pattern;
use crate::eval::tree::memo::Memo;
use crate::regex::Regex;
use crate::text::Encoding;
use crate::value::{Object, Text};

/// A replacement, taken apart once: literal text and references to groups in turn. `&` is group 0.
struct Template {
    pieces: Vec<(Text, usize)>,
    ending: Text,
    has_groups: bool,
}

impl Template {
    fn new(mut rest: &[u8], dialect: Dialect, is_gensub: bool) -> Self {
        let (mut pieces, mut literal) = (Vec::new(), Vec::new());
        let is_gnu_gensub = is_gensub && dialect.is_gnu();
        while !rest.is_empty() {
            let (taken, kept, group) = match rest {
                [b'&', ..] => (1, 0..0, Some(0)),
                [b'\\', digit @ b'0'..=b'9', ..] if is_gensub => (2, 0..0, Some(usize::from(digit - b'0'))),
                [b'\\', _, ..] if is_gnu_gensub => (2, 1..2, None),
                [b'\\', b'\\', b'\\', b'&', ..] => (4, 2..4, None),
                [b'\\', b'\\', b'&', ..] | [b'\\', b'&', ..] => (2, 1..2, None),
                [b'\\', b'\\', b'0'..=b'9', ..] if is_gensub => (2, 1..2, None),
                [b'\\', b'\\', ..] if dialect.is_posixly_correct() => (2, 1..2, None),
                [b'\\', b'\\', b'\\', b'\\', ..] if dialect.is_gnu() => (4, 0..2, None),
                [b'\\', b'\\', ..] => (2, 0..2, None),
                _ => (1, 0..1, None),
            };
            literal.extend_from_slice(&rest[kept]);
            pieces.extend(group.map(|group| (Text::new(&std::mem::take(&mut literal)), group)));
            rest = &rest[taken..];
        }
        Self { has_groups: pieces.iter().any(|piece| piece.1 > 0), pieces, ending: Text::new(&literal) }
    }

    #[inline]
    fn expand(&self, regex: &Regex, subject: &[u8], found: Range<usize>, output: &mut Vec<u8>) {
        let groups = if self.has_groups { regex.groups(subject, found.clone()) } else { Vec::new() };
        for (literal, group) in &self.pieces {
            literal.append_to(output);
            let span = if *group == 0 { Some(found.clone()) } else { groups.get(*group).cloned().flatten() };
            output.extend_from_slice(&subject[span.unwrap_or_default()]);
        }
        self.ending.append_to(output);
    }
}

struct Substitution {
    pattern: Pattern,
    replacement: Node,
    memo: Memo<Template>,
    is_gensub: bool,
}

impl Substitution {
    fn new(call: &mut Arguments, is_gensub: bool) -> Built<Self> {
        Ok(Self { pattern: call.pattern(0)?, replacement: call.node(1)?, memo: Memo::default(), is_gensub })
    }

    #[inline]
    fn operands(&self, runtime: &mut Runtime) -> Outcome<(Rc<Regex>, Rc<Template>)> {
        let regex = self.pattern.regex(runtime)?;
        let template = self.memo.get(self.replacement.text(runtime)?, runtime, |text, runtime| {
            Ok(Rc::new(Template::new(text.bytes(), runtime.dialect(), self.is_gensub)))
        })?;
        Ok((regex, template))
    }
}

/// Replaces the `chosen` matches, which count from 1. Returns the result, if there were any, and how many.
fn replace(
    (regex, template): (&Regex, &Template),
    text: &Text,
    chosen: RangeInclusive<usize>,
    output: &mut Vec<u8>,
) -> Option<(Text, usize)> {
    let subject = text.bytes();
    output.clear();
    let (mut from, mut copied, mut count, mut last_end) = (0, 0, 0, None);
    while from <= subject.len()
        && count < *chosen.end()
        && let Some(found) = regex.find(subject, from)
    {
        from = if found.is_empty() { Encoding::of_locale().step(subject, found.end) } else { found.end };
        // An empty match directly after another match does not count.
        if last_end.replace(found.end) == Some(found.end) {
            continue;
        }
        count += 1;
        if count >= *chosen.start() {
            output.extend_from_slice(&subject[copied..found.start]);
            copied = found.end;
            template.expand(regex, subject, found, output);
        }
    }
    (count >= *chosen.start()).then(|| {
        // Removing a prefix copies nothing, so consuming a long string with `sub` is linear.
        if output.is_empty() {
            return (text.slice(copied..subject.len()), count);
        }
        output.extend_from_slice(&subject[copied..]);
        (Text::new(output), count)
    })
}

pub fn sub(mut call: Arguments, is_global: bool) -> Built<Node> {
    let substitution = Substitution::new(&mut call, false)?;
    let last = if is_global { usize::MAX } else { 1 };
    if call.has(2) && call.operands.form(2) == Form::Constant && call.dialect().is_gnu() {
        return Ok(count_only(substitution, call.node(2)?, last));
    }
    let target =
        if call.has(2) { call.operands.target(2)? } else { Target::Field(Box::new(Field::whole_line(call.position))) };
    Ok(Node::other(move |runtime| {
        let (regex, template) = substitution.operands(runtime)?;
        let place = target.locate(runtime)?;
        let subject = place.get(runtime)?;
        let is_regex = subject.is_regex();
        let subject = runtime.to_text(subject);
        match replace((&regex, &template), &subject, 1..=last, &mut runtime.scratch.bytes) {
            Some((result, count)) if is_regex => place.set(Object::Regex(result).into(), runtime).map(|()| count),
            Some((result, count)) => place.set(result.into(), runtime).map(|()| count),
            None => Ok(0),
        }
    }))
}

/// gawk takes a constant for the target, and drops the result.
fn count_only(substitution: Substitution, subject: Node, last: usize) -> Node {
    Node::other(move |runtime| {
        let ((regex, template), subject) = (substitution.operands(runtime)?, subject.text(runtime)?);
        let replaced = replace((&regex, &template), &subject, 1..=last, &mut runtime.scratch.bytes);
        Ok(replaced.map_or(0, |(_, count)| count))
    })
}

pub fn gensub(mut call: Arguments) -> Built<Node> {
    let (substitution, which, subject) = (Substitution::new(&mut call, true)?, call.node(2)?, call.or_record(3)?);
    let position = call.position;
    Ok(Node::other(move |runtime| {
        let (regex, template) = substitution.operands(runtime)?;
        if template.has_groups && !runtime.dialect().offers(Origin::Harmless) {
            return Err(runtime.fail(position, runtime.dialect().refusal("a group in the replacement of gensub")));
        }
        let which = which.value(runtime)?;
        let number = (which.to_number() as usize).max(1);
        let is_global = which.as_text().is_some_and(|text| matches!(text.bytes(), [b'g' | b'G', ..]));
        let chosen = if is_global { 1..=usize::MAX } else { number..=number };
        let subject = subject.text(runtime)?;
        let replaced = replace((&regex, &template), &subject, chosen, &mut runtime.scratch.bytes);
        Ok(replaced.map_or(subject.into_plain(), |(result, _)| result))
    }))
}
