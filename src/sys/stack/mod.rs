//! A stack that grows in segments, so that no depth depends on `ulimit -s` and none is paid for early.
//!
//! Code that recurses says how much room it needs. If the stack in use has less, that code runs on
//! a further [`Segment`], and comes back when it returns. Most runs never leave the first stack.

mod segment;
mod switch;

use std::cell::{Cell, RefCell};
use std::io;

use super::allocator::OomState;
use segment::Segment;
pub use switch::KEEPS_THREAD;

/// The least that a segment holds beyond what was asked for, if memory allows.
const GROWTH: usize = 2 << 20;
/// The least that it holds beyond that in any case, which also serves signal handlers.
const SLACK: usize = 64 << 10;
/// The most that the segments in use may take together.
const SIZE_LIMIT: usize = 1 << 30;
/// The most that is kept for the next deep recursion, which would otherwise fault every page in again.
const MOST_SPARE: usize = 64 << 20;

thread_local! {
    /// The lowest address that the stack in use may reach. A stack of unknown size has no room.
    static BOTTOM: Cell<usize> = const { Cell::new(usize::MAX) };
    static SEGMENTS: RefCell<Segments> = RefCell::new(Segments::new());
}

/// A mark on the stack in use, for a check that is cheap enough for every function call.
#[derive(Clone, Copy)]
pub struct Floor(usize);

impl Floor {
    /// The mark below which `margin` bytes are left.
    pub fn leaving(margin: usize) -> Self {
        Self(BOTTOM.get().saturating_add(margin))
    }

    #[inline]
    pub fn is_reached(self) -> bool {
        here() < self.0
    }
}

#[inline(always)]
fn here() -> usize {
    let marker = std::mem::MaybeUninit::<u8>::uninit();
    marker.as_ptr().addr()
}

/// Notes the room on the stack that the process started with. The first thread calls it, early.
pub fn measure_first() {
    // That stack grows as it is touched, and if the address space is full by then, the process dies.
    if address_space_limit() != usize::MAX {
        return;
    }
    // Arguments and the environment may fill a quarter of it.
    let size = soft_limit(libc::RLIMIT_STACK as _).min(8 << 20) / 4 * 3;
    BOTTOM.set(here().saturating_sub(size.saturating_sub(SLACK)));
}

/// Runs `action` with at least `needed` bytes of stack. It fails if there is no memory for them.
#[inline]
pub fn with_stack<T>(needed: usize, action: impl FnOnce() -> T) -> io::Result<T> {
    if !Floor::leaving(needed).is_reached() {
        return Ok(action());
    }
    let (mut action, mut result) = (Some(action), None);
    on_further_segment(needed, &mut || result = action.take().map(|action| action()))?;
    Ok(result.expect("the action has run"))
}

/// For a test that parses in a loop. Its thread has no known room, and on some processors each move takes a thread.
#[cfg(test)]
pub fn with_ample_stack(test: impl FnOnce()) {
    with_stack(16 << 20, test).unwrap();
}

/// Lets this thread's stack grow by only about `size` bytes more.
pub fn limit_growth(size: usize) {
    SEGMENTS.with_borrow_mut(|segments| segments.size_limit = segments.size_in_use + size);
}

#[cold]
fn on_further_segment(needed: usize, action: &mut dyn FnMut()) -> io::Result<()> {
    let mut segment = SEGMENTS.with_borrow_mut(|segments| segments.take(needed))?;
    let (outer_bottom, bottom) = (BOTTOM.get(), segment.start().addr() + SLACK / 2);
    let outcome = switch::run_on(&mut segment, &mut || {
        BOTTOM.set(bottom);
        action();
    });
    BOTTOM.set(outer_bottom);
    SEGMENTS.with_borrow_mut(|segments| segments.give_back(segment));
    outcome
}

/// What belongs to a program and not to its thread, and so goes with it to another.
struct ThreadState {
    segments: Segments,
    oom_state: OomState,
}

impl ThreadState {
    /// Leaves this thread with none.
    fn pack() -> Self {
        let mut state = Self { segments: Segments::new(), oom_state: OomState::default() };
        state.exchange();
        state
    }

    fn exchange(&mut self) {
        SEGMENTS.with_borrow_mut(|segments| std::mem::swap(segments, &mut self.segments));
        self.oom_state.exchange();
    }
}

struct Segments {
    size_in_use: usize,
    size_limit: usize,
    /// The one that was left last is at the end.
    spares: Vec<Segment>,
    spare_limit: usize,
}

impl Segments {
    fn new() -> Self {
        Self {
            size_in_use: 0,
            size_limit: SIZE_LIMIT,
            spares: Vec::new(),
            spare_limit: MOST_SPARE.min(memory_limit() / 64),
        }
    }

    fn take(&mut self, needed: usize) -> io::Result<Segment> {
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

    /// The segment itself is always kept, so that a loop of calls at its edge makes no system call.
    fn give_back(&mut self, segment: Segment) {
        self.size_in_use -= segment.size();
        let mut spare_size = segment.size() + self.spares.iter().map(Segment::size).sum::<usize>();
        while spare_size > self.spare_limit && !self.spares.is_empty() {
            spare_size -= self.spares.remove(0).size();
        }
        self.spares.push(segment);
    }
}

/// The most that the process may allocate, or `usize::MAX`.
pub fn memory_limit() -> usize {
    soft_limit(libc::RLIMIT_DATA as _).min(address_space_limit())
}

fn address_space_limit() -> usize {
    #[cfg(target_os = "openbsd")]
    return usize::MAX;
    #[cfg(not(target_os = "openbsd"))]
    soft_limit(libc::RLIMIT_AS as _)
}

/// `usize::MAX` if there is none. The type of a resource differs between systems.
fn soft_limit(resource: u8) -> usize {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the pointer is to a whole `rlimit`.
    unsafe { libc::getrlimit(resource.into(), &mut limit) };
    if limit.rlim_cur == libc::RLIM_INFINITY { usize::MAX } else { limit.rlim_cur.try_into().unwrap_or(usize::MAX) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum_down_from(count: usize) -> usize {
        let frame = std::hint::black_box([count; 128]);
        if count == 0 { 0 } else { with_stack(8 << 10, || sum_down_from(count - 1)).unwrap() + frame[count % 128] }
    }

    #[test]
    fn a_recursion_crosses_many_segments_and_leaves_few() {
        assert_eq!(sum_down_from(40_000), 40_000 * 40_001 / 2);
        SEGMENTS.with_borrow(|segments| {
            assert_eq!(segments.size_in_use, 0);
            assert!(segments.spares.iter().map(Segment::size).sum::<usize>() <= MOST_SPARE);
        });
    }

    #[test]
    fn a_segment_that_was_left_is_used_again() {
        let place = || with_stack(1 << 20, here).unwrap();
        let first = place();
        assert!(first.abs_diff(place()) < 4096);
        assert_eq!(SEGMENTS.with_borrow(|segments| segments.spares.len()), 1);
    }

    #[test]
    fn room_that_cannot_be_had_is_an_error() {
        assert!(with_stack(usize::MAX - GROWTH, || ()).is_err());
        // This the system itself must refuse. With 32 bits it may have so much.
        #[cfg(target_pointer_width = "64")]
        assert!(with_stack(usize::MAX / 2 - GROWTH, || ()).is_err());
    }
}
