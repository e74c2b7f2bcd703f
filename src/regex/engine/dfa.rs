//! Searching in linear time with the lazy DFAs of `regex-automata`.
//!
//! That crate prefers the first alternative and POSIX the longest, but both agree on where the
//! leftmost match starts. So three passes find it: forwards to the end of some leftmost match,
//! backwards to its start, and forwards again for the longest match from there.
//!
//! The DFAs are stepped here, not by the crate's search routines, because they read an
//! [`Alphabet`] and because the search for a record separator must pause for more input.

use std::convert::Infallible;
use std::ops::Range;

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::look::Look;
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};
use regex_syntax::hir::{Hir, Repetition};

use super::alphabet::Alphabet;
use super::captures::GroupFinder;
use crate::regex::stack::StackBudget;
use crate::regex::tree::Tree;
use crate::regex::{Attempt, Goal};
use crate::text::{Encoding, multibyte, utf8};

/// A subject that may still grow at its end.
pub trait Stream {
    type Error;

    fn bytes(&self) -> &[u8];

    fn is_complete(&self) -> bool;

    /// Waits for more bytes. It returns false, and the stream is complete, if there are none.
    fn extend(&mut self) -> Result<bool, Self::Error>;
}

impl Stream for &[u8] {
    type Error = Infallible;

    fn bytes(&self) -> &[u8] {
        self
    }

    fn is_complete(&self) -> bool {
        true
    }

    fn extend(&mut self) -> Result<bool, Infallible> {
        Ok(false)
    }
}

pub struct Automaton {
    alphabet: Alphabet,
    encoding: Encoding,
    expression: Hir,
    leftmost: Option<LazyDfa>,
    backwards: Option<LazyDfa>,
    longest: Option<LazyDfa>,
    group_finder: GroupFinder,
    stack: StackBudget,
}

impl Automaton {
    pub fn new(tree: &Tree, encoding: Encoding, stack: StackBudget) -> Self {
        let alphabet = stack.run(|| Alphabet::new(tree, encoding));
        let expression = stack.run(|| alphabet.translate(tree));
        let group_finder = GroupFinder::default();
        Self { alphabet, encoding, expression, leftmost: None, backwards: None, longest: None, group_finder, stack }
    }

    fn longest(&mut self) -> Walker<'_> {
        let build = || LazyDfa::new(&self.expression, MatchKind::All, false);
        let lazy_dfa = self.longest.get_or_insert_with(|| self.stack.run(build));
        Walker { lazy_dfa, alphabet: &self.alphabet, encoding: self.encoding }
    }

    fn leftmost(&mut self) -> Walker<'_> {
        let build = || {
            let skipped = Repetition { min: 0, max: None, greedy: false, sub: Box::new(self.alphabet.any()) };
            let expression = Hir::concat(vec![Hir::repetition(skipped), self.expression.clone()]);
            LazyDfa::new(&expression, MatchKind::LeftmostFirst, false)
        };
        let lazy_dfa = self.leftmost.get_or_insert_with(|| self.stack.run(build));
        Walker { lazy_dfa, alphabet: &self.alphabet, encoding: self.encoding }
    }

    fn backwards(&mut self) -> Walker<'_> {
        let build = || LazyDfa::new(&self.expression, MatchKind::All, true);
        let lazy_dfa = self.backwards.get_or_insert_with(|| self.stack.run(build));
        Walker { lazy_dfa, alphabet: &self.alphabet, encoding: self.encoding }
    }

    pub fn attempt(&mut self, subject: &[u8], start: usize, goal: Goal) -> Attempt {
        let Ok(walk) = self.longest().forwards(&mut &*subject, start, goal);
        Attempt { end: walk.end, reach: walk.offset, resume: start }
    }

    /// The earliest offset, from `from` on, at which a match starts that reaches the end of the subject.
    pub fn start_of_suffix(&mut self, subject: &[u8], from: usize) -> Option<usize> {
        self.backwards().back_to_start(subject, from..subject.len())
    }

    pub fn search(&mut self, mut subject: &[u8], from: usize, goal: Goal) -> Option<Range<usize>> {
        let Ok(found) = match goal {
            Goal::AnyMatch => self.leftmost().forwards(&mut subject, from, goal).map(|walk| Some(from..walk.end?)),
            Goal::LongestMatch => self.find(&mut subject, from),
        };
        found
    }

    pub fn find<S: Stream>(&mut self, stream: &mut S, from: usize) -> Result<Option<Range<usize>>, S::Error> {
        let Some(some_end) = self.leftmost().forwards(stream, from, Goal::LongestMatch)?.end else { return Ok(None) };
        let start = self.backwards().back_to_start(stream.bytes(), from..some_end).unwrap_or(some_end);
        Ok(self.longest().forwards(stream, start, Goal::LongestMatch)?.end.map(|end| start..end))
    }

    pub fn groups(&mut self, subject: &[u8], found: Range<usize>) -> Vec<Option<Range<usize>>> {
        self.group_finder.find(&self.expression, &self.alphabet, self.stack, subject, found)
    }
}

const NEVER_GIVES_UP: &str = "no limit is set on clearing the cache, and the parser bounds the size";

/// A lazy DFA. Its state shows a match one byte late, once it has seen what follows.
#[derive(Clone)]
struct LazyDfa {
    dfa: DFA,
    cache: Cache,
    /// The cached start state, with its key: the byte before the start, and how often the cache had been cleared.
    last_start: Option<(Option<u8>, usize, LazyStateID)>,
}

impl LazyDfa {
    #[cold]
    fn new(expression: &Hir, kind: MatchKind, is_reversed: bool) -> Self {
        let nfa = thompson::Config::new().utf8(false).which_captures(WhichCaptures::None).reverse(is_reversed);
        let nfa = thompson::Compiler::new().configure(nfa).build_from_hir(expression).expect(NEVER_GIVES_UP);
        // A large expression has large states, and its cache must hold more than a few of them.
        let capacity = (2 << 20) + 4 * nfa.memory_usage();
        let config = DFA::config().match_kind(kind).cache_capacity(capacity).skip_cache_capacity_check(true);
        let dfa = DFA::builder().configure(config).build_from_nfa(nfa).expect(NEVER_GIVES_UP);
        Self { cache: dfa.create_cache(), dfa, last_start: None }
    }

    #[inline(always)]
    fn start(&mut self, behind: Option<u8>) -> LazyStateID {
        // The assertions see no more of the byte than whether it belongs to a word.
        let behind = behind.map(|byte| if byte.is_ascii_alphanumeric() || byte == b'_' { b'_' } else { b' ' });
        if let Some((known, clear_count, state)) = self.last_start
            && (known, clear_count) == (behind, self.cache.clear_count())
        {
            return state;
        }
        let config = start::Config::new().anchored(Anchored::Yes).look_behind(behind);
        let state = self.dfa.start_state(&mut self.cache, &config).expect(NEVER_GIVES_UP);
        self.last_start = Some((behind, self.cache.clear_count(), state));
        state
    }

    /// The state after `byte`. Every earlier state may now be invalid.
    #[inline(always)]
    fn step(&mut self, state: LazyStateID, byte: u8) -> LazyStateID {
        self.dfa.next_state(&mut self.cache, state, byte).expect(NEVER_GIVES_UP)
    }

    /// The state after `byte`, or after the end of the subject.
    #[inline]
    fn step_or_end(&mut self, state: LazyStateID, byte: Option<u8>) -> LazyStateID {
        match byte {
            Some(byte) => self.step(state, byte),
            None => self.dfa.next_eoi_state(&mut self.cache, state).expect(NEVER_GIVES_UP),
        }
    }

    /// Whether the outcome of a walk that has come to `state` is the same whatever follows.
    fn is_settled(&self, state: LazyStateID) -> bool {
        // Some match may end here whatever follows, and yet where it starts depends on that, as in `ab$|b`.
        let assertions = self.dfa.get_nfa().look_set_any();
        if assertions.contains(Look::End) || assertions.contains_word() {
            return false;
        }
        // Stepping may clear the cache, so it is tried on a copy, and gives up if that happens.
        let mut trial = self.clone();
        let mut step = |state, byte| {
            let next = trial.step_or_end(state, byte);
            (trial.cache.clear_count() == self.cache.clear_count()).then_some(next)
        };
        let inputs: Vec<_> = self.dfa.byte_classes().representatives(..).map(|unit| unit.as_u8()).collect();
        let Some(at_end) = step(state, None) else { return false };
        inputs.iter().filter(|byte| byte.is_some()).all(|&byte| {
            step(state, byte).is_some_and(|next| {
                next.is_match() == at_end.is_match()
                    && inputs.iter().all(|&byte| step(next, byte).is_some_and(|after| after.is_dead()))
            })
        })
    }
}

/// How far a walk has come, and where the last match that it saw ends.
struct Walk {
    state: LazyStateID,
    offset: usize,
    end: Option<usize>,
}

struct Walker<'a> {
    lazy_dfa: &'a mut LazyDfa,
    alphabet: &'a Alphabet,
    encoding: Encoding,
}

impl Walker<'_> {
    #[inline(always)]
    fn forwards<S: Stream>(&mut self, stream: &mut S, start: usize, goal: Goal) -> Result<Walk, S::Error> {
        let behind = self.last_byte_spelt(&stream.bytes()[..start]);
        let mut walk = Walk { state: self.lazy_dfa.start(behind), offset: start, end: None };
        loop {
            let is_whole = stream.is_complete() || self.encoding != Encoding::Utf8;
            let bytes = if is_whole { stream.bytes() } else { utf8::without_unfinished(stream.bytes()) };
            if self.advance(&mut walk, bytes, stream.is_complete(), goal) {
                return Ok(walk);
            }
            if stream.is_complete() || self.lazy_dfa.is_settled(walk.state) {
                if self.lazy_dfa.step_or_end(walk.state, None).is_match() {
                    walk.end = Some(walk.offset);
                }
                return Ok(walk);
            }
            stream.extend()?;
        }
    }

    /// Walks on through `bytes`, and says whether the walk was over before their end.
    #[inline(always)]
    fn advance(&mut self, walk: &mut Walk, bytes: &[u8], is_complete: bool, goal: Goal) -> bool {
        while let Some(&byte) = bytes.get(walk.offset) {
            let (is_match, length) = if self.alphabet.stands_for_itself(byte) {
                walk.state = self.lazy_dfa.step(walk.state, byte);
                if !walk.state.is_tagged() {
                    walk.offset += 1;
                    continue;
                }
                (walk.state.is_match(), 1)
            } else {
                let rest = &bytes[walk.offset..];
                if self.encoding == Encoding::Multibyte && !is_complete && multibyte::is_unfinished(rest) {
                    return false;
                }
                let (character, length) = self.encoding.decode(rest);
                (self.feed(&mut walk.state, self.alphabet.spell(character).bytes().iter()), length)
            };
            if is_match {
                walk.end = Some(walk.offset);
            }
            if walk.state.is_dead() || (is_match && goal == Goal::AnyMatch) {
                return true;
            }
            walk.offset += length;
        }
        false
    }

    /// Steps over one character, and says whether a match ended just before it.
    fn feed<'b>(&mut self, state: &mut LazyStateID, spelling: impl Iterator<Item = &'b u8>) -> bool {
        let mut is_match = None;
        for &byte in spelling {
            *state = self.lazy_dfa.step(*state, byte);
            is_match.get_or_insert(state.is_match());
        }
        is_match == Some(true)
    }

    /// The earliest offset in `range` from which a match reaches its end.
    fn back_to_start(&mut self, subject: &[u8], range: Range<usize>) -> Option<usize> {
        let (unit, after) = (self.alphabet.unit(), &subject[range.end..]);
        let behind = (!after.is_empty()).then(|| self.alphabet.spell(unit.decode(after).0).bytes()[0]);
        let mut state = self.lazy_dfa.start(behind);
        let (mut offset, mut start) = (range.end, None);
        let mut backwards = multibyte::Backwards::default();
        while offset > range.start && !state.is_dead() {
            let (character, length) = match unit {
                Encoding::Multibyte => backwards.decode_last(&subject[range.start..offset]),
                _ => unit.decode_last(&subject[..offset]),
            };
            if self.feed(&mut state, self.alphabet.spell(character).bytes().iter().rev()) {
                start = Some(offset);
            }
            offset -= length;
        }
        let before = self.last_byte_spelt(&subject[..offset]);
        if self.lazy_dfa.step_or_end(state, before).is_match() { Some(offset) } else { start }
    }

    #[inline]
    fn last_byte_spelt(&self, bytes: &[u8]) -> Option<u8> {
        match *bytes.last()? {
            byte if self.alphabet.stands_for_itself(byte) => Some(byte),
            // Only word boundaries ask which byte it is, and no dialect has both those and trail bytes.
            _ if self.encoding == Encoding::Multibyte => Some(b' '),
            _ => self.alphabet.spell(self.encoding.decode_last(bytes).0).bytes().last().copied(),
        }
    }
}
