//! The state of standard output and standard error.
//!
//! A plain `print` is buffered in every awk, so it has a buffer of its own, which no timer or signal flushes.
//! Printed to by name, standard output is also a sink like any other. What waits in that sink is
//! always older than what waits in the buffer.

use std::cell::{Cell, OnceCell, RefCell};
use std::io::{self, IsTerminal};

use super::sink::FIRST_BUFFER_SIZE;
use super::spool::Output;
use crate::diagnostic::Diagnostic;
use crate::stream::error::edit_failure;
use crate::sys::descriptor::Descriptor;
use crate::sys::heap_check;
use crate::value::Text;

pub const OUTPUT_NAME: &[u8] = b"/dev/stdout";
/// Spare capacity to keep in the buffer: `Text::append_to` stores this many bytes for any short string.
const SLACK: usize = 16;
/// The most bytes that can be captured at a time.
const MOST_CAPTURED: usize = 8 << 20;
const FIRST_CAPTURE_SIZE: usize = 512 << 10;

#[derive(Default)]
pub struct Standard {
    /// Nothing is allocated while it is being changed, so that it can be saved when memory runs out.
    pub(super) buffer: RefCell<Vec<u8>>,
    /// Whether standard output is a terminal. It is known once the buffer has capacity.
    pub(super) is_terminal: Cell<bool>,
    /// Whether the buffer is never written, but taken by [`Self::capture`].
    pub(super) is_captured: Cell<bool>,
    pub(super) output: Cell<Option<Output>>,
    pub(super) error: OnceCell<Output>,
    /// The file whose new text standard output leads to, and what `is_terminal` was before.
    pub(super) edited: RefCell<Option<(Text, bool)>>,
}

impl Standard {
    #[inline(always)]
    pub(super) fn change_buffer<T>(&self, action: impl FnOnce(&mut Vec<u8>) -> T) -> T {
        heap_check::without_allocating(
            #[inline(always)]
            || action(&mut self.buffer.borrow_mut()),
        )
    }

    pub fn assume_terminal(&self) {
        self.is_terminal.set(true);
    }

    /// Returns what has been printed. From now on nothing is written, and `buffer` is the buffer.
    pub fn capture(&self, mut buffer: Vec<u8>) -> Vec<u8> {
        buffer.clear();
        self.is_captured.set(true);
        self.buffer.replace(buffer)
    }

    #[cold]
    pub(super) fn keep_captured(&self, bytes: &[u8]) -> Result<(), Diagnostic> {
        let length = self.buffer.borrow().len() + bytes.len();
        if length > MOST_CAPTURED {
            return Err(Diagnostic::new("too much output is waiting"));
        }
        self.grow(length + SLACK);
        self.change_buffer(|buffer| buffer.extend_from_slice(bytes));
        Ok(())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.buffer.borrow().is_empty()
    }

    /// Makes a failed write fatal while a file is being edited in place, even under `NONFATAL`.
    pub(super) fn fail_if_editing(&self, error: &io::Error) -> Result<(), Diagnostic> {
        match &*self.edited.borrow() {
            Some((name, _)) => Err(edit_failure(name, error)),
            None => Ok(()),
        }
    }

    pub(super) fn spare_capacity(&self) -> usize {
        let buffer = self.buffer.borrow();
        buffer.capacity() - buffer.len()
    }

    pub(super) fn grow(&self, length: usize) {
        let is_first = self.buffer.borrow().capacity() == 0 && !self.is_captured.get();
        if is_first && Descriptor::standard_output().is_terminal() {
            self.assume_terminal();
        }
        // Only the pages that are filled cost anything, so a capture starts large and saves the copies of growing.
        let least = if self.is_captured.get() { FIRST_CAPTURE_SIZE } else { FIRST_BUFFER_SIZE };
        let mut larger = Vec::with_capacity(length.next_power_of_two().max(least));
        larger.extend_from_slice(&self.buffer.borrow());
        self.buffer.replace(larger);
    }

    /// Adds to a statement that is to be written whole, however long it gets.
    #[inline(never)]
    pub fn gather(&self, item: &Text, separator: &Text) {
        let added = item.len() + separator.len();
        if added > self.spare_capacity() {
            let length = self.buffer.borrow().len();
            self.grow(length + added);
        }
        self.change_buffer(|buffer| {
            buffer.extend_from_slice(item.bytes());
            buffer.extend_from_slice(separator.bytes());
        });
    }

    /// Writes the buffer when memory has run out. It only borrows it, as the failing code may be reading it.
    pub(super) fn save_buffer(&self) {
        let _ = Descriptor::standard_output().write_all(&self.buffer.borrow());
    }

    /// Writes the buffer and `more`, which just fills it, up to their last newline, or all if they have none.
    /// Returns how many bytes of `more` it has taken.
    pub(super) fn write_lines(&self, more: &[u8]) -> (io::Result<()>, usize) {
        self.change_buffer(|buffer| {
            let length = buffer.len();
            buffer.extend_from_slice(more);
            let end = memchr::memrchr(b'\n', buffer).map_or(buffer.len(), |last| last + 1);
            let written = Descriptor::standard_output().write_all(&buffer[..end]);
            buffer.truncate(if written.is_ok() { length.max(end) } else { end });
            buffer.drain(..end);
            (written, end.saturating_sub(length))
        })
    }

    /// Bytes that cannot be written are dropped, so that the failure is reported once.
    pub(super) fn write_buffer(&self) -> io::Result<()> {
        self.change_buffer(|buffer| {
            let written = Descriptor::standard_output().write_all(buffer);
            buffer.clear();
            written
        })
    }
}
