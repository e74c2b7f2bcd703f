//! Standard output and standard error.
//!
//! A plain `print` is buffered in every awk, so it has a buffer of its own that nobody watches.
//! Printed to by name, standard output is also a sink like any other. What waits in that sink is
//! always older than what waits in the buffer.

use std::cell::{Cell, OnceCell, RefCell};
use std::fs::File;
use std::io::{self, IsTerminal};

use super::outputs::{FIRST_BUFFER_SIZE, Outputs};
use super::sink::{FULL_BUFFER_SIZE, Failure, Kind, Sink};
use super::spool::{Output, Spool};
use crate::diagnostic::Diagnostic;
use crate::stream::inplace::editor;
use crate::sys::descriptor::{self, Descriptor};
use crate::sys::{self, allocator};
use crate::value::Text;

pub const OUTPUT_NAME: &[u8] = b"/dev/stdout";
/// `Text::append_to` stores this much for a short string.
const SLACK: usize = 16;
/// The most that is kept for another thread to write.
const MOST_CAPTURED: usize = 8 << 20;
const FIRST_CAPTURE_SIZE: usize = 512 << 10;

#[derive(Default)]
pub struct Standard {
    /// Nothing is allocated while it is being changed, so that it can be saved when memory runs out.
    buffer: RefCell<Vec<u8>>,
    /// Known once the buffer has capacity.
    is_terminal: Cell<bool>,
    /// The buffer is never written, but taken.
    is_captured: Cell<bool>,
    output: Cell<Option<Output>>,
    error: OnceCell<Output>,
    /// The file whose new text standard output leads to, and what `is_terminal` was before.
    edited: RefCell<Option<(Text, bool)>>,
}

impl Standard {
    #[inline(always)]
    fn change_buffer<T>(&self, action: impl FnOnce(&mut Vec<u8>) -> T) -> T {
        allocator::without_allocating(
            #[inline(always)]
            || action(&mut self.buffer.borrow_mut()),
        )
    }

    pub fn assume_terminal(&self) {
        self.is_terminal.set(true);
    }

    /// Returns what has been printed. From now on nothing is written, and `room` is the buffer.
    pub fn capture(&self, mut room: Vec<u8>) -> Vec<u8> {
        room.clear();
        self.is_captured.set(true);
        self.buffer.replace(room)
    }

    #[cold]
    fn keep_captured(&self, bytes: &[u8]) -> Result<(), Diagnostic> {
        let length = self.buffer.borrow().len() + bytes.len();
        if length > MOST_CAPTURED {
            return Err(Diagnostic::new("too much output is waiting"));
        }
        self.grow(length + SLACK);
        self.change_buffer(|buffer| buffer.extend_from_slice(bytes));
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.buffer.borrow().is_empty()
    }

    /// No program can make light of this failure.
    pub fn refuse_loss_from_edit(&self, error: &io::Error) -> Result<(), Diagnostic> {
        match &*self.edited.borrow() {
            Some((name, _)) => Err(editor::refusal(name, error)),
            None => Ok(()),
        }
    }

    fn room(&self) -> usize {
        let buffer = self.buffer.borrow();
        buffer.capacity() - buffer.len()
    }

    fn grow(&self, length: usize) {
        let is_first = self.buffer.borrow().capacity() == 0 && !self.is_captured.get();
        if is_first && Descriptor::standard_output().is_terminal() {
            self.assume_terminal();
        }
        // Only the pages that are filled cost anything, so a worker is spared the copies on the way up.
        let least = if self.is_captured.get() { FIRST_CAPTURE_SIZE } else { FIRST_BUFFER_SIZE };
        let mut larger = Vec::with_capacity(length.next_power_of_two().max(least));
        larger.extend_from_slice(&self.buffer.borrow());
        self.buffer.replace(larger);
    }

    /// Adds to a statement that is to be written whole, however long it gets.
    #[inline(never)]
    pub fn gather(&self, item: &Text, separator: &Text) {
        let added = item.len() + separator.len();
        if added > self.room() {
            let length = self.buffer.borrow().len();
            self.grow(length + added);
        }
        self.change_buffer(|buffer| {
            buffer.extend_from_slice(item.bytes());
            buffer.extend_from_slice(separator.bytes());
        });
    }

    /// For when memory has run out, which may happen while the buffer is being read.
    pub fn save_buffer(&self) {
        let _ = Descriptor::standard_output().write_all(&self.buffer.borrow());
    }

    /// Bytes that cannot be written are dropped, so that the failure is reported once.
    fn write_buffer(&self) -> io::Result<()> {
        self.change_buffer(|buffer| {
            let written = Descriptor::standard_output().write_all(buffer);
            buffer.clear();
            written
        })
    }
}

impl Outputs {
    #[cold]
    fn fail(&self, error: io::Error) -> Result<(), Diagnostic> {
        self.standard.refuse_loss_from_edit(&error)?;
        let name = Text::new(OUTPUT_NAME);
        // With its reader gone, a program that goes on would print for ever to nobody.
        if error.kind() != io::ErrorKind::BrokenPipe && self.tuning.forgives_loss(&name, &error) {
            return Ok(());
        }
        Err(Failure::System(error).explain(&name, Kind::Shared, true))
    }

    /// Writes an item of a plain `print` and the separator after it.
    #[inline(always)]
    pub fn write_pair(&self, item: &Text, separator: &Text) -> Result<(), Diagnostic> {
        if self.standard.change_buffer(
            #[inline(always)]
            |buffer| item.append_pair_to(separator, buffer),
        ) {
            return Ok(());
        }
        self.write_both(item.clone(), separator)
    }

    #[inline(never)]
    fn write_both(&self, item: Text, separator: &Text) -> Result<(), Diagnostic> {
        self.write(item.bytes())?;
        self.write(separator.bytes())
    }

    #[inline(never)]
    pub fn write(&self, bytes: &[u8]) -> Result<(), Diagnostic> {
        let needed = bytes.len() + SLACK;
        if needed > self.standard.room() {
            if self.standard.is_captured.get() {
                return self.standard.keep_captured(bytes);
            }
            if self.standard.buffer.borrow().len() + needed > FULL_BUFFER_SIZE {
                self.write_full_buffer()?;
            }
            if needed > FULL_BUFFER_SIZE {
                return Descriptor::standard_output().write_all(bytes).or_else(|error| self.fail(error));
            }
            if needed > self.standard.room() {
                let length = self.standard.buffer.borrow().len();
                self.standard.grow(length + needed);
            }
        }
        self.standard.change_buffer(|buffer| buffer.extend_from_slice(bytes));
        Ok(())
    }

    /// To be called at the end of each plain `print` or `printf`.
    #[inline(always)]
    pub fn end_statement(&self) -> Result<(), Diagnostic> {
        if self.standard.is_terminal.get() { self.flush_all() } else { Ok(()) }
    }

    /// Unless standard output is a file, somebody reads it, and may be slow or look at other outputs.
    fn write_full_buffer(&self) -> Result<(), Diagnostic> {
        if !self.is_spool_empty() {
            let output = self.standard_sink();
            if self.spool.with(|spool| spool.sinks[output].kind) == Kind::File {
                self.spool.with(|spool| spool.write_waiting(output));
            } else {
                self.drain()?;
            }
        }
        self.standard.write_buffer().or_else(|error| self.fail(error))
    }

    /// It goes after files but before commands. In OpenBSD's awk those get their input earlier, but
    /// lose the race to print it.
    pub fn flush_standard_output(&self) -> Result<(), Diagnostic> {
        if self.standard.is_empty() {
            return Ok(());
        }
        if !self.is_spool_empty() {
            self.spool.with(Spool::write_files);
            let output = self.standard_sink();
            if self.spool.with(|spool| spool.sinks[output].is_listed) {
                self.drain()?;
            }
        }
        self.standard.write_buffer().or_else(|error| self.fail(error))
    }

    pub fn standard_sink(&self) -> Output {
        if let Some(output) = self.standard.output.get() {
            return output;
        }
        let (name, descriptor) = (Text::new(OUTPUT_NAME), Descriptor::standard_output());
        let output = match descriptor.metadata() {
            Ok(metadata) if !self.standard.is_terminal.get() => self.adopt_file(&name, descriptor, &metadata, None),
            _ => self.adopt(Sink::new(&name, Kind::Immediate, descriptor)),
        };
        self.standard.output.set(Some(output));
        output
    }

    /// Makes standard output lead to the new text of the `edited` file, or back. No output may be pending.
    pub fn move_standard_output(&self, file: &File, edited: Option<Text>) -> Result<(), Diagnostic> {
        if let Some(output) = self.standard.output.take() {
            self.close(output)?;
        }
        descriptor::move_standard_output(file)
            .map_err(|error| Diagnostic::new(format!("can't move standard output: {}", sys::describe(&error))))?;
        let before = self.standard.edited.replace(edited.map(|name| (name, self.standard.is_terminal.get())));
        self.standard.is_terminal.set(before.is_some_and(|(_, was_terminal)| was_terminal || file.is_terminal()));
        Ok(())
    }

    pub fn is_standard_output(&self, output: Output) -> bool {
        self.standard.output.get() == Some(output)
    }

    pub fn standard_error(&self) -> Output {
        let sink = || Sink::new(&Text::new(b"/dev/stderr"), Kind::Immediate, Descriptor::standard_error());
        *self.standard.error.get_or_init(|| self.adopt(sink()))
    }

    /// Before a statement that names standard output: what plain ones have printed goes ahead of it.
    pub fn hand_over_standard_output(&self, output: Output) -> Result<(), Diagnostic> {
        let committed = self.commit(output, &self.standard.buffer.borrow());
        let mut earlier = self.standard.buffer.take();
        earlier.clear();
        earlier.shrink_to(FULL_BUFFER_SIZE);
        self.standard.buffer.replace(earlier);
        committed
    }
}
