//! `sub` and `gsub` without the general loop over matches.

use std::ops::{ControlFlow, Range, RangeInclusive};

use crate::eval::tree::expression::replacement::{EVERY, Template, replace_matches};
use crate::regex::{OneSet, Regex};
use crate::text::append_part;
use crate::text::literal::Literal;
use crate::text::scan::{LANE, WINDOW, take_lowest};
use crate::value::Text;

/// As [`replace`](crate::eval::tree::expression::replacement::replace).
#[inline(always)]
pub fn quickly(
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
            first => match regex.as_literal().filter(|_| chosen == EVERY && !template.has_groups) {
                Some(literal) => Some(replace_literal(literal, template, text, first.start, output)),
                None => replace_matches((regex, template), text, first, chosen, output),
            },
        },
    }
}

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

/// Replaces every occurrence of a literal, of which the `first` is known, with one scan.
#[inline(never)]
fn replace_literal(
    literal: &Literal,
    template: &Template,
    text: &Text,
    first: usize,
    output: &mut Vec<u8>,
) -> (Text, usize) {
    let (padded, length) = (text.padded(), text.len());
    let (mut copied, mut count) = (0, 0);
    let _ = literal.for_each(padded, first..length, |start| {
        append_part(padded, copied..start, output);
        copied = start + literal.length;
        template.expand(padded, start..copied, &[], output);
        count += 1;
        ControlFlow::<()>::Continue(())
    });
    append_part(padded, copied..length, output);
    (Text::new(output), count)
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
    // Many subjects have no member, and need no arrays cleared.
    let mut buffers = None;
    // The subject is in `output` up to `done`. A run that `is_open` has been replaced, but may go on.
    let (mut base, mut done, mut is_open, mut count) = (0, 0, false, 0);
    while base < length {
        let (members, size) = (set.bytes.mask(padded, base, length), (length - base).min(WINDOW));
        if members != 0 {
            let (target, extended) = buffers.get_or_insert_with(cleared_buffers);
            let source = padded[base..].first_chunk().unwrap_or_else(|| {
                extended[..size].copy_from_slice(&padded[base..base + size]);
                extended
            });
            let mut copied = if is_open { members.trailing_ones() as usize } else { 0 };
            let fresh = if is_open { members & members.wrapping_add(1) } else { members };
            let (mut firsts, mut lasts) =
                if set.is_repeated { (fresh & !(fresh << 1), fresh & !(fresh >> 1)) } else { (fresh, fresh) };
            let mut written = 0;
            while firsts != 0 {
                written += copy_gap(source, copied..take_lowest(&mut firsts), target, written);
                target[written % GROWN..][..=SHORT].copy_from_slice(&replacement);
                written += added;
                copied = take_lowest(&mut lasts) + 1;
                count += 1;
            }
            written += copy_gap(source, copied..size, target, written);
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

/// Room for a rewritten window, and for the last window of a subject with zeros after it.
#[inline(always)]
fn cleared_buffers() -> ([u8; GROWN + WINDOW], [u8; 2 * WINDOW]) {
    ([0; GROWN + WINDOW], [0; 2 * WINDOW])
}

/// Copies at least the `gap`, and returns its length. The remainders only spare the checks of bounds.
#[inline(always)]
fn copy_gap(source: &[u8; 2 * WINDOW], gap: Range<usize>, target: &mut [u8; GROWN + WINDOW], offset: usize) -> usize {
    let (source, target) = (&source[gap.start % WINDOW..], &mut target[offset % GROWN..]);
    target[..LANE].copy_from_slice(&source[..LANE]);
    if gap.end - gap.start > LANE {
        target[LANE..WINDOW].copy_from_slice(&source[LANE..WINDOW]);
    }
    gap.end - gap.start
}
#[cfg(test)]
mod tests {
    use super::*;
    use crate::dialect::Dialect;
    use crate::eval::tree::expression::replacement::replace;
    use crate::regex::Syntax;
    use crate::sys::stack::with_ample_stack;
    use crate::testing::Random;
    use crate::text::Encoding;

    #[test]
    fn replacing_agrees_with_a_plain_loop() {
        with_ample_stack(|| {
            let mut random = Random::new(4);
            let patterns = [
                "a", "a+", "[ab]", "([ ab])+", "[^a]", "[^ ]+", "[ acegi]", "^ +| +$", "^a", ".$", "ab", "aa", "é",
                "[ é]+",
            ];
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
                let expected = (count > 0).then_some((expected, count));
                for replace in [replace, quickly] {
                    let replaced = replace((&regex, &template), &Text::new(&subject), 1..=last, &mut Vec::new());
                    let replaced = replaced.map(|(text, count)| (text.bytes().to_vec(), count));
                    assert_eq!(replaced, expected, "/{pattern}/ {}", subject.escape_ascii());
                }
            }
        });
    }
}
