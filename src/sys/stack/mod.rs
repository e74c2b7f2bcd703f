//! A stack that grows in segments, so that no depth depends on `ulimit -s` and none is paid for early.
//!
//! Code that recurses says how much stack it needs. If the stack in use has less, that code runs on
//! a further segment, and comes back when it returns. Most runs never leave the first stack.
//!
//! | Part | Job |
//! | --- | --- |
//! | `switch` | Calling a function on another segment |
//! | `pool` | Each thread's segments, in use and spare |
//! | `segment`, `limits` | Memory that can serve as a stack; the limits on memory |

mod limits;
mod pool;
mod segment;
mod switch;

use std::cell::Cell;
use std::io;

use limits::soft_limit;
pub use limits::{address_space_limit, memory_limit};
use pool::{SEGMENTS, SLACK};
pub use switch::KEEPS_THREAD;

thread_local! {
    /// The lowest address that the stack in use may reach. A stack of unknown size counts as full.
    static BOTTOM: Cell<usize> = const { Cell::new(usize::MAX) };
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

/// Notes the size of the stack that the process started with. The first thread calls it, early.
pub fn measure_first() {
    // That stack grows as it is touched, and the process dies if the address space is full by then. So under a
    // limit on address space only segments are used.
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

/// Gives a test that parses in a loop one large segment. Its thread's stack counts as full, and on some
/// processors each switch of stacks starts a thread.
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
    SEGMENTS.with_borrow_mut(|segments| segments.release(segment));
    outcome
}

#[cfg(test)]
mod tests {
    use super::pool::{GROWTH, MAX_SPARE_SIZE};
    use super::segment::Segment;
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
            assert!(segments.spares.iter().map(Segment::size).sum::<usize>() <= MAX_SPARE_SIZE);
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
    fn a_stack_that_cannot_be_had_is_an_error() {
        assert!(with_stack(usize::MAX - GROWTH, || ()).is_err());
        // The system itself must refuse this size. With 32 bits it might grant it.
        #[cfg(target_pointer_width = "64")]
        assert!(with_stack(usize::MAX / 2 - GROWTH, || ()).is_err());
    }
}
