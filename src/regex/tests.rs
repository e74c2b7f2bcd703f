//! Tests every engine against a small reference matcher that is plainly leftmost-longest.

mod shortest;

use std::collections::BTreeSet;
use std::ops::Range;

use super::agreement::Trickle;
use super::{Goal, Needle, Regex, Stream, Syntax};
use crate::dialect::Dialect;
use crate::sys::stack::with_ample_stack;
use crate::testing::Random;
use crate::text::{Character, Encoding};

/// `€` and `↬` share an entry in the cache of characters beyond ASCII.
const SUBJECT_PIECES: [&[u8]; 13] =
    [b"a", b"a", b"a", b"b", b"b", b"c", b" ", b"_", "é".as_bytes(), "€".as_bytes(), "↬".as_bytes(), b"\xc3", b"\xa9"];

/// The generator's own idea of an expression, which shares nothing with the parser's.
enum Model {
    One(fn(Character, Encoding) -> bool),
    Literal(Vec<Character>),
    /// A test of the characters before and after a place.
    Between(fn(Option<bool>, Option<bool>) -> bool),
    Repeat(Box<Model>, usize, usize),
    Shortest(Box<Model>),
    Both(Box<Model>, Box<Model>),
    Either(Box<Model>, Box<Model>),
}

fn is_letter(character: Character, encoding: Encoding) -> bool {
    (0x61..=0x7a).contains(&character) || (character == 0xe9 && encoding == Encoding::Utf8)
}

fn generate(random: &mut Random, depth: usize, syntax: Syntax) -> (String, Model) {
    let part = |random: &mut Random| generate(random, depth - 1, syntax);
    match random.below(if depth == 0 { 1 } else { 9 }) {
        0 | 1 => leaf(random, syntax),
        2..=4 => {
            let (left, right) = (part(random), part(random));
            (left.0 + &right.0, Model::Both(left.1.into(), right.1.into()))
        }
        5 => {
            let (left, right) = (part(random), part(random));
            (format!("({}|{})", left.0, right.0), Model::Either(left.1.into(), right.1.into()))
        }
        _ => {
            let (text, item) = if random.one_in(2) { leaf(random, syntax) } else { part(random) };
            let repeats = [
                ("*", 0, 99),
                ("+", 1, 99),
                ("?", 0, 1),
                ("{2}", 2, 2),
                ("{1,3}", 1, 3),
                ("{2,}", 2, 99),
                ("{0}", 0, 0),
            ];
            let (operator, least, most) = random.pick(&repeats);
            let repeat = Model::Repeat(item.into(), least, most);
            if syntax.dialect.has_shortest_repeats() && !random.one_in(3) {
                return (format!("({text}){operator}?"), Model::Shortest(repeat.into()));
            }
            (format!("({text}){operator}"), repeat)
        }
    }
}

/// Anchors matter most at the ends of alternatives, where chance seldom puts them.
fn generate_whole(random: &mut Random, syntax: Syntax) -> (String, Model) {
    if random.one_in(12) {
        return after_any_run(random, syntax);
    }
    if !random.one_in(4) {
        return generate(random, 3, syntax);
    }
    let mut anchored = || {
        let (text, model) = generate(random, 2, syntax);
        let (text, model) = match random.one_in(4) {
            true => (text + ".*", Model::Both(model.into(), any_run().into())),
            false => (text, model),
        };
        if random.one_in(2) {
            (format!("^{text}"), Model::Both(Model::Between(|before, _| before.is_none()).into(), model.into()))
        } else {
            (format!("{text}$"), Model::Both(model.into(), Model::Between(|_, after| after.is_none()).into()))
        }
    };
    let (left, right) = (anchored(), anchored());
    (format!("{}|{}", left.0, right.0), Model::Either(left.1.into(), right.1.into()))
}

fn any_run() -> Model {
    Model::Repeat(Model::One(|_, _| true).into(), 0, 99)
}

/// `.*` or `^.*`, and then what is often a literal.
fn after_any_run(random: &mut Random, syntax: Syntax) -> (String, Model) {
    let (text, model) = generate(random, 1, syntax);
    let model = Model::Both(any_run().into(), model.into());
    match random.one_in(3) {
        true => (format!("^.*{text}"), Model::Both(Model::Between(|before, _| before.is_none()).into(), model.into())),
        false => (format!(".*{text}"), model),
    }
}

fn leaf(random: &mut Random, syntax: Syntax) -> (String, Model) {
    let (text, model) = match random.below(if syntax.dialect.has_gnu_regex_operators() { 18 } else { 13 }) {
        0 => (".", Model::One(|_, _| true)),
        1 => ("[ab]", Model::One(|character, _| character == 0x61 || character == 0x62)),
        2 => ("[^a]", Model::One(|character, _| character != 0x61)),
        3 => ("[[:alpha:]]", Model::One(is_letter)),
        4 if syntax.encoding == Encoding::Utf8 => ("[^b-é]", Model::One(|it, _| !(0x62..=0xe9).contains(&it))),
        5 => ("^", Model::Between(|before, _| before.is_none())),
        6 => ("$", Model::Between(|_, after| after.is_none())),
        7 if syntax.encoding == Encoding::Utf8 => ("[é€]", Model::One(|it, _| matches!(it, 0xe9 | 0x20ac))),
        8 if syntax.encoding == Encoding::Utf8 => ("[cǩ↬]", Model::One(|it, _| matches!(it, 0x63 | 0x1e9 | 0x21ac))),
        13 => ("\\y", Model::Between(|before, after| (before == Some(true)) != (after == Some(true)))),
        14 => ("\\B", Model::Between(|before, after| (before == Some(true)) == (after == Some(true)))),
        15 => ("\\<", Model::Between(|before, after| before != Some(true) && after == Some(true))),
        16 => ("\\>", Model::Between(|before, after| before == Some(true) && after != Some(true))),
        17 => ("\\W", Model::One(|character, encoding| !is_letter(character, encoding) && character != 0x5f)),
        _ => {
            let text = random.pick(&["a", "a", "b", "c", " ", "_", "ab", "é", "€", ""]);
            (text, Model::Literal(syntax.encoding.characters(text.as_bytes()).collect()))
        }
    };
    (text.to_owned(), model)
}

impl Model {
    /// Every index at which a match from one of `starts` can end.
    fn ends(&self, subject: &[Character], starts: BTreeSet<usize>, encoding: Encoding) -> BTreeSet<usize> {
        let is_word = |index: usize| subject.get(index).map(|&it| is_letter(it, encoding) || it == 0x5f);
        let each = |step: &dyn Fn(usize) -> Option<usize>| starts.iter().filter_map(|&start| step(start)).collect();
        match self {
            Self::One(test) => each(&|start| test(*subject.get(start)?, encoding).then_some(start + 1)),
            Self::Literal(text) => each(&|start| subject[start..].starts_with(text).then_some(start + text.len())),
            Self::Between(test) => each(&|start| test(is_word(start.wrapping_sub(1)), is_word(start)).then_some(start)),
            Self::Shortest(repeat) => repeat.ends(subject, starts, encoding),
            Self::Both(left, right) => right.ends(subject, left.ends(subject, starts, encoding), encoding),
            Self::Either(left, right) => {
                &left.ends(subject, starts.clone(), encoding) | &right.ends(subject, starts, encoding)
            }
            Self::Repeat(item, least, most) => {
                let mut ends = (0..*least).fold(starts, |starts, _| item.ends(subject, starts, encoding));
                let mut fresh = ends.clone();
                for _ in *least..*most {
                    fresh = &item.ends(subject, fresh, encoding) - &ends;
                    if fresh.is_empty() {
                        break;
                    }
                    ends.extend(&fresh);
                }
                ends
            }
        }
    }

    /// For each character boundary, the longest match that starts there.
    fn matches(&self, subject: &[u8], encoding: Encoding) -> Vec<(usize, Option<Range<usize>>)> {
        let characters: Vec<_> = encoding.characters(subject).collect();
        let offsets: Vec<_> =
            std::iter::successors(Some(0), |&at| (at < subject.len()).then(|| encoding.step(subject, at))).collect();
        let longest = |start| self.ends(&characters, [start].into(), encoding).last().map(|&end| offsets[end]);
        offsets.iter().enumerate().map(|(start, &offset)| (offset, longest(start).map(|end| offset..end))).collect()
    }
}

#[test]
fn every_path_finds_the_leftmost_longest_match() {
    with_ample_stack(|| {
        let mut random = Random::new(9);
        let (mut small, mut literals, mut anchored, mut worded, mut lasts) = (0, 0, 0, 0, 0);
        for _ in 0..6_000 {
            let encoding = random.pick(&[Encoding::Bytes, Encoding::Utf8]);
            let syntax =
                Syntax { encoding, dialect: random.pick(&[Dialect::OPENBSD, Dialect::GAWK]), ignores_case: false };
            let (pattern, model) = generate_whole(&mut random, syntax);
            let regex = Regex::new(pattern.as_bytes(), syntax).unwrap();
            small += usize::from(regex.glushkov().is_some());
            worded += usize::from(regex.glushkov().is_none() && regex.word_glushkov().is_some());
            anchored += usize::from(regex.facts.is_anchored());
            literals += usize::from(regex.prefilter.whole_literal().is_some());
            lasts += usize::from(regex.last_literal.is_some());
            let literal_sets = [false, true].map(|is_whole| regex.literal_sets(b'\n', is_whole));
            for _ in 0..6 {
                let longest = random.pick(&[3, 8, 30, 60]);
                let subject = random.joined(longest, &SUBJECT_PIECES);
                let matches = model.matches(&subject, encoding);
                let skipped = random.below(matches.len()) * random.below(2);
                let (from, mut later) = (matches[skipped].0, matches[skipped..].iter().filter_map(|it| it.1.clone()));
                let context = format!("/{pattern}/ on {} from {from} as {encoding:?}", subject.escape_ascii());
                let expected = later.clone().next();
                assert_eq!(regex.find(&subject, from), expected, "{context}");
                assert_eq!(regex.automaton().search(&subject, from, Goal::LongestMatch), expected, "plainly {context}");
                assert_eq!(regex.automaton().search(&subject, from, Goal::AnyMatch).is_some(), expected.is_some());
                assert_eq!(regex.is_match(&subject), matches.iter().any(|it| it.1.is_some()), "{context}");
                if let Some(found) = expected {
                    for (sets, margin) in literal_sets.iter().zip([b"-", b"\n"]) {
                        let text = [margin, &subject[..], margin].concat();
                        let occurs =
                            |needle: &Needle| (0..text.len()).any(|offset| needle.is_prefix_of(&text[offset..]));
                        assert!(sets.iter().all(|literals| literals.iter().any(occurs)), "literal sets of {context}");
                    }
                    let mut groups = Vec::new();
                    regex.groups(&subject, found.clone(), &mut groups);
                    assert_eq!(groups, regex.automaton().groups(&subject, found.clone()), "groups of {context}");
                    assert!(
                        groups.into_iter().flatten().all(|group| found.start <= group.start && group.end <= found.end)
                    );
                }
                let separator = later.find(|found| !found.is_empty());
                assert_eq!(regex.find_separator(&subject, from), separator, "{context}");
                let mut all = Vec::new();
                let _ = regex.for_each_separator(&[&subject[..], b"ab"].concat(), from..subject.len(), |found| {
                    all.push(found);
                    std::ops::ControlFlow::Continue(())
                });
                let one_by_one = std::iter::successors(separator.clone(), |it| regex.find_separator(&subject, it.end));
                assert!(one_by_one.eq(all), "all the separators of {context}");
                let step = random.pick(&[1, 1, 2, 5, 50]);
                let mut stream = Trickle { whole: &subject, arrived: from, step, is_complete: false };
                stream.extend().unwrap();
                assert_eq!(regex.find_separator_in(&mut stream, from), Ok(separator), "in pieces of {step}: {context}");
            }
        }
        let are_tried = small > 1_000 && anchored > 300 && literals > 100 && worded > 300 && lasts > 50;
        assert!(are_tried, "the fast paths were hardly tried");
    });
}

fn compile(pattern: &str) -> Regex {
    Regex::new(pattern.as_bytes(), Syntax { encoding: Encoding::Utf8, dialect: Dialect::OPENBSD, ignores_case: false })
        .unwrap()
}

#[test]
fn a_complete_separator_is_not_held_back() {
    for (pattern, subject, needed) in [
        ("\r?\n", "a\r\nbbb", 3),
        ("-+\n", "a--\nbbb", 4),
        ("é", "aébbb", 3),
        ("x+", "axxbbb", 4),
        ("ab|abc", "abxx", 3),
    ] {
        let mut stream = Trickle { whole: subject.as_bytes(), arrived: 0, step: 1, is_complete: false };
        assert!(matches!(compile(pattern).find_separator_in(&mut stream, 0), Ok(Some(_))));
        assert_eq!(stream.arrived, needed, "/{pattern}/");
    }
}

#[test]
fn the_end_of_what_has_arrived_is_not_the_end_of_the_input() {
    let mut stream = Trickle { whole: b"abc", arrived: 0, step: 1, is_complete: false };
    assert_eq!(compile("ab$|b").find_separator_in(&mut stream, 0), Ok(Some(1..2)));
}

#[test]
fn large_expressions_and_long_subjects_agree_with_the_automaton() {
    let mut random = Random::new(10);
    let patterns =
        ["[ab].{20}[bc]{3}.{5}a{2}", "a.{61}bc", "a.{62}bc", "^a[^c]{0,70}|[^c]{2,70}$", "a[^c]*cc", "(.b)+cé"];
    for pattern in patterns {
        let regex = compile(pattern);
        for _ in 0..60 {
            let subject = random.joined(300, &SUBJECT_PIECES);
            let expected = regex.automaton().search(&subject, 0, Goal::LongestMatch);
            assert_eq!(regex.is_match(&subject), expected.is_some(), "/{pattern}/ on {}", subject.escape_ascii());
            assert_eq!(regex.find(&subject, 0), expected, "/{pattern}/ on {}", subject.escape_ascii());
        }
    }
}

#[test]
fn a_search_that_wastes_work_still_finds_the_match() {
    let subject = "ab".repeat(5_000) + "-ababc";
    for pattern in ["(ab)*c", "a[ab]*c", "(ab)*c|x{70}", "a[ab]{3,40}c"] {
        assert_eq!(compile(pattern).find(subject.as_bytes(), 0), Some(10_001..10_006));
    }
}
