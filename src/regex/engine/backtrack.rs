//! The fast path to the groups of a match: try the greedy choices first, and undo those that fail.
//!
//! The match is known to exist, so the first choices are nearly always right. When they are not, this
//! gives up after a number of steps in proportion to the match, and leaves it to [`super::captures`].

use std::cell::RefCell;
use std::ops::Range;

use crate::regex::Groups;
use crate::regex::literal::facts::Facts;
use crate::regex::tree::{Assertion, Tree};
use crate::text::Encoding;
use crate::text::byte_set::ByteSet;

const MOST_STEPS: usize = 256;

pub struct Backtracker {
    steps: Vec<Step>,
    group_count: usize,
    /// The steps read bytes, so a match must be ASCII if characters beyond it could be part of it.
    needs_ascii: bool,
    choices: RefCell<Vec<Choice>>,
}

enum Step {
    Byte(u8),
    /// As many members as possible, within these counts.
    Run(Box<ByteSet>, usize, usize),
    Assert(Assertion, Encoding),
    Open(usize),
    Close(usize),
    /// Go on, and if that fails go to this step.
    Fork(usize),
    Jump(usize),
}

/// An entry of the backtracking stack: what to do when the path taken has failed.
enum Choice {
    /// Go on at `step`, from each of these offsets in turn, the last first.
    Retry {
        step: usize,
        offsets: Range<usize>,
    },
    Restore(usize, Option<Range<usize>>),
}

impl Backtracker {
    /// `None` if the expression is large, has a shortest repeat, or repeats something that may be empty.
    pub fn new(tree: &Tree, encoding: Encoding) -> Option<Box<Self>> {
        let mut own = Self { steps: Vec::new(), group_count: 1, needs_ascii: false, choices: RefCell::default() };
        own.add(tree, encoding)?;
        Some(Box::new(own))
    }

    fn add(&mut self, tree: &Tree, encoding: Encoding) -> Option<()> {
        match tree {
            _ if self.steps.len() > MOST_STEPS => return None,
            Tree::Character(byte @ ..0x80) => self.steps.push(Step::Byte(*byte as u8)),
            Tree::Character(_) | Tree::Set(_) => self.add_run(tree, 1, Some(1), encoding)?,
            Tree::Assertion(assertion) => self.steps.push(Step::Assert(*assertion, encoding)),
            Tree::Group(number, item) => {
                self.group_count = self.group_count.max(number + 1);
                self.steps.push(Step::Open(*number));
                self.add(item, encoding)?;
                self.steps.push(Step::Close(*number));
            }
            Tree::Repeat { item, least, most } if item.as_set().is_some() => {
                self.add_run(item, *least, *most, encoding)?;
            }
            Tree::Repeat { item, least, most } => self.add_repeat(item, *least, *most, encoding)?,
            Tree::Shortest(_) => return None,
            Tree::Concatenation(items) => items.iter().try_for_each(|item| self.add(item, encoding))?,
            Tree::Alternation(branches) => {
                let (last, others) = branches.split_last()?;
                let mut exits = Vec::new();
                for branch in others {
                    let fork = self.reserve();
                    self.add(branch, encoding)?;
                    exits.push(self.reserve());
                    self.steps[fork] = Step::Fork(self.steps.len());
                }
                self.add(last, encoding)?;
                for exit in exits {
                    self.steps[exit] = Step::Jump(self.steps.len());
                }
            }
        }
        Some(())
    }

    /// Makes a place for a step whose destination is not yet known.
    fn reserve(&mut self) -> usize {
        self.steps.push(Step::Jump(0));
        self.steps.len() - 1
    }

    #[inline(never)]
    fn add_run(&mut self, item: &Tree, least: u32, most: Option<u32>, encoding: Encoding) -> Option<()> {
        let set = item.as_set()?;
        self.needs_ascii |= set.is_wide(encoding);
        let bytes = Box::new(ByteSet::new(set.single_bytes(encoding)));
        self.steps.push(Step::Run(bytes, least as usize, most.map_or(usize::MAX, |most| most as usize)));
        Some(())
    }

    fn add_repeat(&mut self, item: &Tree, least: u32, most: Option<u32>, encoding: Encoding) -> Option<()> {
        let facts = Facts::of(item);
        if most == Some(0) || facts.longest == Some(0) || (facts.shortest == 0 && most != Some(1)) {
            return None;
        }
        for _ in 0..least {
            self.add(item, encoding)?;
        }
        let mut forks = Vec::new();
        for _ in 0..most.map_or(1, |most| most - least) {
            forks.push(self.reserve());
            self.add(item, encoding)?;
        }
        if most.is_none() {
            self.steps.push(Step::Jump(forks[0]));
        }
        for fork in forks {
            self.steps[fork] = Step::Fork(self.steps.len());
        }
        Some(())
    }

    /// Fills `groups`, and says whether it could.
    pub fn find(&self, subject: &[u8], found: Range<usize>, groups: &mut Groups) -> bool {
        if self.needs_ascii && !subject[found.clone()].is_ascii() {
            return false;
        }
        groups.clear();
        groups.resize(self.group_count, None);
        groups[0] = Some(found.clone());
        let choices = &mut *self.choices.borrow_mut();
        choices.clear();
        let (bytes, mut allowance) = (&subject[..found.end], 16 * found.len().min(1 << 12) + 4 * MOST_STEPS);
        let (mut index, mut offset) = (0, found.start);
        while allowance > 0 {
            allowance -= 1;
            let step = self.steps.get(index);
            index += 1;
            let holds = match step {
                None if offset == found.end => return true,
                None => false,
                Some(Step::Byte(byte)) => {
                    offset += 1;
                    bytes.get(offset - 1) == Some(byte)
                }
                Some(Step::Run(set, least, most)) => {
                    let count = bytes[offset..].iter().take(*most).take_while(|&&byte| set.contains(byte)).count();
                    if count > *least {
                        choices.push(Choice::Retry { step: index, offsets: offset + least..offset + count });
                    }
                    allowance = allowance.saturating_sub(count);
                    offset += count;
                    count >= *least
                }
                Some(Step::Assert(assertion, encoding)) => assertion.holds(subject, offset, *encoding),
                Some(Step::Open(number)) => {
                    choices.push(Choice::Restore(*number, groups[*number].replace(offset..offset)));
                    true
                }
                // Any path that succeeds after this step is undone passes here again, or undoes the group's opening
                // too.
                Some(Step::Close(number)) => {
                    groups[*number].get_or_insert_default().end = offset;
                    true
                }
                Some(Step::Fork(other)) => {
                    choices.push(Choice::Retry { step: *other, offsets: offset..offset + 1 });
                    true
                }
                Some(Step::Jump(next)) => {
                    index = *next;
                    true
                }
            };
            if !holds {
                let Some(place) = self.backtrack(choices, bytes, groups) else { return false };
                (index, offset) = place;
            }
        }
        false
    }

    /// Backtracks: returns the step and the offset of the latest choice that is left.
    #[inline(always)]
    fn backtrack(&self, choices: &mut Vec<Choice>, bytes: &[u8], groups: &mut Groups) -> Option<(usize, usize)> {
        loop {
            match choices.last_mut()? {
                Choice::Restore(number, span) => groups[*number] = span.take(),
                Choice::Retry { step, offsets } => {
                    // A run gives back bytes until the one that must follow it is there.
                    let next = self.steps[*step..].iter().find(|it| !matches!(it, Step::Open(_) | Step::Close(_)));
                    let offset = match next {
                        Some(Step::Byte(byte)) => offsets.rfind(|&offset| bytes.get(offset) == Some(byte)),
                        _ => offsets.next_back(),
                    };
                    if let Some(offset) = offset {
                        return Some((*step, offset));
                    }
                }
            }
            choices.pop();
        }
    }
}
