//! POSIX extended regular expressions, matched leftmost-longest.
//!
//! The [`Facts`] of an expression say where a match can be: at the start, at the end, or wherever the
//! [`Prefilter`] finds its first bytes. A search attempts a match at each such place, with the
//! [`Glushkov`] automaton for a small expression and with a lazy DFA for any other. If those attempts waste too
//! much work, it starts over with the linear search of [`Automaton`], which is the plain path that all
//! the fast paths must agree with. This file has [`Regex`], which makes those choices.
//!
//! Those engines also tell whether an expression with a shortest repeat, such as `.*?`, matches. Only
//! [`ShortestMatcher`] tells where.
//!
//! | Submodule | Job |
//! | --- | --- |
//! | `agreement` | For tests and fuzzing, a check that the engines agree |
//! | `separator` | The searches for `FS` and `RS` |
//! | `cache` | The compiled forms of the expressions that a program builds as strings |
//! | `warnings` | What a valid expression is warned of |
//! | `parse` | Text to a tree, within the limits on size |
//! | `engine` | The matchers |
//! | `literal` | What is known of every match before searching, and the prefilters made of that |
//! | `stack` | How much stack the recursive passes over an expression need |
//! | `tree` | The parsed form |
//! | `set` | Bracket expressions and named classes |
//! | `equivalence` | The members of `[=e=]` |

#[cfg(any(test, fuzzing))]
mod agreement;
mod cache;
mod engine;
mod equivalence;
mod literal;
mod parse;
mod separator;
mod set;
mod stack;
#[cfg(test)]
mod tests;
mod tree;
mod warnings;

use std::cell::{Cell, OnceCell, RefCell, RefMut};
use std::ops::Range;
use std::rc::Rc;

pub use cache::{Cache, Warn};
pub use engine::dfa::Stream;
pub use literal::facts::OneSet;
pub use literal::needles::{LiteralSet, Needle};
pub use parse::{Syntax, bracket_length};

use crate::text::Encoding;
use crate::text::byte_set::Members;
use crate::text::literal::Literal;
use crate::value::Text;
use engine::backtrack::Backtracker;
use engine::dfa::Automaton;
use engine::glushkov::{Glushkov, WordGlushkov};
use engine::shortest::ShortestMatcher;
use literal::facts::Facts;
use literal::last::LastLiteral;
use literal::prefilter::Prefilter;
use literal::short::ShortLiteral;
use stack::StackBudget;
use tree::Tree;

/// How many bytes [`WordGlushkov`] reads before a DFA replaces it. A DFA is faster, but must read about this many to
/// make up for being built.
const WORD_BUDGET: usize = 16 << 10;

/// A whole match, and then what each parenthesised group matched within it.
pub type Groups = Vec<Option<Range<usize>>>;

/// The outcome of trying to match at one place.
struct Attempt {
    end: Option<usize>,
    /// No character beyond the one at this offset was read.
    reach: usize,
    /// If there is no match here, there is none at any place before this either.
    resume: usize,
}

/// Whether a search needs to know where the match is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Goal {
    AnyMatch,
    LongestMatch,
}

pub struct Regex {
    /// The tree is many times as large, so it is parsed again for each engine that a search comes to need.
    pattern: Box<[u8]>,
    syntax: Syntax,
    stack: StackBudget,
    facts: Facts,
    has_shortest_repeat: bool,
    /// The expression is not anchored, and has no shortest repeat or `last_literal`. One field, so that the usual search
    /// makes one test.
    is_searched_throughout: bool,
    /// The first bytes of the subjects that may have a match at offset 0.
    first_bytes: Members,
    /// The first bytes of the subjects that may have a match anywhere.
    admitted: Members,
    prefilter: Prefilter,
    short_literal: Option<Box<ShortLiteral>>,
    last_literal: Option<Box<LastLiteral>>,
    one_set: Option<Box<OneSet>>,
    literal: Option<Rc<Literal>>,
    glushkov: OnceCell<Option<Box<Glushkov>>>,
    /// Built only if there is no `glushkov`.
    word_glushkov: OnceCell<Option<Box<WordGlushkov>>>,
    /// How many more bytes `word_glushkov` may read before the automaton takes over.
    word_budget: Cell<usize>,
    backtracker: OnceCell<Option<Box<Backtracker>>>,
    shortest_matcher: OnceCell<Box<ShortestMatcher>>,
    automaton: OnceCell<Box<RefCell<Automaton>>>,
}

impl Regex {
    /// Checks the whole expression now. An engine is built only when a search needs one.
    pub fn new(pattern: &[u8], syntax: Syntax) -> Result<Self, String> {
        let (stack, encoding) = (StackBudget::for_pattern(pattern), syntax.encoding);
        stack.run(|| {
            let tree = parse::parse(pattern, syntax)?;
            let facts = Facts::of_whole(&tree);
            let first_bytes = literal::facts::first_bytes(&tree, encoding);
            let has_shortest_repeat = syntax.dialect.has_shortest_repeats() && tree.shortest_repeat_count() > 0;
            let prefilter = Prefilter::new(&tree, &facts, encoding);
            let literal = prefilter.whole_literal().and_then(|finder| Literal::new(finder.needle())).map(Rc::new);
            let last_literal = LastLiteral::of(&tree, encoding);
            Ok(Self {
                pattern: pattern.into(),
                syntax,
                stack,
                has_shortest_repeat,
                is_searched_throughout: !facts.is_anchored() && !has_shortest_repeat && last_literal.is_none(),
                first_bytes,
                admitted: if facts.is_anchored_at_start() { first_bytes } else { Members::ALL },
                prefilter,
                literal,
                short_literal: ShortLiteral::of(&tree, encoding),
                last_literal,
                one_set: OneSet::of(&tree, encoding),
                facts,
                glushkov: OnceCell::new(),
                word_glushkov: OnceCell::new(),
                word_budget: Cell::new(WORD_BUDGET),
                backtracker: OnceCell::new(),
                shortest_matcher: OnceCell::new(),
                automaton: OnceCell::new(),
            })
        })
    }

    #[cold]
    fn with_tree<T>(&self, build: impl FnOnce(&Tree, Encoding) -> T) -> T {
        let parsed = || parse::parse(&self.pattern, self.syntax).expect("`new` has parsed it");
        self.stack.run(|| build(&parsed(), self.syntax.encoding))
    }

    #[inline(always)]
    fn glushkov(&self) -> Option<&Glushkov> {
        self.glushkov.get_or_init(|| self.with_tree(Glushkov::new)).as_deref()
    }

    fn word_glushkov(&self) -> Option<&WordGlushkov> {
        if self.word_budget.get() == 0 {
            return None;
        }
        self.word_glushkov.get_or_init(|| self.with_tree(WordGlushkov::new)).as_deref()
    }

    fn spend_word_budget(&self, bytes_read: usize) {
        self.word_budget.set(self.word_budget.get().saturating_sub(bytes_read));
    }

    fn automaton(&self) -> RefMut<'_, Automaton> {
        let build = |tree: &Tree, encoding| Box::new(RefCell::new(Automaton::new(tree, encoding, self.stack)));
        self.automaton.get_or_init(|| self.with_tree(build)).borrow_mut()
    }

    fn shortest_matcher(&self) -> &ShortestMatcher {
        self.shortest_matcher.get_or_init(|| self.with_tree(ShortestMatcher::new))
    }

    /// Whether the subject's length and first byte allow a match. Most subjects fail this test, which costs no call.
    #[inline(always)]
    fn admits(&self, subject: &[u8]) -> bool {
        subject.len() >= self.facts.shortest && subject.first().is_none_or(|&byte| self.admitted.contains(byte))
    }

    #[inline(always)]
    pub fn is_match(&self, subject: &[u8]) -> bool {
        self.admits(subject) && self.search(subject, 0, Goal::AnyMatch).is_some()
    }

    /// As `is_match`, with fast paths for a short string.
    #[inline(always)]
    pub fn is_match_in(&self, subject: &Text) -> bool {
        if let Some(literal) = &self.short_literal
            && let Some(verdict) = literal.verdict(subject)
        {
            return verdict;
        }
        // A program that takes a string apart tests each character.
        if let Some((word @ ..0x80, 1)) = subject.as_inline()
            && let Some(Some(glushkov)) = self.glushkov.get()
        {
            return glushkov.matches_byte(word as u8);
        }
        self.is_match(subject.bytes())
    }

    /// The first match at or after the character boundary `from`. `^` still means offset 0.
    #[inline(always)]
    pub fn find(&self, subject: &[u8], from: usize) -> Option<Range<usize>> {
        if self.admits(subject) { self.search(subject, from, Goal::LongestMatch) } else { None }
    }

    /// Fills `groups` for the match `found`.
    pub fn groups(&self, subject: &[u8], found: Range<usize>, groups: &mut Groups) {
        let backtracker = self.backtracker.get_or_init(|| self.with_tree(Backtracker::new));
        if !backtracker.as_ref().is_some_and(|backtracker| backtracker.find(subject, found.clone(), groups)) {
            *groups = if self.has_shortest_repeat {
                self.shortest_matcher().groups(subject, found)
            } else {
                self.automaton().groups(subject, found)
            };
        }
    }

    /// The literal sets that a matching record must hold. With `is_whole` false, the subject is only a part of the
    /// record.
    pub fn literal_sets(&self, separator: u8, is_whole: bool) -> Vec<LiteralSet> {
        // A character may have several spellings there.
        if self.syntax.encoding == Encoding::Multibyte {
            return Vec::new();
        }
        self.with_tree(|tree, encoding| literal::needles::Search { encoding, separator, is_whole }.literal_sets(tree))
    }

    #[inline]
    pub fn as_one_set(&self) -> Option<&OneSet> {
        self.one_set.as_deref()
    }

    /// The expression as a short literal of several bytes, if it is one.
    #[inline]
    pub fn as_literal(&self) -> Option<&Rc<Literal>> {
        self.literal.as_ref()
    }

    #[inline(always)]
    fn attempt(&self, subject: &[u8], start: usize, goal: Goal) -> Attempt {
        match self.glushkov() {
            Some(glushkov) => glushkov.attempt(subject, start, goal),
            None => self.attempt_without_glushkov(subject, start, goal),
        }
    }

    #[inline(never)]
    fn attempt_without_glushkov(&self, subject: &[u8], start: usize, goal: Goal) -> Attempt {
        let Some(glushkov) = self.word_glushkov() else { return self.automaton().attempt(subject, start, goal) };
        let attempt = glushkov.attempt(subject, start, goal);
        self.spend_word_budget(attempt.reach + 1 - start);
        attempt
    }

    #[inline(never)]
    fn start_of_suffix_without_glushkov(&self, subject: &[u8], from: usize) -> Option<usize> {
        let Some(glushkov) = self.word_glushkov() else { return self.automaton().start_of_suffix(subject, from) };
        self.spend_word_budget(subject.len() + 1 - from);
        glushkov.start_of_suffix(subject, from)
    }

    /// The leftmost match at or after `from`. For [`Goal::AnyMatch`], the range means nothing.
    #[inline]
    fn search(&self, subject: &[u8], from: usize, goal: Goal) -> Option<Range<usize>> {
        match self.prefilter.whole_literal() {
            Some(literal) => literal.find(&subject[from..]).map(|at| from + at..from + at + literal.needle().len()),
            None if self.is_searched_throughout => self.search_throughout(subject, from, goal),
            None => self.search_otherwise(subject, from, goal),
        }
    }

    /// Out of line, so that `search` stays small enough to be inlined.
    #[inline(never)]
    fn search_otherwise(&self, subject: &[u8], from: usize, goal: Goal) -> Option<Range<usize>> {
        if self.has_shortest_repeat {
            self.search_with_shortest_repeat(subject, from, goal)
        } else if let Some(literal) = &self.last_literal {
            literal.find(subject, from, goal)
        } else {
            self.search_at_ends(subject, from, goal)
        }
    }

    #[cold]
    #[inline(never)]
    fn search_with_shortest_repeat(&self, mut subject: &[u8], from: usize, goal: Goal) -> Option<Range<usize>> {
        match goal {
            Goal::AnyMatch if self.facts.is_anchored() => self.search_at_ends(subject, from, goal),
            Goal::AnyMatch => self.search_throughout(subject, from, goal),
            Goal::LongestMatch => {
                let Ok(found) = self.shortest_matcher().find(&mut subject, from, &self.prefilter);
                found
            }
        }
    }

    #[inline(never)]
    fn search_at_ends(&self, subject: &[u8], from: usize, goal: Goal) -> Option<Range<usize>> {
        if self.may_match_by_start_anchor(subject, from)
            && let Some(end) = self.attempt(subject, 0, goal).end
        {
            return Some(0..end);
        }
        if self.facts.is_anchored_at_start() {
            return None;
        }
        let start = match self.glushkov() {
            Some(glushkov) => glushkov.start_of_suffix(subject, from, goal),
            None => self.start_of_suffix_without_glushkov(subject, from),
        };
        Some(start?..subject.len())
    }

    #[inline(always)]
    fn may_match_by_start_anchor(&self, subject: &[u8], from: usize) -> bool {
        from == 0 && self.facts.has_start_anchor() && subject.first().is_none_or(|&it| self.first_bytes.contains(it))
    }

    #[inline(never)]
    fn search_throughout(&self, subject: &[u8], from: usize, goal: Goal) -> Option<Range<usize>> {
        if !self.prefilter.may_match(subject, from) {
            return None;
        }
        let is_start_open = self.may_match_by_start_anchor(subject, from);
        let start = if is_start_open { 0 } else { self.prefilter.next_start_inline(subject, from)? };
        match self.attempt(subject, start, goal) {
            Attempt { end: Some(end), .. } => Some(start..end),
            failure => self.search_after(failure, subject, start, goal),
        }
    }

    /// Goes on from an attempt at `from` that has failed.
    #[inline(never)]
    fn search_after(&self, mut attempt: Attempt, subject: &[u8], from: usize, goal: Goal) -> Option<Range<usize>> {
        let (mut start, mut wasted) = (from, 0);
        let mut scanner = self.glushkov();
        loop {
            wasted += attempt.reach - start;
            start = attempt.resume.max(self.syntax.encoding.step(subject, start));
            if start > subject.len() {
                return None;
            }
            // Attempts that overlap are better made all at once: from the end, if every match reaches that.
            let do_overlap = wasted > start - from + 16;
            if do_overlap && self.facts.takes_any_rest {
                return self.search_at_ends(subject, start, goal);
            }
            // From the start, it tells only where some match ends.
            if let Some(glushkov) = scanner.take_if(|_| do_overlap) {
                let end = glushkov.earliest_end(subject, start)?;
                if goal == Goal::AnyMatch {
                    return Some(end..end);
                }
                start = self.earliest_start(subject, start..end);
            }
            // Each attempt of a small expression without a loop is short, however many there are.
            if is_wasteful(wasted, start - from) && (self.facts.longest.is_none() || self.glushkov().is_none()) {
                return self.automaton().search(subject, start, goal);
            }
            // To the prefilter, the letters of a script beyond ASCII are mostly alike.
            if subject.get(start).is_some_and(|byte| !byte.is_ascii())
                && let Some(glushkov) = self.glushkov()
            {
                start = glushkov.next_start(subject, start);
            }
            start = self.prefilter.next_start_inline(subject, start)?;
            attempt = self.attempt(subject, start, goal);
            if let Some(end) = attempt.end {
                return Some(start..end);
            }
        }
    }

    /// A lower bound for the start of a match in `range`, given that no match ends before the end of `range`.
    fn earliest_start(&self, subject: &[u8], range: Range<usize>) -> usize {
        let Some(longest) = self.facts.longest else { return range.start };
        let mut start = range.end;
        for _ in 0..longest {
            if start <= range.start {
                break;
            }
            start -= self.syntax.encoding.decode_last(&subject[..start]).1;
        }
        start
    }
}

/// Whether failed attempts have read so many bytes, for the progress made, that the search may not be linear.
fn is_wasteful(wasted: usize, progress: usize) -> bool {
    wasted > 4 * progress + 128
}
