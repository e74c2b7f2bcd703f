//! An index from characters to byte offsets in a block of bytes, shared by all views of the block.
//!
//! It is built lazily, only as far as it is asked, and stays valid when the block is appended to.

use std::cell::Cell;
use std::ops::Range;

use crate::text::{Encoding, multibyte, utf8};

/// The usual distance in bytes between two marks.
const SPACING: usize = 64;

/// A byte offset at which a character is sure to start, and the count of characters before it.
#[derive(Clone, Copy, Default)]
struct Mark {
    offset: usize,
    count: usize,
}

#[derive(Default)]
struct Marks {
    spaced: Vec<Mark>,
    /// The last character found, from which a walk through the string goes on.
    cursor: Mark,
    /// The last end counted up to. It need not stay a boundary, so it serves only that offset.
    end: Mark,
}

#[derive(Default)]
pub struct CharIndex {
    /// How many bytes at the start are known to be ASCII.
    ascii_length: Cell<usize>,
    marks: Cell<Option<Box<Marks>>>,
}

impl CharIndex {
    pub fn forget(&self) {
        self.ascii_length.set(0);
        self.marks.take();
    }

    #[inline]
    pub fn known_ascii_length(&self) -> usize {
        self.ascii_length.get()
    }

    /// Whether all of `block` before `end` is ASCII.
    #[inline]
    pub fn is_ascii_up_to(&self, block: &[u8], end: usize) -> bool {
        let known = self.ascii_length.get();
        end <= known || (block[known].is_ascii() && self.extend_ascii(block, end))
    }

    #[inline(never)]
    fn extend_ascii(&self, block: &[u8], end: usize) -> bool {
        // Looking ahead spares the next records of a read buffer this call.
        let ahead = &block[self.ascii_length.get()..block.len().min(end + 2048)];
        let is_whole = ahead.is_ascii();
        self.ascii_length.update(|known| known + if is_whole { ahead.len() } else { utf8::ascii_length(ahead) });
        end <= self.ascii_length.get()
    }

    /// Whether a character starts at `offset`, or the block ends there.
    #[inline]
    pub fn is_boundary(&self, block: &[u8], offset: usize, encoding: Encoding) -> bool {
        if encoding == Encoding::Multibyte {
            self.is_multibyte_boundary(block, offset)
        } else {
            utf8::is_boundary(block, offset)
        }
    }

    #[cold]
    fn is_multibyte_boundary(&self, block: &[u8], offset: usize) -> bool {
        let mark = self.with_marks(|marks| marks.last(block, Encoding::Multibyte, |mark| mark.offset <= offset));
        multibyte::is_boundary(&block[mark.offset..], offset - mark.offset)
    }

    /// How many characters `range` holds. Both its ends must be boundaries.
    pub fn count(&self, block: &[u8], range: Range<usize>, encoding: Encoding) -> usize {
        self.with_marks(|marks| {
            if marks.end.offset != range.end {
                marks.end = Mark { offset: range.end, count: marks.count_before(block, range.end, encoding) };
            }
            marks.end.count - marks.count_before(block, range.start, encoding)
        })
    }

    /// The offset that lies `count` characters after the boundary `start`, or the end of the block.
    pub fn skip(&self, block: &[u8], start: usize, count: usize, encoding: Encoding) -> usize {
        self.with_marks(|marks| {
            let wanted = marks.count_before(block, start, encoding).saturating_add(count);
            let is_near = wanted.wrapping_sub(marks.cursor.count) < SPACING / 2;
            let from = if is_near { marks.cursor } else { marks.last(block, encoding, |mark| mark.count <= wanted) };
            let offset = from.offset + encoding.advance(&block[from.offset..], wanted - from.count).0;
            if stays_boundary(block, offset, encoding) {
                marks.cursor = Mark { offset, count: wanted };
            }
            offset
        })
    }

    fn with_marks<T>(&self, action: impl FnOnce(&mut Marks) -> T) -> T {
        let mut marks = self.marks.take().unwrap_or_default();
        let result = action(&mut marks);
        self.marks.set(Some(marks));
        result
    }
}

/// Whether the boundary at `offset` is still one after any bytes are appended to `block`.
#[inline]
fn stays_boundary(block: &[u8], offset: usize, encoding: Encoding) -> bool {
    match encoding {
        Encoding::Multibyte => offset + multibyte::LONGEST <= block.len(),
        _ => block.get(offset).is_some_and(|&byte| !utf8::is_continuation(byte)),
    }
}

impl Mark {
    /// The mark after this one, unless the block ends too soon.
    #[inline]
    fn next(self, block: &[u8], encoding: Encoding) -> Option<Self> {
        if encoding == Encoding::Multibyte {
            let (length, count) = multibyte::advance(&block[self.offset..], SPACING / 2);
            let next = Self { offset: self.offset + length, count: self.count + count };
            return stays_boundary(block, next.offset, encoding).then_some(next);
        }
        let offset = (self.offset + SPACING..block.len()).find(|&offset| !utf8::is_continuation(block[offset]))?;
        Some(Self { offset, count: self.count + utf8::count(&block[self.offset..offset]) })
    }
}

impl Marks {
    fn count_before(&mut self, block: &[u8], offset: usize, encoding: Encoding) -> usize {
        if offset == 0 {
            return 0;
        }
        let mark = self.last(block, encoding, |mark| mark.offset <= offset);
        mark.count + encoding.count(&block[mark.offset..offset])
    }

    fn last(&mut self, block: &[u8], encoding: Encoding, is_early_enough: impl Fn(&Mark) -> bool) -> Mark {
        let mut last = self.spaced.last().copied().unwrap_or_default();
        while is_early_enough(&last) {
            let Some(next) = last.next(block, encoding) else { break };
            last = next;
            self.spaced.push(last);
        }
        let early_count = self.spaced.partition_point(is_early_enough);
        self.spaced[..early_count].last().copied().unwrap_or_default()
    }
}
