//! `sub`, `gsub` and `gensub`.

use std::ops::{Range, RangeInclusive};
use std::rc::Rc;

use super::{Arguments, Built, Form};
use crate::dialect::{Dialect, Origin};
use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::pattern::Pattern;
use crate::eval::tree::memo::Memo;
use crate::regex::{Groups, OneSet, Regex};
use crate::text::scan::{LANE, WINDOW, take_lowest};
use crate::text::{Encoding, append_part};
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
        let quotes_anything = is_gensub && dialect.drops_backslash_in_gensub();
        while !rest.is_empty() {
            let (taken, kept, group) = match rest {
                [b'&', ..] => (1, 0..0, Some(0)),
                [b'\\', digit @ b'0'..=b'9', ..] if is_gensub => (2, 0..0, Some(usize::from(digit - b'0'))),
                [b'\\', _, ..] if quotes_anything => (2, 1..2, None),
                [b'\\', b'\\', b'\\', b'&', ..] => (4, 2..4, None),
                [b'\\', b'\\', b'&', ..] | [b'\\', b'&', ..] => (2, 1..2, None),
                [b'\\', b'\\', b'0'..=b'9', ..] if is_gensub => (2, 1..2, None),
                [b'\\', b'\\', ..] if dialect.halves_two_backslashes() => (2, 1..2, None),
                [b'\\', b'\\', b'\\', b'\\', ..] if dialect.halves_four_backslashes() => (4, 0..2, None),
                [b'\\', b'\\', ..] => (2, 0..2, None),
                _ => (1, 0..1, None),
            };
            literal.extend_from_slice(&rest[kept]);
            pieces.extend(group.map(|group| (Text::new(&std::mem::take(&mut literal)), group)));
            rest = &rest[taken..];
        }
        Self { has_groups: pieces.iter().any(|piece| piece.1 > 0), pieces, ending: Text::new(&literal) }
    }

    #[inline(always)]
    fn expand(&self, subject: &[u8], found: Range<usize>, groups: &[Option<Range<usize>>], output: &mut Vec<u8>) {
        for (literal, group) in &self.pieces {
            literal.append_to(output);
            let span = if *group == 0 { Some(found.clone()) } else { groups.get(*group).cloned().flatten() };
            append_part(subject, span.unwrap_or_default(), output);
        }
        if !self.ending.is_empty() {
            self.ending.append_to(output);
        }
    }

    fn is_empty(&self) -> bool {
        self.pieces.is_empty() && self.ending.is_empty()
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

/// Removing a prefix or a suffix copies nothing, so consuming a long string with `sub` is linear.
#[inline(never)]
fn replace_one(template: &Template, text: &Text, found: Range<usize>, output: &mut Vec<u8>) -> Text {
    let (before, after) = (0..found.start, found.end..text.len());
    if template.is_empty() && (before.is_empty() || after.is_empty()) {
        return text.slice(if before.is_empty() { after } else { before });
    }
    let padded = text.padded();
    append_part(padded, before, output);
    template.expand(padded, found, &[], output);
    append_part(padded, after, output);
    Text::new(output)
}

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

/// Replaces every member of a set, or every run of them, with one test for each window of the subject.
#[inline(never)]
fn replace_members(set: &OneSet, template: &Template, text: &Text, output: &mut Vec<u8>) -> usize {
    let (padded, length) = (text.padded(), text.len());
    let (mut base, mut copied, mut count) = (0, 0, 0);
    while base < length {
        let members = set.bytes.mask(padded, base, length);
        let (mut firsts, mut lasts) =
            if set.is_repeated { (members & !(members << 1), members & !(members >> 1)) } else { (members, members) };
        while firsts != 0 {
            let (start, mut end) = (base + take_lowest(&mut firsts), base + take_lowest(&mut lasts) + 1);
            // A run may go on beyond the window.
            if end == base + WINDOW && set.is_repeated {
                end += padded[end..length].iter().take_while(|&&byte| set.bytes.contains(byte)).count();
            }
            append_part(padded, copied..start, output);
            template.expand(padded, start..end, &[], output);
            copied = end;
            count += 1;
        }
        base = copied.max(base + WINDOW);
    }
    if count > 0 {
        append_part(padded, copied..length, output);
    }
    count
}

/// With a replacement of at most so many bytes, a window grows to at most `GROWN`.
const SHORT: usize = 3;
const GROWN: usize = (SHORT + 1) * WINDOW;

/// As `replace_members`. Each window is rewritten between arrays so large that no copy needs its length checked.
#[inline(never)]
fn replace_members_shortly(
    set: &OneSet,
    (replacement, added): ([u8; SHORT + 1], usize),
    text: &Text,
    output: &mut Vec<u8>,
) -> usize {
    let (padded, length) = (text.padded(), text.len());
    let (mut target, mut extended) = ([0; GROWN + WINDOW], [0; 2 * WINDOW]);
    // The subject is in `output` up to `done`. A run that `is_open` has been replaced, but may go on.
    let (mut base, mut done, mut is_open, mut count) = (0, 0, false, 0);
    while base < length {
        let (members, size) = (set.bytes.mask(padded, base, length), (length - base).min(WINDOW));
        if members != 0 {
            let source = padded[base..].first_chunk().unwrap_or_else(|| {
                extended[..size].copy_from_slice(&padded[base..base + size]);
                &extended
            });
            let mut copied = if is_open { members.trailing_ones() as usize } else { 0 };
            let fresh = if is_open { members & members.wrapping_add(1) } else { members };
            let (mut firsts, mut lasts) =
                if set.is_repeated { (fresh & !(fresh << 1), fresh & !(fresh >> 1)) } else { (fresh, fresh) };
            let mut written = 0;
            while firsts != 0 {
                written += copy_gap(source, copied..take_lowest(&mut firsts), &mut target, written);
                target[written % GROWN..][..=SHORT].copy_from_slice(&replacement);
                written += added;
                copied = take_lowest(&mut lasts) + 1;
                count += 1;
            }
            written += copy_gap(source, copied..size, &mut target, written);
            if done < base {
                output.extend_from_slice(&padded[done..base]);
            }
            output.extend_from_slice(&target[..written]);
            done = base + size;
        }
        is_open = set.is_repeated && members >> (WINDOW - 1) != 0;
        base += WINDOW;
    }
    if count > 0 && done < length {
        output.extend_from_slice(&padded[done..length]);
    }
    count
}

/// Copies at least the `gap`, and returns its length. The remainders only show the compiler what is so.
#[inline(always)]
fn copy_gap(source: &[u8; 2 * WINDOW], gap: Range<usize>, target: &mut [u8; GROWN + WINDOW], offset: usize) -> usize {
    let (source, target) = (&source[gap.start % WINDOW..], &mut target[offset % GROWN..]);
    target[..LANE].copy_from_slice(&source[..LANE]);
    if gap.end - gap.start > LANE {
        target[LANE..WINDOW].copy_from_slice(&source[LANE..WINDOW]);
    }
    gap.end - gap.start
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
