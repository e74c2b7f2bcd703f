//! Tests shortest repeats against a reference matcher that lists every path through the expression.

use std::collections::{BTreeMap, BTreeSet};

use super::{Model, SUBJECT_PIECES, generate_whole};
use crate::dialect::Dialect;
use crate::regex::agreement::Trickle;
use crate::regex::{Regex, Syntax};
use crate::sys::stack::with_ample_stack;
use crate::testing::Random;
use crate::text::{Character, Encoding};

/// What matters of one way to match. The order of the fields puts the best path to each end first.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Path {
    end: usize,
    /// The characters that each shortest repeat has taken.
    lengths: Vec<usize>,
    avoids_shortest: bool,
    /// How many characters lie in any shortest repeat.
    total: usize,
}

struct Reference<'a> {
    subject: Vec<Character>,
    encoding: Encoding,
    shortest_repeats: Vec<&'a Model>,
}

fn list_shortest<'a>(model: &'a Model, list: &mut Vec<&'a Model>) {
    match model {
        Model::Shortest(repeat) => {
            list.push(model);
            list_shortest(repeat, list);
        }
        Model::Repeat(item, ..) => list_shortest(item, list),
        Model::Both(left, right) | Model::Either(left, right) => {
            list_shortest(left, list);
            list_shortest(right, list);
        }
        _ => {}
    }
}

impl Reference<'_> {
    /// Every way in which `model` can continue `path`.
    fn paths(&self, model: &Model, path: &Path) -> BTreeSet<Path> {
        let continued = |model, paths: &BTreeSet<Path>| -> BTreeSet<Path> {
            paths.iter().flat_map(|path| self.paths(model, path)).collect()
        };
        match model {
            Model::Both(left, right) => continued(right, &self.paths(left, path)),
            Model::Either(left, right) => &self.paths(left, path) | &self.paths(right, path),
            Model::Repeat(item, least, most) => {
                let mut paths = (0..*least).fold([path.clone()].into(), |paths, _| continued(item, &paths));
                let mut fresh = paths.clone();
                for _ in *least..*most {
                    fresh = &continued(item, &fresh) - &paths;
                    paths.extend(fresh.iter().cloned());
                }
                paths
            }
            Model::Shortest(repeat) => {
                let number = self.shortest_repeats.iter().position(|&it| std::ptr::eq(it, model)).unwrap();
                let counted = |mut longer: Path| {
                    longer.lengths[number] += longer.end - path.end;
                    Path { total: path.total + longer.end - path.end, avoids_shortest: false, ..longer }
                };
                self.paths(repeat, path).into_iter().map(counted).collect()
            }
            _ => {
                let ends = model.ends(&self.subject, [path.end].into(), self.encoding);
                ends.into_iter().map(|end| Path { end, ..path.clone() }).collect()
            }
        }
    }

    fn end_of_match(&self, model: &Model, start: usize) -> Option<usize> {
        let empty = Path { end: start, lengths: vec![0; self.shortest_repeats.len()], avoids_shortest: true, total: 0 };
        let mut best_paths = BTreeMap::new();
        for path in self.paths(model, &empty) {
            best_paths.entry((path.end, path.avoids_shortest)).or_insert(path);
        }
        let (mut end, mut limit) = (None, usize::MAX);
        for path in best_paths.into_values() {
            if path.total <= limit {
                end = Some(path.end);
                limit = if path.avoids_shortest { limit } else { path.total };
            }
        }
        end
    }
}

#[test]
fn shortest_repeats_take_the_least() {
    with_ample_stack(|| {
        let mut random = Random::new(11);
        let mut shortened = 0;
        for _ in 0..4_000 {
            let encoding = random.pick(&[Encoding::Bytes, Encoding::Utf8]);
            let dialect = random.pick(&[Dialect::POSIX, Dialect::GAWK_5_4]);
            let syntax = Syntax { encoding, dialect, ignores_case: false };
            let (pattern, model) = generate_whole(&mut random, syntax);
            let regex = Regex::new(pattern.as_bytes(), syntax).unwrap();
            let mut shortest_repeats = Vec::new();
            list_shortest(&model, &mut shortest_repeats);
            let mut reference = Reference { subject: Vec::new(), encoding, shortest_repeats };
            for _ in 0..4 {
                let subject = random.joined(9, &SUBJECT_PIECES);
                reference.subject = encoding.characters(&subject).collect();
                let longest = model.matches(&subject, encoding);
                let mut expected = None;
                for (start, (from, longest_here)) in longest.iter().enumerate().rev() {
                    let here = reference.end_of_match(&model, start).map(|end| *from..longest[end].0);
                    shortened += usize::from(here != *longest_here);
                    expected = here.or(expected);
                    let context = format!("/{pattern}/ on {} from {from} as {encoding:?}", subject.escape_ascii());
                    assert_eq!(regex.find(&subject, *from), expected, "{context}");
                }
                regex.assert_agreement(&subject);
            }
        }
        assert!(shortened > 2_000, "the shortest repeats hardly mattered");
    });
}

#[test]
fn an_empty_match_before_half_a_character_does_not_split_it() {
    let syntax = Syntax { encoding: Encoding::Utf8, dialect: Dialect::POSIX, ignores_case: false };
    Regex::new(b"([^a]|^){2,}?", syntax).unwrap().assert_agreement("€baa↬€b".as_bytes());
}

#[test]
fn nothing_after_the_shortest_match_is_read() {
    let syntax = Syntax { encoding: Encoding::Utf8, dialect: Dialect::POSIX, ignores_case: false };
    for (pattern, subject, needed) in [("<.*?>", "a<b>c>d", 4), ("x+?", "axxx", 2), ("(<.+?>)+", "<a><b><c>", 4)] {
        let mut stream = Trickle { whole: subject.as_bytes(), arrived: 0, step: 1, is_complete: false };
        let regex = Regex::new(pattern.as_bytes(), syntax).unwrap();
        assert!(matches!(regex.find_separator_in(&mut stream, 0), Ok(Some(_))));
        assert_eq!(stream.arrived, needed, "/{pattern}/");
    }
}
