//! Expressions that match without an automaton, such as `^[ \t]+`, `/[0-9]+ HTTP` and `, *$`.
//!
//! A sequence is literals and repeated sets, one after another, where a repeat of varying length
//! shares no character with what may come next. Taking as many as possible is then the only way to
//! go on, so one pass finds the longest match. It costs next to nothing to compile.

use super::Attempt;
use super::set::CharacterSet;
use super::tree::{Assertion, Tree};
use crate::text::byte_set::ByteSet;
use crate::text::{Encoding, utf8};

/// Beyond this, checking that the steps do not overlap costs more than an automaton.
const MOST_STEPS: usize = 32;

pub struct Sequence {
    steps: Vec<Step>,
    must_reach_end: bool,
}

enum Step {
    Literal(Vec<u8>),
    Run(Box<Run>),
}

/// From `least` to `most` characters of a set.
struct Run {
    bytes: ByteSet,
    /// The set, if it has members that `bytes` cannot show.
    wide: Option<CharacterSet>,
    least: usize,
    most: usize,
}

impl Sequence {
    /// A leading `^` is left to the prefilter.
    pub fn new(tree: &Tree, encoding: Encoding) -> Option<Self> {
        let mut items = &tree.items()[..];
        if let [Tree::Assertion(Assertion::Start), rest @ ..] = items {
            items = rest;
        }
        let must_reach_end = matches!(items.last(), Some(Tree::Assertion(Assertion::End)));
        let mut steps = Vec::new();
        for item in &items[..items.len() - usize::from(must_reach_end)] {
            match (item, steps.last_mut()) {
                (Tree::Character(character), Some(Step::Literal(bytes))) => encoding.encode(*character, bytes),
                (Tree::Character(character), _) => {
                    let mut bytes = Vec::new();
                    encoding.encode(*character, &mut bytes);
                    steps.push(Step::Literal(bytes));
                }
                (Tree::Repeat { item, least, most }, _) => {
                    let [item] = item.items()[..] else { return None };
                    steps.push(Step::run(item, *least as usize, most.map_or(usize::MAX, |it| it as usize), encoding)?);
                }
                _ => steps.push(Step::run(item, 1, 1, encoding)?),
            }
            if steps.len() > MOST_STEPS {
                return None;
            }
        }
        is_deterministic(&steps).then_some(Self { steps, must_reach_end })
    }

    pub fn as_byte_set(&self) -> Option<(&ByteSet, bool)> {
        let [Step::Run(run)] = &self.steps[..] else { return None };
        let is_plain = run.wide.is_none() && run.least == 1 && !self.must_reach_end;
        (is_plain && matches!(run.most, 1 | usize::MAX)).then_some((&run.bytes, run.most > 1))
    }

    #[inline(always)]
    pub fn attempt(&self, subject: &[u8], start: usize) -> Attempt {
        let (mut end, mut resume) = (start, start);
        for (index, step) in self.steps.iter().enumerate() {
            let is_matched = match step {
                Step::Literal(literal) => {
                    let same = literal.iter().zip(&subject[end..]).take_while(|(left, right)| left == right).count();
                    end += same;
                    same == literal.len()
                }
                Step::Run(run) => {
                    let count = run.advance(subject, &mut end);
                    // A later start within a first run that ended by itself would fail in the same way.
                    if index == 0 && count < run.most {
                        resume = end;
                    }
                    count >= run.least
                }
            };
            if !is_matched {
                return Attempt::Failed { reach: end, resume };
            }
        }
        if self.must_reach_end && end < subject.len() {
            return Attempt::Failed { reach: end, resume };
        }
        Attempt::EndsAt(end)
    }
}

impl Step {
    fn run(item: &Tree, least: usize, most: usize, encoding: Encoding) -> Option<Self> {
        let set = match item {
            Tree::Character(character) => &CharacterSet::of(*character),
            Tree::Set(set) => set,
            _ => return None,
        };
        let wide = set.is_wide(encoding).then(|| set.clone());
        Some(Self::Run(Box::new(Run { bytes: ByteSet::new(set.single_bytes(encoding)), wide, least, most })))
    }
}

impl Run {
    fn may_start_with(&self, byte: u8) -> bool {
        self.bytes.contains(byte) || (self.wide.is_some() && !byte.is_ascii())
    }

    /// Moves `end` over as many members as are allowed, and returns how many that was.
    #[inline(always)]
    fn advance(&self, subject: &[u8], end: &mut usize) -> usize {
        let mut count = 0;
        loop {
            let allowed = subject[*end..].iter().take(self.most - count);
            let length = allowed.take_while(|&&byte| self.bytes.contains(byte)).count();
            *end += length;
            count += length;
            match (&self.wide, &subject[*end..]) {
                (Some(set), rest @ [0x80..=0xff, ..]) if count < self.most => match utf8::decode(rest) {
                    (character, length) if set.contains(character, Encoding::Utf8) => *end += length,
                    _ => return count,
                },
                _ => return count,
            }
            count += 1;
        }
    }
}

fn is_deterministic(steps: &[Step]) -> bool {
    steps.iter().enumerate().all(|(index, step)| {
        let Step::Run(run) = step else { return true };
        if run.least == run.most {
            return true;
        }
        for next in &steps[index + 1..] {
            match next {
                Step::Literal(literal) => return !run.may_start_with(literal[0]),
                Step::Run(next) if (0..=255).any(|byte| run.may_start_with(byte) && next.may_start_with(byte)) => {
                    return false;
                }
                Step::Run(next) if next.least > 0 => break,
                Step::Run(_) => {}
            }
        }
        true
    })
}
