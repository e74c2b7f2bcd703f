//! What the parenthesised groups matched, within a match whose extent is already known.

use std::ops::Range;

use regex_automata::nfa::thompson::backtrack::{self, BoundedBacktracker};
use regex_automata::nfa::thompson::{self, NFA};
use regex_automata::util::captures::Captures;
use regex_automata::{Anchored, Input};
use regex_syntax::hir::{Hir, Look};

use super::alphabet::Alphabet;
use super::pike;
use crate::regex::Groups;
use crate::regex::stack::StackBudget;

const WITHIN_LIMITS: &str = "the parser bounds the size of the expression";

/// The engines are shown the match with one character on either side, for the assertions to look
/// at, and must reach the end of that. A match at the end of its subject has no character after it.
#[derive(Default)]
pub struct GroupFinder {
    at_end: Option<Engine>,
    before_end: Option<Engine>,
    spelt: Vec<u8>,
    /// For each offset in `spelt` at which a character starts, its offset in the subject.
    origins: Vec<usize>,
}

impl GroupFinder {
    pub fn find(
        &mut self,
        expression: &Hir,
        alphabet: &Alphabet,
        stack: StackBudget,
        subject: &[u8],
        found: Range<usize>,
    ) -> Groups {
        let unit = alphabet.unit();
        let is_at_end = found.end == subject.len();
        let first = if found.start == 0 { 0 } else { found.start - unit.decode_last(&subject[..found.start]).1 };
        let last = if is_at_end { found.end } else { unit.step(subject, found.end) };
        self.spell(alphabet, subject, first..last);
        let engine = if is_at_end { &mut self.at_end } else { &mut self.before_end };
        let engine = engine.get_or_insert_with(|| {
            let following = if is_at_end { Hir::empty() } else { alphabet.any() };
            stack.run(|| Engine::new(&Hir::concat(vec![expression.clone(), following, Hir::look(Look::End)])))
        });
        let start = self.origins.partition_point(|&origin| origin < found.start);
        let mut groups = engine.run(&self.spelt, start);
        for group in groups.iter_mut().flatten() {
            *group = self.origins[group.start]..self.origins[group.end];
        }
        groups[0] = Some(found);
        groups
    }

    fn spell(&mut self, alphabet: &Alphabet, subject: &[u8], range: Range<usize>) {
        self.spelt.clear();
        self.origins.clear();
        let mut offset = range.start;
        while offset < range.end {
            let (character, length) = alphabet.unit().decode(&subject[offset..]);
            for &byte in alphabet.spell(character).bytes() {
                self.spelt.push(byte);
                self.origins.push(offset);
            }
            offset += length;
        }
        self.origins.push(offset);
    }
}

struct Engine {
    backtracker: BoundedBacktracker,
    cache: backtrack::Cache,
    captures: Captures,
}

impl Engine {
    fn new(expression: &Hir) -> Self {
        let config = thompson::Config::new().utf8(false);
        let nfa: NFA = thompson::Compiler::new().configure(config).build_from_hir(expression).expect(WITHIN_LIMITS);
        let backtracker = BoundedBacktracker::new_from_nfa(nfa).expect(WITHIN_LIMITS);
        Self { cache: backtracker.create_cache(), captures: backtracker.create_captures(), backtracker }
    }

    /// The groups of the match from `start` to the end of `spelt`.
    fn run(&mut self, spelt: &[u8], start: usize) -> Groups {
        let input = Input::new(spelt).range(start..).anchored(Anchored::Yes);
        // The backtracker is the faster, but refuses a match too long for its memory.
        if self.backtracker.try_search(&mut self.cache, &input, &mut self.captures).is_err() {
            return pike::find_groups(self.backtracker.get_nfa(), spelt, start);
        }
        let span = |number| self.captures.get_group(number).map(|span| span.range());
        (0..self.captures.group_len()).map(span).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sys::stack::with_ample_stack;
    use crate::testing::Random;

    #[test]
    fn the_pike_vm_finds_the_groups_that_the_backtracker_does() {
        const PARTS: [&str; 8] =
            ["(a*)", "(a|ab|b)?", "((a)|(b)| )*", "(b?)+", "(\\b|a)?", "(a?){2}", "(|b)", "( (a))?"];
        with_ample_stack(|| {
            let mut random = Random::new(1);
            for _ in 0..300 {
                let parts: String = (0..random.below(40)).map(|_| random.pick(&PARTS)).collect();
                let mut engine = Engine::new(&regex_syntax::parse(&format!("(?-u){parts}([ab ]*)$")).unwrap());
                for _ in 0..10 {
                    let subject = random.text(20, b"aab ");
                    let start = random.below(subject.len() + 1);
                    let groups = pike::find_groups(engine.backtracker.get_nfa(), &subject, start);
                    assert_eq!(groups, engine.run(&subject, start), "/{parts}/ on {}", subject.escape_ascii());
                }
            }
        });
    }
}
