//! What the parenthesised groups matched, within a match whose extent is already known.

use std::ops::Range;

use regex_automata::nfa::thompson::backtrack::{self, BoundedBacktracker};
use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_automata::nfa::thompson::{self, NFA};
use regex_automata::util::captures::Captures;
use regex_automata::{Anchored, Input};
use regex_syntax::hir::{Hir, Look};

use super::alphabet::Alphabet;
use super::room::Room;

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
        room: Room,
        subject: &[u8],
        found: Range<usize>,
    ) -> Vec<Option<Range<usize>>> {
        let unit = alphabet.unit();
        let is_at_end = found.end == subject.len();
        let first = if found.start == 0 { 0 } else { found.start - unit.decode_last(&subject[..found.start]).1 };
        let last = if is_at_end { found.end } else { unit.step(subject, found.end) };
        self.spell(alphabet, subject, first..last);
        let engine = if is_at_end { &mut self.at_end } else { &mut self.before_end };
        let engine = engine.get_or_insert_with(|| {
            let following = if is_at_end { Hir::empty() } else { alphabet.any() };
            room.run(|| Engine::new(&Hir::concat(vec![expression.clone(), following, Hir::look(Look::End)])))
        });
        let start = self.origins.partition_point(|&origin| origin < found.start);
        let captures = engine.run(Input::new(&self.spelt).range(start..).anchored(Anchored::Yes));
        let mut groups = Vec::with_capacity(captures.group_len());
        groups.push(Some(found));
        for group in captures.iter().skip(1) {
            groups.push(group.map(|span| self.origins[span.start]..self.origins[span.end]));
        }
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

    fn run(&mut self, input: Input) -> &Captures {
        // The backtracker is the faster, but refuses a match too long for its memory.
        if self.backtracker.try_search(&mut self.cache, &input, &mut self.captures).is_err() {
            let machine = PikeVM::new_from_nfa(self.backtracker.get_nfa().clone()).expect(WITHIN_LIMITS);
            machine.search(&mut machine.create_cache(), &input, &mut self.captures);
        }
        &self.captures
    }
}
