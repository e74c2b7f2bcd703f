//! What has been learnt about the characters in a block of bytes, shared by all views of it.
//!
//! It grows only as far as it is asked, and stays true when the block is appended to.

use std::cell::Cell;
use std::ops::Range;

use crate::text::utf8;

/// The least distance in bytes between two marks.
const SPACING: usize = 64;

/// A byte offset at which a character is sure to start, and the count of characters before it.
#[derive(Clone, Copy, Default)]
struct Mark {
    offset: usize,
    count: usize,
}

#[derive(Default)]
struct Marks(Vec<Mark>);

#[derive(Default)]
pub struct Survey {
    /// So many bytes at the start are known to be ASCII.
    ascii_length: Cell<usize>,
    marks: Cell<Option<Box<Marks>>>,
}

impl Survey {
    pub fn forget(&self) {
        self.ascii_length.set(0);
        self.marks.take();
    }

    /// Whether all of `block` before `end` is ASCII.
    #[inline(always)]
    pub fn is_ascii_up_to(&self, block: &[u8], end: usize) -> bool {
        end <= self.ascii_length.get() || self.extend_ascii(block, end)
    }

    #[inline(never)]
    fn extend_ascii(&self, block: &[u8], end: usize) -> bool {
        // Looking ahead spares the next records of a read buffer this call.
        let ahead = &block[self.ascii_length.get()..block.len().min(end + 2048)];
        let is_whole = ahead.first().is_some_and(u8::is_ascii) && ahead.is_ascii();
        self.ascii_length.update(|known| known + if is_whole { ahead.len() } else { utf8::ascii_length(ahead) });
        end <= self.ascii_length.get()
    }

    /// How many characters `range` holds. Both its ends must be boundaries.
    pub fn count(&self, block: &[u8], range: Range<usize>) -> usize {
        self.count_before(block, range.end) - self.count_before(block, range.start)
    }

    /// The offset that lies `count` characters after the boundary `start`, or the end of the block.
    pub fn skip(&self, block: &[u8], start: usize, count: usize) -> usize {
        let wanted = self.count_before(block, start).saturating_add(count);
        let mark = self.last_mark(block, |mark| mark.count <= wanted);
        mark.offset + utf8::advance(&block[mark.offset..], wanted - mark.count).0
    }

    fn count_before(&self, block: &[u8], offset: usize) -> usize {
        let mark = self.last_mark(block, |mark| mark.offset <= offset);
        mark.count + utf8::count(&block[mark.offset..offset])
    }

    fn last_mark(&self, block: &[u8], is_early_enough: impl Fn(&Mark) -> bool) -> Mark {
        let mut marks = self.marks.take().unwrap_or_default();
        let mut last = marks.0.last().copied().unwrap_or_default();
        while is_early_enough(&last)
            && let Some(offset) = (last.offset + SPACING..block.len()).find(|&at| !utf8::is_continuation(block[at]))
        {
            last = Mark { offset, count: last.count + utf8::count(&block[last.offset..offset]) };
            marks.0.push(last);
        }
        let found = marks.0[..marks.0.partition_point(is_early_enough)].last().copied().unwrap_or_default();
        self.marks.set(Some(marks));
        found
    }
}
