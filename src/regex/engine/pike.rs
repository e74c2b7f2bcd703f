//! A Pike VM, which finds the groups of a match of any length in one pass.
//!
//! The one in `regex-automata` gives each state its own copy of all the groups, so that its memory grows as the square
//! of their number. Here only live threads have groups, and they share those on which they agree.

use std::rc::Rc;

use regex_automata::nfa::thompson::{NFA, State};
use regex_automata::util::primitives::StateID;

use crate::regex::Groups;

/// The groups on the preferred path from `start` to the end of `subject`. None is set if there is no such path.
pub fn find_groups(nfa: &NFA, subject: &[u8], start: usize) -> Groups {
    let slot_count = nfa.group_info().slot_len();
    let height = Slots::height_for(slot_count);
    let mut search = Search { nfa, subject, height, visited_at: vec![None; nfa.states().len()], pending: Vec::new() };
    let (mut threads, mut advanced) = (Vec::new(), Vec::new());
    search.follow((nfa.start_anchored(), Slots::Unset), start, &mut threads);
    for (offset, &byte) in subject.iter().enumerate().skip(start) {
        for (state, slots) in threads.drain(..) {
            if let Some(next) = step(nfa.state(state), byte) {
                search.follow((next, slots), offset + 1, &mut advanced);
            }
        }
        std::mem::swap(&mut threads, &mut advanced);
    }
    let matched = threads.into_iter().find(|(state, _)| matches!(nfa.state(*state), State::Match { .. }));
    let (_, slots) = matched.unwrap_or_default();
    let span = |number: usize| Some(slots.get(2 * number, height)?..slots.get(2 * number + 1, height)?);
    (0..slot_count / 2).map(span).collect()
}

/// One path through the NFA: its present state, and its groups so far.
type Thread = (StateID, Slots);

fn step(state: &State, byte: u8) -> Option<StateID> {
    match state {
        State::ByteRange { trans } => trans.matches_byte(byte).then_some(trans.next),
        State::Sparse(transitions) => transitions.matches_byte(byte),
        State::Dense(transitions) => transitions.matches_byte(byte),
        _ => None,
    }
}

struct Search<'a> {
    nfa: &'a NFA,
    subject: &'a [u8],
    /// The levels of branches in every [`Slots`].
    height: u32,
    /// For each state, the last offset at which a thread came to it. The first to come is the preferred one.
    visited_at: Vec<Option<usize>>,
    /// The alternatives that `follow` has still to try, the preferred one last.
    pending: Vec<Thread>,
}

impl Search<'_> {
    /// Adds to `threads`, in the order of preference, those that `first` leads to without reading a byte.
    fn follow(&mut self, first: Thread, offset: usize, threads: &mut Vec<Thread>) {
        let mut next = Some(first);
        while let Some((state, mut slots)) = next.take().or_else(|| self.pending.pop()) {
            if self.visited_at[state.as_usize()].replace(offset) == Some(offset) {
                continue;
            }
            match self.nfa.state(state) {
                State::Look { look, next: after } => {
                    if self.nfa.look_matcher().matches(*look, self.subject, offset) {
                        next = Some((*after, slots));
                    }
                }
                State::Union { alternates } => {
                    self.pending.extend(alternates.iter().rev().map(|&alternate| (alternate, slots.clone())));
                }
                State::BinaryUnion { alt1, alt2 } => {
                    self.pending.push((*alt2, slots.clone()));
                    next = Some((*alt1, slots));
                }
                State::Capture { next: after, slot, .. } => {
                    slots.set(slot.as_usize(), offset, self.height);
                    next = Some((*after, slots));
                }
                _ => threads.push((state, slots)),
            }
        }
    }
}

const FAN_OUT_BITS: u32 = 3;
const FAN_OUT: usize = 1 << FAN_OUT_BITS;

/// A persistent array of the offsets at which groups start and end.
/// A clone shares the whole tree, and a change copies only the path to one leaf.
#[derive(Clone, Default)]
pub(super) enum Slots {
    #[default]
    Unset,
    Leaf(Rc<[Option<usize>; FAN_OUT]>),
    Branch(Rc<[Slots; FAN_OUT]>),
}

/// Which child of a node at `height` leads to the slot at `index`.
fn child_index(index: usize, height: u32) -> usize {
    (index >> (FAN_OUT_BITS * height)) % FAN_OUT
}

impl Slots {
    /// The levels of branches that `count` slots need.
    pub(super) fn height_for(count: usize) -> u32 {
        count.saturating_sub(1).max(1).ilog(FAN_OUT)
    }

    pub(super) fn get(&self, index: usize, height: u32) -> Option<usize> {
        match self {
            Self::Unset => None,
            Self::Leaf(offsets) => offsets[child_index(index, height)],
            Self::Branch(children) => children[child_index(index, height)].get(index, height - 1),
        }
    }

    pub(super) fn set(&mut self, index: usize, offset: usize, height: u32) {
        match self {
            Self::Unset => {
                *self = if height == 0 { Self::Leaf(Rc::default()) } else { Self::Branch(Rc::default()) };
                self.set(index, offset, height);
            }
            Self::Leaf(offsets) => Rc::make_mut(offsets)[child_index(index, height)] = Some(offset),
            Self::Branch(children) => Rc::make_mut(children)[child_index(index, height)].set(index, offset, height - 1),
        }
    }
}
