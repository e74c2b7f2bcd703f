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
    /// The last range that was counted without marks, and its count.
    counted: (Range<usize>, usize),
}

/// Some bytes in a row that are ASCII, in 32 bits so that the header of a block stays small.
#[derive(Clone, Copy, Default)]
struct Run(u32);

impl Run {
    const LENGTH_BITS: u32 = 10;
    const LONGEST: usize = (1 << Self::LENGTH_BITS) - 1;

    /// `None` if it starts too far into its block. `length` must be at most `LONGEST`.
    fn new(start: usize, length: usize) -> Option<Self> {
        let start = u32::try_from(start).ok().filter(|start| start.leading_zeros() >= Self::LENGTH_BITS)?;
        Some(Self(start << Self::LENGTH_BITS | length as u32))
    }

    #[inline(always)]
    fn range(self) -> Range<usize> {
        let start = (self.0 >> Self::LENGTH_BITS) as usize;
        start..start + (self.0 as usize & Self::LONGEST)
    }
}

/// All that it knows lasts until the bytes of the block are overwritten.
#[derive(Default)]
pub struct CharIndex {
    /// How many bytes at the start are known to be ASCII.
    ascii_length: Cell<u32>,
    /// The ASCII that was last looked at beyond those. In a read buffer it moves along with the records.
    run: Cell<Run>,
    marks: Cell<Option<Box<Marks>>>,
}

impl CharIndex {
    pub fn forget(&self) {
        self.ascii_length.set(0);
        self.run.take();
        self.marks.take();
    }

    #[inline(always)]
    pub fn knows_ascii(&self, range: Range<usize>) -> bool {
        let run = || self.run.get().range();
        range.end <= self.ascii_length.get() as usize || (range.start >= run().start && range.end <= run().end)
    }

    /// Looks at a `range` that is not known to be ASCII, and says whether it is. It may miss a long one.
    #[inline(never)]
    pub fn finds_ascii(&self, block: &[u8], range: Range<usize>) -> bool {
        let (known, run) = (self.ascii_length.get() as usize, self.run.get().range());
        if block[known].is_ascii() && self.extend_ascii(block, range.end) {
            return true;
        }
        let is_settled = (run.start..=run.end).contains(&range.start) && !block[run.end].is_ascii();
        if is_settled || range.len() > Run::LONGEST {
            return false;
        }
        let length = utf8::ascii_length(&block[range.start..block.len().min(range.start + Run::LONGEST)]);
        self.run.set(Run::new(range.start, length).unwrap_or_default());
        length >= range.len()
    }

    #[inline(never)]
    fn extend_ascii(&self, block: &[u8], end: usize) -> bool {
        // Looking ahead spares the next records of a read buffer this call.
        let ahead = &block[self.ascii_length.get() as usize..block.len().min(end + 2048).min(u32::MAX as usize)];
        let added = if ahead.is_ascii() { ahead.len() } else { utf8::ascii_length(ahead) };
        self.ascii_length.update(|known| known + added as u32);
        end <= self.ascii_length.get() as usize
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
        /// Marks start at the start of the block, which is too dear for one line of a read buffer.
        const LONGEST_UNMARKED: usize = 1024;
        self.with_marks(|marks| {
            if range.len() <= LONGEST_UNMARKED && marks.spaced.is_empty() {
                if marks.counted.0 != range {
                    marks.counted = (range.clone(), encoding.count(&block[range]));
                }
                return marks.counted.1;
            }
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
