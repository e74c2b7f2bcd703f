//! Each thread's segments: how much is in use, and those that are kept for reuse.

use std::cell::RefCell;
use std::io;

use super::limits::memory_limit;
use super::segment::Segment;
use crate::sys::allocator::OomState;

/// The least that a segment holds beyond what was asked for, if memory allows.
pub const GROWTH: usize = 2 << 20;
/// The least that a segment holds beyond what was asked for in any case, which also serves signal handlers.
pub const SLACK: usize = 64 << 10;
/// The most that the segments in use may take together.
const SIZE_LIMIT: usize = 1 << 30;
/// The most bytes of segments to keep for the next deep recursion, which would otherwise fault every page in again.
pub const MAX_SPARE_SIZE: usize = 64 << 20;

thread_local! {
    pub static SEGMENTS: RefCell<Segments> = RefCell::new(Segments::new());
}

pub struct Segments {
    pub size_in_use: usize,
    pub size_limit: usize,
    /// The segments that are kept for reuse, the most recently used last.
    pub spares: Vec<Segment>,
    spare_limit: usize,
}

impl Segments {
    fn new() -> Self {
        Self {
            size_in_use: 0,
            size_limit: SIZE_LIMIT,
            spares: Vec::new(),
            spare_limit: MAX_SPARE_SIZE.min(memory_limit() / 64),
        }
    }

    pub fn take(&mut self, needed: usize) -> io::Result<Segment> {
        if self.size_in_use >= self.size_limit {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        let least = needed.saturating_add(SLACK);
        let segment = match self.spares.iter().rposition(|spare| spare.size() >= least) {
            Some(index) => self.spares.remove(index),
            None => {
                self.spares.clear();
                Segment::new(needed.saturating_add(needed.max(GROWTH))).or_else(|_| Segment::new(least))?
            }
        };
        self.size_in_use += segment.size();
        Ok(segment)
    }

    /// Takes back a segment. It is always kept, so that a loop of calls at its edge makes no system call.
    pub fn release(&mut self, segment: Segment) {
        self.size_in_use -= segment.size();
        let mut spare_size = segment.size() + self.spares.iter().map(Segment::size).sum::<usize>();
        while spare_size > self.spare_limit && !self.spares.is_empty() {
            spare_size -= self.spares.remove(0).size();
        }
        self.spares.push(segment);
    }
}

/// The thread-local state that must follow a program when a switch of stacks moves it to another thread.
pub struct ThreadState {
    segments: Segments,
    oom_state: OomState,
}

impl ThreadState {
    /// Takes the state of this thread, and leaves it an empty one.
    pub fn take() -> Self {
        let mut state = Self { segments: Segments::new(), oom_state: OomState::default() };
        state.exchange();
        state
    }

    pub fn exchange(&mut self) {
        SEGMENTS.with_borrow_mut(|segments| std::mem::swap(segments, &mut self.segments));
        self.oom_state.exchange();
    }
}
