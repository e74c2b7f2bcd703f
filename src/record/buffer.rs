//! Input that has been read and not yet consumed.
//!
//! Records are views of the buffer, so it is overwritten only when no view is left. `$0` usually
//! still is one at a refill, so two buffers take turns.

use std::io::{self, Read};
use std::ops::Range;

use super::line_ends::{LineEnds, Target};
use crate::regex::Stream;
use crate::text::literal::Literal;
use crate::text::scan::WINDOW;
use crate::value::Text;

/// Most runs read little, and every page touched costs start-up time.
const FIRST_SIZE: usize = 2 << 10;
const FULL_SIZE: usize = 64 << 10;
/// A block that has grown to at most this size is kept for `LINGERING` reads after the last long record. To get
/// fresh pages for each of many long records takes as long as to read them.
const LARGEST_KEPT: usize = 2 << 20;
const LINGERING: u8 = 16;
/// How many consumed bytes stay, so that `^` and `\<` in `RS` can see what came before.
const HISTORY: usize = 4;

pub struct Buffer {
    source: Source,
    /// The memory that is read into. Its last `WINDOW` bytes are never filled, so that a scan may run past `end`.
    block: Text,
    spare: Text,
    /// How much the first read asks for.
    first_size: usize,
    /// For how many more reads a block that has grown is kept without being needed.
    lingering: u8,
    /// `start..end` is unconsumed. `start` is 0 only at the beginning of the input.
    start: usize,
    end: usize,
    is_complete: bool,
    /// Consumed bytes stay where they are, so that they can be read again.
    is_holding: bool,
    /// The ends of the next records. They are valid only until something else moves `start`.
    line_ends: LineEnds,
}

/// What a buffer is filled from.
struct Source {
    inner: Box<dyn Read>,
    /// Bytes that come before those of `inner`. The next to be read are the last.
    put_back: Vec<io::Cursor<Vec<u8>>>,
    /// How many bytes have been read and not put back.
    offset: u64,
    /// For tests: the most that the next read hands to the buffer. It grows with each.
    piece_size: Option<usize>,
}

impl Source {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let mut count = if self.put_back.is_empty() { self.inner.read(bytes)? } else { 0 };
        while count < bytes.len()
            && let Some(piece) = self.put_back.last_mut()
        {
            count += piece.read(&mut bytes[count..])?;
            self.put_back.pop_if(|piece| piece.position() == piece.get_ref().len() as u64);
        }
        self.offset += count as u64;
        Ok(count)
    }

    /// It reads as much as ever, so that no other process can tell, and puts back what is beyond the piece.
    fn read_piece(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let Some(size) = self.piece_size else { return self.read(bytes) };
        self.piece_size = Some(size.saturating_add(1 + size / 8));
        let wanted = if self.put_back.is_empty() { bytes.len() } else { size.min(bytes.len()) };
        let count = self.read(&mut bytes[..wanted])?;
        self.put_back(&bytes[size.min(count)..count]);
        Ok(size.min(count))
    }

    fn put_back(&mut self, bytes: &[u8]) {
        if !bytes.is_empty() {
            self.put_back.push(io::Cursor::new(bytes.to_vec()));
            self.offset -= bytes.len() as u64;
        }
    }
}

/// Taking bytes past the buffer, and giving them back.
impl Buffer {
    pub fn consumed(&self) -> u64 {
        self.source.offset - self.unread().len() as u64
    }

    pub fn read_past(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.source.read(bytes)
    }

    pub fn put_back(&mut self, bytes: &[u8]) {
        self.source.put_back(bytes);
        self.is_complete &= bytes.is_empty();
    }

    pub fn read_in_pieces(&mut self, size: usize) {
        self.source.piece_size = Some(size);
    }

    pub fn put_back_length(&self) -> usize {
        self.source.put_back.iter().map(|piece| piece.get_ref().len() - piece.position() as usize).sum()
    }
}

impl Buffer {
    pub fn new(source: Box<dyn Read>) -> Self {
        Self {
            source: Source { inner: source, put_back: Vec::new(), offset: 0, piece_size: None },
            block: Text::EMPTY,
            spare: Text::EMPTY,
            first_size: FIRST_SIZE,
            lingering: 0,
            start: 0,
            end: 0,
            is_complete: false,
            is_holding: false,
            line_ends: LineEnds::default(),
        }
    }

    /// A buffer whose whole input is the range `unread` of `block`, which has `WINDOW` more bytes after that.
    pub fn holding(block: Text, unread: Range<usize>) -> Self {
        Self { block, start: unread.start, end: unread.end, is_complete: true, ..Self::new(Box::new(io::empty())) }
    }

    /// For when the source has been moved to just after `byte`, which is then all that is unread.
    pub fn restart_with(&mut self, byte: Option<u8>) {
        self.source.put_back.clear();
        self.go_to(self.end);
        self.is_complete = false;
        let Some(byte) = byte else { return };
        self.reserve();
        self.block.as_mut_bytes().expect("`reserve` leaves a block without other views")[self.end] = byte;
        self.end += 1;
    }

    /// Makes the first read take all of a small file, as stdio's does: a program may then rewrite it.
    pub fn set_length_hint(&mut self, length: u64) {
        self.first_size = (length.min(FULL_SIZE as u64) as usize + 1).clamp(FIRST_SIZE, FULL_SIZE);
    }

    #[inline(always)]
    pub fn unread(&self) -> &[u8] {
        &self.block.padded()[self.start..self.end]
    }

    /// The unread bytes and whatever lies after them, with the count of the former.
    #[inline(always)]
    pub fn padded(&self) -> (&[u8], usize) {
        (&self.block.padded()[self.start..], self.end - self.start)
    }

    /// How many consumed bytes [`Stream::bytes`] shows before the unread ones.
    pub fn history(&self) -> usize {
        self.start.min(HISTORY)
    }

    #[inline(always)]
    pub fn skip(&mut self, count: usize) {
        self.start += count;
        self.line_ends.forget();
    }

    /// Consumes and returns what comes before the next `separator`, if that is in the buffer.
    #[inline(always)]
    pub fn take_up_to(&mut self, separator: u8) -> Option<Text> {
        self.take(Target::every(separator))
    }

    /// As `take_up_to`, if no quote comes first.
    #[inline(always)]
    pub fn take_unquoted_up_to(&mut self, separator: u8) -> Option<Text> {
        self.take(Target::before_any_quote(separator))
    }

    #[inline(always)]
    fn take(&mut self, target: Target) -> Option<Text> {
        let end = self.line_ends.take(target).or_else(|| {
            self.line_ends.find(target, self.block.padded(), self.start, self.end);
            self.line_ends.take(target)
        })?;
        let start = std::mem::replace(&mut self.start, end + 1);
        Some(self.block.slice(start..end))
    }

    /// As `take_up_to`, for several bytes. No line end is left inside them, because the key is the last of its kind.
    #[inline]
    pub fn take_up_to_literal(&mut self, separator: &Literal) -> Option<Text> {
        let (target, padded) = (Target::every(separator.key), self.block.padded());
        let mut searched = self.start;
        loop {
            let key = self.line_ends.take(target).or_else(|| {
                self.line_ends.find(target, padded, searched, self.end);
                self.line_ends.take(target)
            })?;
            let end = key.wrapping_sub(separator.key_offset);
            if key >= self.start + separator.key_offset && separator.is_at(padded, end, self.end) {
                let start = std::mem::replace(&mut self.start, end + separator.length);
                return Some(self.block.slice(start..end));
            }
            searched = key + 1;
        }
    }

    /// As `take_up_to`, for a whole run of `separator`, if its end is in the buffer too.
    #[inline(always)]
    pub fn take_up_to_run(&mut self, separator: u8) -> Option<Text> {
        let start = self.start;
        let record = self.take_up_to(separator)?;
        loop {
            match self.unread().first() {
                Some(&byte) if byte != separator => return Some(record),
                Some(_) => drop(self.take_up_to(separator)),
                None => {
                    self.start = start;
                    self.line_ends.forget();
                    return None;
                }
            }
        }
    }

    /// Skips to a record that ends with the `separator` at `end`, for when only that one will be taken.
    #[inline]
    pub fn skip_to_record(&mut self, start: usize, end: usize, separator: u8) {
        self.line_ends.note_one(separator, self.start + end);
        self.start += start;
    }

    /// A view of some of the unread bytes.
    #[inline(always)]
    pub fn view(&self, range: Range<usize>) -> Text {
        self.block.slice(self.start + range.start..self.start + range.end)
    }

    /// Sets whether consumed bytes are kept. Meanwhile, and until the next read, every [`Self::offset`] stays valid.
    pub fn hold(&mut self, is_holding: bool) {
        self.is_holding = is_holding;
    }

    /// While holding, lets go of the bytes before `offset`, and returns what that offset has become. The rest is moved
    /// only when it is the smaller part, so that no byte is moved often.
    pub fn release_up_to(&mut self, offset: usize) -> usize {
        if offset < self.end - offset + 2 * HISTORY {
            return offset;
        }
        let dropped = offset - HISTORY;
        self.move_to_other_block(dropped..self.end, self.block.len());
        self.end -= dropped;
        self.go_to(self.start - dropped);
        HISTORY
    }

    pub fn offset(&self) -> usize {
        self.start
    }

    pub fn go_to(&mut self, offset: usize) {
        self.start = offset;
        self.line_ends.forget();
    }

    pub fn between(&self, offsets: Range<usize>) -> &[u8] {
        &self.block.padded()[offsets]
    }

    /// Reads more, and says whether there was any. Offsets into the unread bytes stay valid.
    pub fn fill(&mut self) -> io::Result<bool> {
        if self.is_complete {
            return Ok(false);
        }
        self.line_ends.forget();
        self.reserve();
        let bytes = self.block.as_mut_bytes().expect("`reserve` leaves a block without other views");
        // What is read should still be in the processor's cache when it is searched.
        let limit = (bytes.len() - WINDOW).min(self.end + self.end.max(FULL_SIZE));
        let count = self.source.read_piece(&mut bytes[self.end..limit])?;
        self.end += count;
        self.is_complete = count == 0;
        Ok(count > 0)
    }

    fn reserve(&mut self) {
        let kept = if self.is_holding { 0 } else { self.start - self.history() }..self.end;
        let size = self.block.len().saturating_sub(WINDOW);
        self.lingering = if kept.len() >= FULL_SIZE / 2 { LINGERING } else { self.lingering.saturating_sub(1) };
        let wanted = if kept.len() > size / 2 && (kept.start > 0 || kept.end == size) {
            2 * size
        } else if size > FULL_SIZE && kept.start > 0 && !self.keeps_size() {
            (2 * kept.len()).next_power_of_two().clamp(FULL_SIZE, size)
        } else if kept.end == size && size < FULL_SIZE {
            (8 * size).clamp(self.first_size, FULL_SIZE)
        } else {
            size
        };
        match self.block.as_mut_bytes().filter(|_| wanted == size) {
            Some(_) if kept.start == 0 => {}
            Some(bytes) => bytes.copy_within(kept.clone(), 0),
            None => self.move_to_other_block(kept.clone(), wanted + WINDOW),
        }
        (self.start, self.end) = (self.start - kept.start, kept.len());
    }

    /// Whether a block that has grown stays so. While the program holds on to records, each read takes a new block,
    /// and that must be no larger than it need be.
    fn keeps_size(&mut self) -> bool {
        let is_spare_free = self.spare.is_empty() || self.spare.as_mut_bytes().is_some();
        self.lingering > 0 && self.block.len() <= LARGEST_KEPT + WINDOW && is_spare_free
    }

    fn move_to_other_block(&mut self, kept: Range<usize>, length: usize) {
        let kept = &self.block.bytes()[kept];
        match self.spare.as_mut_bytes().filter(|bytes| bytes.len() == length) {
            Some(bytes) => bytes[..kept.len()].copy_from_slice(kept),
            None => self.spare = Text::zero_extended(kept, length),
        }
        std::mem::swap(&mut self.block, &mut self.spare);
        // The spare is of no use once the size has fallen, and a very large one is not worth its memory.
        if self.spare.len() > length.clamp(FULL_SIZE + WINDOW, LARGEST_KEPT + WINDOW) {
            self.spare = Text::EMPTY;
        }
    }

    /// Whether the input starts with `prefix`. It waits for more only while the answer is open.
    pub fn starts_with(&mut self, prefix: &[u8]) -> io::Result<bool> {
        while self.unread().len() < prefix.len() && prefix.starts_with(self.unread()) && self.fill()? {}
        Ok(self.unread().starts_with(prefix))
    }

    /// Puts a filter between the buffer and all that has not been consumed.
    pub fn filter<R: Read + 'static>(&mut self, wrap: impl FnOnce(Box<dyn Read>) -> R) {
        let mut unread = self.unread().to_vec();
        for piece in self.source.put_back.iter().rev() {
            unread.extend_from_slice(&piece.get_ref()[piece.position() as usize..]);
        }
        let source = std::mem::replace(&mut self.source.inner, Box::new(io::empty()));
        *self = Self::new(Box::new(wrap(Box::new(io::Cursor::new(unread).chain(source)))));
    }
}

impl Stream for Buffer {
    type Error = io::Error;

    fn bytes(&self) -> &[u8] {
        &self.block.padded()[self.start - self.history()..self.end]
    }

    fn is_complete(&self) -> bool {
        self.is_complete
    }

    fn extend(&mut self) -> io::Result<bool> {
        self.fill()
    }
}
