//! `sub`, `gsub` and `gensub`.

use std::ops::RangeInclusive;
use std::rc::Rc;

use super::arguments::{Arguments, Built, Form};
use crate::dialect::Origin;
use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::assign::Place;
use crate::eval::tree::expression::pattern::Pattern;
use crate::eval::tree::expression::replacement::{self, EVERY, Template};
use crate::eval::tree::fast::replace;
use crate::eval::tree::memo::Memo;
use crate::regex::Regex;
use crate::value::{Object, Text};

struct Substitution {
    pattern: Pattern,
    replacement: Node,
    memo: Memo<Template>,
    is_gensub: bool,
    is_fast: bool,
}

impl Substitution {
    fn new(call: &mut Arguments, is_gensub: bool) -> Built<Self> {
        Ok(Self {
            pattern: call.pattern(0)?,
            replacement: call.node(1)?,
            memo: Memo::default(),
            is_gensub,
            is_fast: call.fast_paths.replaces,
        })
    }

    #[inline(always)]
    fn template(&self, runtime: &mut Runtime) -> Outcome<Rc<Template>> {
        self.replacement.compiled(&self.memo, runtime, |text, runtime| {
            Ok(Rc::new(Template::new(text.bytes(), runtime.dialect(), self.is_gensub)))
        })
    }

    /// Replaces the `chosen` matches, which count from 1. Returns the result, if there were any, and how many.
    #[inline(always)]
    fn replace(
        &self,
        how: (&Regex, &Template),
        text: &Text,
        chosen: RangeInclusive<usize>,
        output: &mut Vec<u8>,
    ) -> Option<(Text, usize)> {
        if self.is_fast {
            replace::quickly(how, text, chosen, output)
        } else {
            replacement::replace(how, text, chosen, output)
        }
    }
}

pub fn sub(mut call: Arguments, is_global: bool) -> Built<Node> {
    let substitution = Substitution::new(&mut call, false)?;
    let last = if is_global { usize::MAX } else { 1 };
    if call.has(2) && call.operands.form(2) == Form::Constant && call.dialect().substitutes_in_constant() {
        return Ok(count_only(substitution, call.node(2)?, last));
    }
    if !call.has(2) {
        return Ok(in_record(substitution, last));
    }
    let target = call.operands.target(2)?;
    let creates_field = call.dialect().creates_target_field();
    Ok(Node::other(move |runtime| {
        let mut computed = None;
        let regex = substitution.pattern.borrowed(&mut computed, runtime)?;
        let template = substitution.template(runtime)?;
        let place = target.locate(runtime)?;
        let subject = place.get(runtime)?;
        let is_regex = subject.is_regex();
        let subject = runtime.to_text(subject);
        match substitution.replace((regex, &template), &subject, 1..=last, &mut runtime.scratch.bytes) {
            Some((result, count)) if is_regex => place.set(Object::Regex(result).into(), runtime).map(|()| count),
            Some((result, count)) => place.set(result.into(), runtime).map(|()| count),
            None => match place {
                Place::Field(number, position) if creates_field => runtime.create_field(number, position).map(|()| 0),
                _ => Ok(0),
            },
        }
    }))
}

fn in_record(substitution: Substitution, last: usize) -> Node {
    Node::other(move |runtime| {
        let mut computed = None;
        let regex = substitution.pattern.borrowed(&mut computed, runtime)?;
        let template = substitution.template(runtime)?;
        let (line, scratch) = runtime.line_and_scratch();
        let Some((result, count)) = substitution.replace((regex, &template), line, 1..=last, scratch) else {
            return Ok(0);
        };
        runtime.replace_line(result);
        Ok(count)
    })
}

/// gawk takes a constant for the target, and drops the result.
fn count_only(substitution: Substitution, subject: Node, last: usize) -> Node {
    Node::other(move |runtime| {
        let (regex, template) = (substitution.pattern.regex(runtime)?, substitution.template(runtime)?);
        let subject = subject.text(runtime)?;
        let replaced = substitution.replace((&regex, &template), &subject, 1..=last, &mut runtime.scratch.bytes);
        Ok(replaced.map_or(0, |(_, count)| count))
    })
}

pub fn gensub(mut call: Arguments) -> Built<Node> {
    let (substitution, which, subject) = (Substitution::new(&mut call, true)?, call.node(2)?, call.or_record(3)?);
    let (position, is_subject_first) = (call.position, call.dialect().evaluates_gensub_target_first());
    Ok(Node::other(move |runtime| {
        let early_subject = if is_subject_first { Some(subject.text(runtime)?) } else { None };
        let mut computed = None;
        let regex = substitution.pattern.borrowed(&mut computed, runtime)?;
        let template = substitution.template(runtime)?;
        if template.has_groups && !runtime.dialect().offers(Origin::Harmless) {
            return Err(runtime.fail(position, runtime.dialect().refusal("a group in the replacement of gensub")));
        }
        let which = which.value(runtime)?;
        let number = (which.to_number() as usize).max(1);
        let is_global = which.as_text().is_some_and(|text| matches!(text.bytes(), [b'g' | b'G', ..]));
        let chosen = if is_global { EVERY } else { number..=number };
        let subject = early_subject.map_or_else(|| subject.text(runtime), Ok)?;
        let replaced = substitution.replace((regex, &template), &subject, chosen, &mut runtime.scratch.bytes);
        Ok(replaced.map_or(subject.into_plain(), |(result, _)| result))
    }))
}
