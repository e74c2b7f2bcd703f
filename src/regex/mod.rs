//! POSIX extended regular expressions, matched leftmost-longest.
//!
//! A search tries a match at each place where one could start. Most expressions are a plain
//! [`sequence`] and need no automaton for that; the others use a lazy DFA. If those attempts waste
//! too much work, the search starts over in the [`automaton`]'s linear way, which is the plain path
//! that all shortcuts must agree with.

mod alphabet;
mod automaton;
mod cache;
mod groups;
mod parse;
mod prefilter;
mod room;
mod sequence;
mod set;
#[cfg(test)]
mod tests;
mod tree;

use std::cell::{OnceCell, RefCell, RefMut};
use std::ops::Range;

pub use automaton::Stream;
pub use cache::Cache;
pub use parse::{Syntax, bracket_length};

use crate::text::Encoding;
use crate::text::byte_set::ByteSet;
use automaton::Automaton;
use prefilter::Prefilter;
use room::Room;
use sequence::Sequence;
use tree::Tree;

/// The outcome of trying to match at one place.
enum Attempt {
    EndsAt(usize),
    /// There is no match here, nor at any place before `resume`. The bytes before `reach` were read.
    Failed {
        reach: usize,
        resume: usize,
    },
}

/// Whether a search needs to know where the match is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Goal {
    AnyMatch,
    LongestMatch,
}

pub struct Regex {
    tree: Tree,
    encoding: Encoding,
    prefilter: Prefilter,
    sequence: Option<Sequence>,
    /// No match has more bytes than this.
    longest: Option<usize>,
    automaton: OnceCell<Box<RefCell<Automaton>>>,
    room: Room,
}

impl Drop for Regex {
    fn drop(&mut self) {
        self.room.run(|| self.tree = Tree::Character(0));
    }
}

impl Regex {
    /// Checks the whole expression now. An automaton is built only when a search needs one.
    pub fn new(pattern: &[u8], syntax: Syntax) -> Result<Self, String> {
        let room = Room::for_pattern(pattern);
        room.run(|| Ok(Self::from_tree(parse::parse(pattern, syntax)?, syntax.encoding, room)))
    }

    fn from_tree(tree: Tree, encoding: Encoding, room: Room) -> Self {
        let (prefilter, sequence) = (Prefilter::new(&tree, encoding), Sequence::new(&tree, encoding));
        let longest = tree.most_characters().and_then(|count| count.checked_mul(4));
        Self { tree, encoding, prefilter, sequence, longest, automaton: OnceCell::new(), room }
    }

    fn automaton(&self) -> RefMut<'_, Automaton> {
        let build = || Box::new(RefCell::new(Automaton::new(&self.tree, self.encoding, self.room)));
        self.automaton.get_or_init(build).borrow_mut()
    }

    #[inline]
    pub fn is_match(&self, subject: &[u8]) -> bool {
        self.search(subject, 0, Goal::AnyMatch).is_some()
    }

    /// The first match at or after the character boundary `from`. `^` still means offset 0.
    #[inline]
    pub fn find(&self, subject: &[u8], from: usize) -> Option<Range<usize>> {
        self.search(subject, from, Goal::LongestMatch)
    }

    /// The first match that is not empty, which is what separates fields and records.
    pub fn find_separator(&self, subject: &[u8], mut from: usize) -> Option<Range<usize>> {
        while from < subject.len() {
            let found = self.find(subject, from)?;
            if !found.is_empty() {
                return Some(found);
            }
            from = self.encoding.step(subject, found.end);
        }
        None
    }

    /// As `find_separator`, reading only as much of `stream` as it takes to be sure of the match.
    pub fn find_separator_in<S: Stream>(
        &self,
        stream: &mut S,
        mut from: usize,
    ) -> Result<Option<Range<usize>>, S::Error> {
        if let Some(longest) = self.longest
            && let Some(found) = self.find_separator(stream.bytes(), from)
            && found.start.saturating_add(longest) < stream.bytes().len().saturating_sub(4)
        {
            return Ok(Some(found));
        }
        loop {
            match self.automaton().find(stream, from)? {
                Some(found) if found.is_empty() && found.end == stream.bytes().len() => {
                    if !stream.extend()? {
                        return Ok(None);
                    }
                }
                Some(found) if found.is_empty() => from = self.encoding.step(stream.bytes(), found.end),
                found => return Ok(found),
            }
        }
    }

    /// The whole of the match `found`, and then what each parenthesised group matched within it.
    pub fn groups(&self, subject: &[u8], found: Range<usize>) -> Vec<Option<Range<usize>>> {
        self.automaton().groups(subject, found)
    }

    /// If the expression is one byte of a set: that set, and whether a whole run of them matches.
    pub fn as_byte_set(&self) -> Option<(&ByteSet, bool)> {
        self.sequence.as_ref().filter(|_| !self.prefilter.is_anchored())?.as_byte_set()
    }

    fn search(&self, subject: &[u8], from: usize, goal: Goal) -> Option<Range<usize>> {
        if let Some(literal) = self.prefilter.whole_literal() {
            let start = from + literal.find(&subject[from..])?;
            return Some(start..start + literal.needle().len());
        }
        if !self.prefilter.may_match(subject, from) {
            return None;
        }
        let (mut start, mut wasted) = (from, 0);
        loop {
            start = self.prefilter.next_start(subject, start)?;
            let attempt = match &self.sequence {
                Some(sequence) => sequence.attempt(subject, start),
                None => self.automaton().attempt(subject, start, goal),
            };
            let (reach, resume) = match attempt {
                Attempt::EndsAt(end) => return Some(start..end),
                Attempt::Failed { reach, resume } => (reach, resume),
            };
            wasted += reach - start;
            start = resume.max(self.encoding.step(subject, start));
            if start > subject.len() || self.prefilter.is_anchored() {
                return None;
            }
            if wasted > 4 * (start - from) + 128 {
                return self.automaton().search(subject, start, goal);
            }
        }
    }
}
