//! A Pike VM for an expression with *shortest repeats*, such as `.*?`. It finds the match and its groups in one pass.
//!
//! POSIX wants the leftmost match, and of those the longest in which the shortest repeats take the least. Where that
//! leaves room, the rules are those of gawk 5.4:
//!
//! - Of two paths with the same start and end, the better one gives fewer characters to the first shortest repeat,
//!   then to the second, and so on. If they tie, it is the one with the earlier alternative or the greedier repeat.
//! - The first match that passes through a shortest repeat limits the characters in all such repeats together. A longer
//!   match counts only if it keeps to the limit, and it may lower it.
//!
//! A search ends as soon as no thread can replace the match that it has, so `<.*?>` reads nothing after the first `>`.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use super::dfa::Stream;
use super::pike::Slots;
use crate::regex::Groups;
use crate::regex::literal::facts::Facts;
use crate::regex::literal::prefilter::Prefilter;
use crate::regex::set::CharacterSet;
use crate::regex::tree::{Assertion, Tree};
use crate::text::{Character, Encoding, utf8};

pub struct ShortestMatcher {
    steps: Vec<Step>,
    encoding: Encoding,
    group_count: usize,
    /// A zero for each shortest repeat.
    no_lengths: Rc<[usize]>,
    /// Some assertion depends on the character that follows it.
    looks_ahead: bool,
    is_anchored_at_start: bool,
    threads: RefCell<Threads>,
}

enum Step {
    /// A character of the set. The second field has a bit for each shortest repeat around it.
    Read(Box<CharacterSet>, u128),
    Assert(Assertion),
    /// Keep the offset in this slot: twice the number of a group for its start, and one more for its end.
    Save(usize),
    EnterShortest,
    /// Go to both steps, and prefer the first.
    Fork(usize, usize),
    Jump(usize),
    Accept,
}

/// One path through the steps.
#[derive(Clone)]
struct Thread {
    step: usize,
    start: usize,
    /// How many characters each shortest repeat has taken, over all its rounds.
    lengths: Rc<[usize]>,
    /// How many characters lie in any shortest repeat.
    total: usize,
    has_entered_shortest: bool,
    slots: Slots,
}

/// The best match that a search has found so far.
struct Best {
    found: Range<usize>,
    /// The most characters that a longer match from the same start may have in shortest repeats.
    limit: usize,
}

/// The memory of a search, which is kept only so that the next need not allocate it.
#[derive(Default)]
struct Threads {
    /// The threads that have just read a character, the best first.
    advanced: Vec<Thread>,
    /// The threads that wait at a [`Step::Read`], the best first.
    waiting: Vec<Thread>,
    /// The threads that have matched here, the best first: at most one for each value of `has_entered_shortest`.
    accepted: Vec<Thread>,
    /// The forks not yet taken, the preferred one last.
    pending: Vec<Thread>,
    /// For each step and each value of `has_entered_shortest`, the last generation in which a thread came there.
    visited_in: Vec<[u64; 2]>,
    /// Grows with each offset of each search, so that `visited_in` need never be cleared.
    generation: u64,
}

/// Turns a tree into steps.
struct Compiler<'a> {
    steps: Vec<Step>,
    /// The shortest repeats in the order in which they start. The copies that an interval makes of one count as one.
    shortest_repeats: Vec<&'a Tree>,
    /// A bit for each of those that is open.
    open: u128,
}

impl Compiler<'_> {
    fn add(&mut self, tree: &Tree) {
        match tree {
            Tree::Character(_) | Tree::Set(_) => self.add_read(tree),
            Tree::Assertion(assertion) => self.steps.push(Step::Assert(*assertion)),
            Tree::Group(number, item) => {
                self.steps.push(Step::Save(2 * number));
                self.add(item);
                self.steps.push(Step::Save(2 * number + 1));
            }
            Tree::Shortest(repeat) => {
                let number = self.shortest_repeats.iter().position(|&known| std::ptr::eq(known, tree));
                let bit = 1 << number.expect("all have been listed");
                self.steps.push(Step::EnterShortest);
                self.open |= bit;
                self.add_repeat(repeat, true);
                self.open &= !bit;
            }
            Tree::Repeat { .. } => self.add_repeat(tree, false),
            Tree::Concatenation(items) => items.iter().for_each(|item| self.add(item)),
            Tree::Alternation(branches) => self.add_alternation(branches),
        }
    }

    #[inline(never)]
    fn add_read(&mut self, tree: &Tree) {
        let set = tree.as_set().expect("it is a character or a set");
        self.steps.push(Step::Read(Box::new(set.into_owned()), self.open));
    }

    fn add_alternation(&mut self, branches: &[Tree]) {
        let Some((last, others)) = branches.split_last() else { return };
        let mut exits = Vec::new();
        for branch in others {
            let fork = self.reserve();
            self.add(branch);
            exits.push(self.reserve());
            self.steps[fork] = Step::Fork(fork + 1, self.steps.len());
        }
        self.add(last);
        for exit in exits {
            self.steps[exit] = Step::Jump(self.steps.len());
        }
    }

    /// Writes out the rounds of a repeat. Without a limit, the last round is a loop, so that `+` makes no copy.
    fn add_repeat(&mut self, repeat: &Tree, prefers_exit: bool) {
        let Tree::Repeat { item, least, most } = repeat else { unreachable!("only a repeat is made shortest") };
        // Each fork, with the step at which its round starts.
        let mut forks = Vec::new();
        let mut round_start = self.steps.len();
        for round in 0..most.unwrap_or((*least).max(1)) {
            if round >= *least {
                let fork = self.reserve();
                forks.push((fork, fork + 1));
            }
            round_start = self.steps.len();
            self.add(item);
        }
        if most.is_none() {
            forks.push((self.reserve(), round_start));
        }
        let exit = self.steps.len();
        for (fork, round) in forks {
            self.steps[fork] = if prefers_exit { Step::Fork(exit, round) } else { Step::Fork(round, exit) };
        }
    }

    /// Makes a place for a step whose destination is not yet known.
    fn reserve(&mut self) -> usize {
        self.steps.push(Step::Jump(0));
        self.steps.len() - 1
    }
}

impl ShortestMatcher {
    pub fn new(tree: &Tree, encoding: Encoding) -> Box<Self> {
        let (mut shortest_repeats, mut group_count, mut looks_ahead) = (Vec::new(), 1, false);
        tree.visit(&mut |part| match part {
            Tree::Shortest(_) => shortest_repeats.push(part),
            Tree::Group(number, _) => group_count = group_count.max(number + 1),
            Tree::Assertion(assertion) => looks_ahead |= *assertion != Assertion::Start,
            _ => {}
        });
        let no_lengths = vec![0; shortest_repeats.len()].into();
        let mut compiler = Compiler { steps: Vec::new(), shortest_repeats, open: 0 };
        compiler.add(tree);
        let mut steps = compiler.steps;
        steps.push(Step::Accept);
        let threads = RefCell::new(Threads { visited_in: vec![[0; 2]; steps.len()], ..Threads::default() });
        let is_anchored_at_start = Facts::of(tree).is_anchored_at_start();
        Box::new(Self { steps, encoding, group_count, no_lengths, looks_ahead, is_anchored_at_start, threads })
    }

    /// The first match at or after `from`. No more of `stream` is read than it takes to be sure of it.
    pub fn find<S: Stream>(
        &self,
        stream: &mut S,
        from: usize,
        prefilter: &Prefilter,
    ) -> Result<Option<Range<usize>>, S::Error> {
        let threads = &mut *self.threads.borrow_mut();
        threads.advanced.clear();
        let mut best: Option<Best> = None;
        let mut offset = from;
        loop {
            if best.is_none() {
                if threads.advanced.is_empty() && offset > 0 {
                    let Some(start) = self.next_start(stream, offset, prefilter) else { break };
                    offset = start;
                }
                threads.advanced.push(self.new_thread(offset));
            }
            if self.looks_ahead {
                self.character_at(stream, offset)?;
            }
            self.follow(threads, stream.bytes(), offset, false);
            for thread in &threads.accepted {
                let best = best.get_or_insert(Best { found: thread.start..offset, limit: usize::MAX });
                best.consider(thread, offset);
            }
            if let Some(best) = &best
                && !threads.waiting.iter().any(|thread| self.may_replace(thread, best))
            {
                break;
            }
            let Some((character, length)) = self.character_at(stream, offset)? else { break };
            self.advance(threads, character);
            offset += length;
        }
        Ok(best.map(|best| best.found))
    }

    /// The groups of a match that `find` has found.
    pub fn groups(&self, subject: &[u8], found: Range<usize>) -> Groups {
        let threads = &mut *self.threads.borrow_mut();
        threads.advanced.clear();
        threads.advanced.push(self.new_thread(found.start));
        let mut offset = found.start;
        while offset < found.end {
            self.follow(threads, subject, offset, true);
            let (character, length) = self.encoding.decode(&subject[offset..]);
            self.advance(threads, character);
            offset += length;
        }
        self.follow(threads, subject, offset, true);
        let slots = threads.accepted.first().map_or(&Slots::Unset, |thread| &thread.slots);
        let height = Slots::height_for(2 * self.group_count);
        let span = |number: usize| Some(slots.get(2 * number, height)?..slots.get(2 * number + 1, height)?);
        std::iter::once(Some(found)).chain((1..self.group_count).map(span)).collect()
    }

    fn new_thread(&self, start: usize) -> Thread {
        let lengths = self.no_lengths.clone();
        Thread { step: 0, start, lengths, total: 0, has_entered_shortest: false, slots: Slots::Unset }
    }

    /// The first offset from `from` on, which must not be 0, at which a match could start.
    fn next_start(&self, stream: &impl Stream, from: usize, prefilter: &Prefilter) -> Option<usize> {
        if self.is_anchored_at_start {
            return None;
        }
        // The prefilter would overlook a match of which only a part has arrived.
        if stream.is_complete() { prefilter.next_start(stream.bytes(), from) } else { Some(from) }
    }

    /// Waits until the character at `offset` is whole, and returns it with its length. `None` at the end.
    fn character_at<S: Stream>(&self, stream: &mut S, offset: usize) -> Result<Option<(Character, usize)>, S::Error> {
        loop {
            let is_whole = stream.is_complete() || self.encoding == Encoding::Bytes;
            let bytes = if is_whole { stream.bytes() } else { utf8::without_unfinished(stream.bytes()) };
            if offset < bytes.len() {
                return Ok(Some(self.encoding.decode(&bytes[offset..])));
            }
            if stream.is_complete() {
                return Ok(None);
            }
            stream.extend()?;
        }
    }

    /// Whether a waiting thread could still lead to a match that replaces `best`.
    fn may_replace(&self, thread: &Thread, best: &Best) -> bool {
        let is_in_shortest = matches!(self.steps[thread.step], Step::Read(_, 1..));
        best.yields_to(thread.start, thread.total + usize::from(is_in_shortest))
    }

    /// Takes the advanced threads as far as they go without reading.
    fn follow(&self, threads: &mut Threads, subject: &[u8], offset: usize, saves_groups: bool) {
        let Threads { advanced, waiting, accepted, pending, visited_in, generation } = threads;
        *generation += 1;
        waiting.clear();
        accepted.clear();
        pending.extend(advanced.drain(..).rev());
        while let Some(mut thread) = pending.pop() {
            loop {
                let visited = &mut visited_in[thread.step][usize::from(thread.has_entered_shortest)];
                if std::mem::replace(visited, *generation) == *generation {
                    break;
                }
                let mut next = thread.step + 1;
                match self.steps[thread.step] {
                    Step::Read(..) => {
                        waiting.push(thread);
                        break;
                    }
                    Step::Assert(assertion) if !assertion.holds(subject, offset, self.encoding) => break,
                    Step::Save(slot) if saves_groups => {
                        thread.slots.set(slot, offset, Slots::height_for(2 * self.group_count));
                    }
                    Step::Assert(_) | Step::Save(_) => {}
                    Step::EnterShortest => thread.has_entered_shortest = true,
                    Step::Fork(preferred, other) => {
                        pending.push(Thread { step: other, ..thread.clone() });
                        next = preferred;
                    }
                    Step::Jump(step) => next = step,
                    Step::Accept => {
                        accepted.push(thread);
                        break;
                    }
                }
                thread.step = next;
            }
        }
    }

    /// Has the waiting threads read `character`, and puts those that can in order.
    fn advance(&self, threads: &mut Threads, character: Character) {
        for mut thread in threads.waiting.drain(..) {
            let Step::Read(set, open) = &self.steps[thread.step] else { unreachable!("threads wait only to read") };
            if !set.contains(character, self.encoding) {
                continue;
            }
            if *open != 0 {
                thread.total += 1;
                for (number, length) in Rc::make_mut(&mut thread.lengths).iter_mut().enumerate() {
                    *length += usize::from(open >> number & 1 != 0);
                }
            }
            thread.step += 1;
            threads.advanced.push(thread);
        }
        threads.advanced.sort_by(|left, right| left.rank().cmp(&right.rank()));
    }
}

impl Thread {
    /// Of two threads at one step, that with the lower rank is the better.
    fn rank(&self) -> (usize, &[usize]) {
        (self.start, &self.lengths)
    }
}

impl Best {
    /// Whether a later match from `start`, with `total` characters in shortest repeats, would replace this one.
    fn yields_to(&self, start: usize, total: usize) -> bool {
        start < self.found.start || (start == self.found.start && total <= self.limit)
    }

    /// Takes the match of `thread`, which ends at `end`, if it is better.
    fn consider(&mut self, thread: &Thread, end: usize) {
        if !self.yields_to(thread.start, thread.total) {
            return;
        }
        if thread.has_entered_shortest {
            self.limit = thread.total;
        } else if thread.start < self.found.start {
            self.limit = usize::MAX;
        }
        self.found = thread.start..end;
    }
}
