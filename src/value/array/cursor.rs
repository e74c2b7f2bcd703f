//! The `for (k in a)` loops that are under way on one array.
//!
//! The cursor of such a loop visits each subscript that existed when it began and exists when its turn comes.
//! It copies none of them, so a loop that breaks at once takes constant time. Instead it walks
//! positions: each element has one, a new element gets a higher one, and none that a cursor covers is
//! given out twice. When an element is deleted before its turn, its subscript is remembered at its
//! position, in case it is put back.
//!
//! Cursors nest, and only the innermost moves. So only that one records a deletion, and it merges its records into the
//! next outer cursor when it ends.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::Range;

use super::key::Key;

/// The innermost cursor is the last.
#[derive(Default)]
pub struct Cursors(Vec<Progress>);

pub struct Progress {
    /// The positions from `next` to `end` are still to be visited. No outer cursor has a later `end`.
    pub next: Cell<usize>,
    pub end: usize,
    /// The lowest position that an outer cursor has still to visit.
    outer_next: usize,
    /// By position, the awaited subscripts that have been deleted since this cursor began.
    pub deleted: BTreeMap<usize, Key>,
}

impl Cursors {
    #[inline]
    pub fn innermost(&self) -> Option<&Progress> {
        self.0.last()
    }

    /// The positions that any cursor may still visit.
    #[inline]
    pub fn awaited(&self) -> Range<usize> {
        self.innermost().map_or(0..0, |cursor| cursor.next.get().min(cursor.outer_next)..cursor.end)
    }

    pub fn begin(&mut self, positions: Range<usize>) {
        let outer_next = if self.0.is_empty() { usize::MAX } else { self.awaited().start };
        self.0.push(Progress {
            next: positions.start.into(),
            end: positions.end,
            outer_next,
            deleted: BTreeMap::new(),
        });
    }

    #[inline]
    pub fn note_deletion(&mut self, position: usize, key: Key) {
        if self.awaited().contains(&position)
            && let Some(cursor) = self.0.last_mut()
        {
            cursor.deleted.insert(position, key);
        }
    }

    /// Gives back the memory that the ended cursors took.
    #[inline(never)]
    pub fn release(&mut self) {
        self.0.shrink_to_fit();
    }

    pub fn end(&mut self) {
        let Some(Progress { mut deleted, .. }) = self.0.pop() else { return };
        let Some(outer) = self.0.last_mut() else { return };
        while deleted.last_key_value().is_some_and(|(&position, _)| position >= outer.end) {
            deleted.pop_last();
        }
        // Moving the smaller into the larger keeps the return from a deep recursion from being quadratic.
        if deleted.len() > outer.deleted.len() {
            std::mem::swap(&mut deleted, &mut outer.deleted);
        }
        outer.deleted.extend(deleted);
    }
}
