//! Writing to standard output, in order with all other output.

use std::fs::File;
use std::io::{self, IsTerminal};

use super::manager::Outputs;
use super::sink::{FULL_BUFFER_SIZE, Failure, Kind, Sink};
use super::spool::{Output, Spool};
use super::standard::OUTPUT_NAME;
use crate::diagnostic::Diagnostic;
use crate::sys;
use crate::sys::descriptor::{self, Descriptor};
use crate::value::Text;

impl Outputs {
    #[cold]
    fn fail(&self, error: io::Error) -> Result<(), Diagnostic> {
        self.standard.fail_if_editing(&error)?;
        let name = Text::new(OUTPUT_NAME);
        // With its reader gone, a program that goes on would print for ever to nobody.
        if error.kind() != io::ErrorKind::BrokenPipe && self.settings.tolerate_loss(&name, &error) {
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
        let length = self.standard.buffer.borrow().len() + bytes.len();
        if bytes.len() > self.standard.spare_capacity() {
            if self.standard.is_captured.get() {
                return self.standard.keep_captured(bytes);
            }
            if length > FULL_BUFFER_SIZE {
                return self.write_overflowing(bytes);
            }
            self.standard.grow(length);
        }
        self.standard.change_buffer(|buffer| buffer.extend_from_slice(bytes));
        Ok(())
    }

    /// Writes whole lines of the buffer and of `bytes`, until the rest fits into the buffer.
    ///
    /// Where output is cut shows under `2>&1`, so it depends only on the bytes, and not on the pieces in which they
    /// were printed: each cut comes after the last newline within a full buffer of the cut before.
    #[inline(never)]
    fn write_overflowing(&self, mut bytes: &[u8]) -> Result<(), Diagnostic> {
        self.write_others_first()?;
        if self.standard.buffer.borrow().capacity() < FULL_BUFFER_SIZE {
            self.standard.grow(FULL_BUFFER_SIZE);
        }
        while !self.standard.is_empty() && bytes.len() > self.standard.spare_capacity() {
            let (written, taken) = self.standard.write_lines(&bytes[..self.standard.spare_capacity()]);
            written.or_else(|error| self.fail(error))?;
            bytes = &bytes[taken..];
        }
        let mut end = 0;
        while bytes.len() - end > FULL_BUFFER_SIZE {
            end +=
                memchr::memrchr(b'\n', &bytes[end..end + FULL_BUFFER_SIZE]).map_or(FULL_BUFFER_SIZE, |last| last + 1);
        }
        Descriptor::standard_output().write_all(&bytes[..end]).or_else(|error| self.fail(error))?;
        self.standard.change_buffer(|buffer| buffer.extend_from_slice(&bytes[end..]));
        Ok(())
    }

    /// To be called at the end of each plain `print` or `printf`.
    #[inline(always)]
    pub fn end_statement(&self) -> Result<(), Diagnostic> {
        if self.standard.is_terminal.get() { self.flush_all() } else { Ok(()) }
    }

    /// Before a full buffer is written. Unless standard output is a file, its reader may be slow or look at
    /// other outputs, so those are written first.
    fn write_others_first(&self) -> Result<(), Diagnostic> {
        if !self.is_spool_empty() {
            let output = self.standard_sink();
            if self.spool.with(|spool| spool.sinks[output].kind) == Kind::File {
                self.spool.with(|spool| spool.write_waiting(output));
            } else {
                self.drain()?;
            }
        }
        Ok(())
    }

    /// Writes everything. After a failure, another call does the rest.
    pub fn flush_all(&self) -> Result<(), Diagnostic> {
        self.flush_standard_output()?;
        self.drain()
    }

    /// Writes the buffer, after files but before commands. In OpenBSD's awk commands get their input earlier, but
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

    pub fn standard_error(&self) -> Output {
        let sink = || Sink::new(&Text::new(b"/dev/stderr"), Kind::Immediate, Descriptor::standard_error());
        *self.standard.error.get_or_init(|| self.adopt(sink()))
    }

    /// Moves what plain statements have printed into the sink of standard output, ahead of a statement that names it.
    pub fn hand_over_standard_output(&self, output: Output) -> Result<(), Diagnostic> {
        let committed = self.commit(output, &self.standard.buffer.borrow());
        let mut earlier = self.standard.buffer.take();
        earlier.clear();
        earlier.shrink_to(FULL_BUFFER_SIZE);
        self.standard.buffer.replace(earlier);
        committed
    }
}
