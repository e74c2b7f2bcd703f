//! `sub`, `gsub` and `gensub`.

use std::ops::{Range, RangeInclusive};
use std::rc::Rc;

use super::{Arguments, Built, Form};
use crate::dialect::Origin;
use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::pattern::Pattern;
use crate::eval::tree::expression::replacement::Template;
use crate::eval::tree::fast::replace::{SHORT, replace_members, replace_members_shortly, replace_one};
use crate::eval::tree::memo::Memo;
use crate::regex::{Groups, Regex};
use crate::text::{Encoding, append_part};
use crate::value::{Object, Text};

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

    #[inline(always)]
    fn template(&self, runtime: &mut Runtime) -> Outcome<Rc<Template>> {
        self.replacement.compiled(&self.memo, runtime, |text, runtime| {
            Ok(Rc::new(Template::new(text.bytes(), runtime.dialect(), self.is_gensub)))
        })
    }
}

/// Replaces the `chosen` matches, which count from 1. Returns the result, if there were any, and how many.
#[inline(always)]
fn replace(
    (regex, template): (&Regex, &Template),
    text: &Text,
    chosen: RangeInclusive<usize>,
    output: &mut Vec<u8>,
) -> Option<(Text, usize)> {
    output.clear();
    match regex.as_one_set() {
        Some(set) if chosen == EVERY && !template.has_groups && (!set.is_wide || text.bytes().is_ascii()) => {
            let count = match template.ending.as_inline() {
                Some((word, length @ ..=SHORT)) if template.pieces.is_empty() => {
                    replace_members_shortly(set, ((word as u32).to_le_bytes(), length), text, output)
                }
                _ => replace_members(set, template, text, output),
            };
            (count > 0).then(|| (Text::new(output), count))
        }
        _ => match regex.find(text.bytes(), 0)? {
            first if *chosen.end() == 1 && !template.has_groups => {
                Some((replace_one(template, text, first, output), 1))
            }
            first => replace_matches((regex, template), text, first, chosen, output),
        },
    }
}

const EVERY: RangeInclusive<usize> = 1..=usize::MAX;

#[inline(never)]
fn replace_matches(
    (regex, template): (&Regex, &Template),
    text: &Text,
    first: Range<usize>,
    chosen: RangeInclusive<usize>,
    output: &mut Vec<u8>,
) -> Option<(Text, usize)> {
    let (subject, padded) = (text.bytes(), text.padded());
    let (mut from, mut count, mut last_end, mut groups) = (0, 0, None, Groups::new());
    // The result so far is `output` and then this part of the subject, which is copied only when it must be.
    let mut kept = 0..0;
    let (mut first, mut replaced_up_to) = (Some(first), 0);
    while from <= subject.len()
        && count < *chosen.end()
        && let Some(found) = first.take().or_else(|| regex.find(subject, from))
    {
        from = if found.is_empty() { Encoding::of_locale().step(subject, found.end) } else { found.end };
        // An empty match directly after another match does not count.
        if last_end.replace(found.end) == Some(found.end) {
            continue;
        }
        count += 1;
        if count < *chosen.start() {
            continue;
        }
        if !kept.is_empty() {
            append_part(padded, kept, output);
        }
        kept = replaced_up_to..found.start;
        replaced_up_to = found.end;
        if !template.is_empty() {
            append_part(padded, std::mem::take(&mut kept), output);
            if template.has_groups {
                regex.groups(subject, found.clone(), &mut groups);
            }
            template.expand(padded, found, &groups, output);
        }
    }
    if count < *chosen.start() {
        return None;
    }
    // Trimming both ends copies nothing either.
    let rest = replaced_up_to..subject.len();
    if output.is_empty() && (kept.is_empty() || rest.is_empty()) {
        return Some((text.slice(if kept.is_empty() { rest } else { kept }), count));
    }
    append_part(padded, kept, output);
    append_part(padded, rest, output);
    Some((Text::new(output), count))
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
    Ok(Node::other(move |runtime| {
        let mut computed = None;
        let regex = substitution.pattern.borrowed(&mut computed, runtime)?;
        let template = substitution.template(runtime)?;
        let place = target.locate(runtime)?;
        let subject = place.get(runtime)?;
        let is_regex = subject.is_regex();
        let subject = runtime.to_text(subject);
        match replace((regex, &template), &subject, 1..=last, &mut runtime.scratch.bytes) {
            Some((result, count)) if is_regex => place.set(Object::Regex(result).into(), runtime).map(|()| count),
            Some((result, count)) => place.set(result.into(), runtime).map(|()| count),
            None => Ok(0),
        }
    }))
}

fn in_record(substitution: Substitution, last: usize) -> Node {
    Node::other(move |runtime| {
        let mut computed = None;
        let regex = substitution.pattern.borrowed(&mut computed, runtime)?;
        let template = substitution.template(runtime)?;
        let (line, scratch) = runtime.line_and_scratch();
        let Some((result, count)) = replace((regex, &template), line, 1..=last, scratch) else { return Ok(0) };
        runtime.set_line(result);
        Ok(count)
    })
}

/// gawk takes a constant for the target, and drops the result.
fn count_only(substitution: Substitution, subject: Node, last: usize) -> Node {
    Node::other(move |runtime| {
        let (regex, template) = (substitution.pattern.regex(runtime)?, substitution.template(runtime)?);
        let subject = subject.text(runtime)?;
        let replaced = replace((&regex, &template), &subject, 1..=last, &mut runtime.scratch.bytes);
        Ok(replaced.map_or(0, |(_, count)| count))
    })
}

pub fn gensub(mut call: Arguments) -> Built<Node> {
    let (substitution, which, subject) = (Substitution::new(&mut call, true)?, call.node(2)?, call.or_record(3)?);
    let position = call.position;
    Ok(Node::other(move |runtime| {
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
        let subject = subject.text(runtime)?;
        let replaced = replace((regex, &template), &subject, chosen, &mut runtime.scratch.bytes);
        Ok(replaced.map_or(subject.into_plain(), |(result, _)| result))
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dialect::Dialect;
    use crate::regex::Syntax;
    use crate::sys::stack::with_ample_stack;
    use crate::testing::Random;

    #[test]
    fn replacing_agrees_with_a_plain_loop() {
        with_ample_stack(|| {
            let mut random = Random::new(4);
            let patterns =
                ["a", "a+", "[ab]", "([ ab])+", "[^a]", "[^ ]+", "[ acegi]", "^ +| +$", "^a", ".$", "ab", "é"];
            for _ in 0..5_000 {
                let (encoding, dialect) = (random.pick(&[Encoding::Bytes, Encoding::Utf8]), Dialect::OPENBSD);
                let (pattern, replacement) =
                    (random.pick(&patterns), random.pick(&["", "", "-", "-+-", "four", "<&&>"]));
                let regex = Regex::new(pattern.as_bytes(), Syntax { encoding, dialect, ignores_case: false }).unwrap();
                let pieces: [&[u8]; 6] = [b"a", b"b", b" ", b"c", &[b'a'; 31], "é".as_bytes()];
                let (longest, kinds) = (random.pick(&[4, 40]), 5 + random.below(2));
                let subject = random.joined(longest, &pieces[..kinds]);
                let (mut expected, mut from, mut count) = (Vec::new(), 0, 0);
                let last = random.pick(&[1, usize::MAX, usize::MAX]);
                while let Some(found) = regex.find(&subject, from).filter(|_| count < last) {
                    expected.extend(&subject[from..found.start]);
                    for byte in replacement.bytes() {
                        expected.extend(if byte == b'&' { subject[found.clone()].to_vec() } else { vec![byte] });
                    }
                    (from, count) = (found.end, count + 1);
                }
                expected.extend(&subject[from..]);
                let template = Template::new(replacement.as_bytes(), dialect, false);
                let replaced = replace((&regex, &template), &Text::new(&subject), 1..=last, &mut Vec::new());
                let replaced = replaced.map(|(text, count)| (text.bytes().to_vec(), count));
                assert_eq!(
                    replaced,
                    (count > 0).then_some((expected, count)),
                    "/{pattern}/ {}",
                    subject.escape_ascii()
                );
            }
        });
    }
}
