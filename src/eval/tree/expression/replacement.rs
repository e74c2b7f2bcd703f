//! How `sub`, `gsub` and `gensub` replace. Matches do not overlap, and are taken from left to right. In the
//! replacement, `&` is the matched text, and a backslash quotes as the dialect says.

use std::ops::{Range, RangeInclusive};

use crate::dialect::Dialect;
use crate::regex::{Groups, Regex};
use crate::text::{Encoding, append_part};
use crate::value::Text;

/// A replacement, taken apart once: literal text and references to groups in turn. `&` is group 0.
pub struct Template {
    pub pieces: Vec<(Text, usize)>,
    pub ending: Text,
    pub has_groups: bool,
}

impl Template {
    pub fn new(mut rest: &[u8], dialect: Dialect, is_gensub: bool) -> Self {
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
                _ => {
                    let length = Encoding::unit_length(rest);
                    (length, 0..length, None)
                }
            };
            literal.extend_from_slice(&rest[kept]);
            pieces.extend(group.map(|group| (Text::new(&std::mem::take(&mut literal)), group)));
            rest = &rest[taken..];
        }
        Self { has_groups: pieces.iter().any(|piece| piece.1 > 0), pieces, ending: Text::new(&literal) }
    }

    #[inline(always)]
    pub fn expand(&self, subject: &[u8], found: Range<usize>, groups: &[Option<Range<usize>>], output: &mut Vec<u8>) {
        for (literal, group) in &self.pieces {
            literal.append_to(output);
            let span = if *group == 0 { Some(found.clone()) } else { groups.get(*group).cloned().flatten() };
            append_part(subject, span.unwrap_or_default(), output);
        }
        if !self.ending.is_empty() {
            self.ending.append_to(output);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty() && self.ending.is_empty()
    }
}

pub const EVERY: RangeInclusive<usize> = 1..=usize::MAX;

/// Replaces the `chosen` matches, which count from 1. Returns the result, if there were any, and how many.
/// `output` is a buffer to build the result in.
#[inline(never)]
pub fn replace(
    (regex, template): (&Regex, &Template),
    text: &Text,
    chosen: RangeInclusive<usize>,
    output: &mut Vec<u8>,
) -> Option<(Text, usize)> {
    output.clear();
    let first = regex.find(text.bytes(), 0)?;
    replace_matches((regex, template), text, first, chosen, output)
}

/// As `replace`, once the `first` match is known and `output` is empty.
#[inline(never)]
pub fn replace_matches(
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
    // Trimming the ends copies nothing, so consuming a long string with `sub` is linear.
    let rest = replaced_up_to..subject.len();
    if output.is_empty() && (kept.is_empty() || rest.is_empty()) {
        return Some((text.slice(if kept.is_empty() { rest } else { kept }), count));
    }
    append_part(padded, kept, output);
    append_part(padded, rest, output);
    Some((Text::new(output), count))
}
