//! Reading a record: from the main input, or from a stream that `getline` names.

use std::io::{self, ErrorKind};

use super::{Input, describe};
use crate::diagnostic::{Diagnostic, shown};
use crate::eval::state::{OrStop, Outcome, Runtime};
use crate::record::RecordPrefilter;
use crate::stream::{Channel, InputError, SharedReader};
use crate::sys;
use crate::value::{Text, to_float};

/// A record, the end of the input, or an I/O error, which is not fatal to `getline`.
pub type Read = io::Result<Option<Text>>;

impl Runtime {
    /// The next record of the main input, counted in `NR` and `FNR`.
    #[inline(never)]
    pub fn next_record(&mut self) -> Outcome<Option<Text>> {
        self.next_record_unless(|_| false)
    }

    /// As `next_record`, for the main loop, which also gets `None` when it [is to pause](Self::is_paused).
    #[inline(always)]
    pub fn next_record_or_pause(&mut self) -> Outcome<Option<Text>> {
        self.next_record_unless(Input::pauses)
    }

    #[inline(always)]
    fn next_record_unless(&mut self, pauses: impl FnOnce(&mut Input) -> bool) -> Outcome<Option<Text>> {
        let buffered = match self.input.reader() {
            Some(reader) if !self.settings.reads_input_plainly => self.read_buffered(reader),
            _ => None,
        };
        let line = match buffered {
            Some(line) => line,
            None if pauses(&mut self.input) => return Ok(None),
            None => match self.next_record_of_any_file()? {
                Some(line) => line,
                None => return Ok(None),
            },
        };
        self.specials.count_records(1.0);
        Ok(Some(line))
    }

    /// Whether the main loop has paused between two records, as opposed to having reached the end of the input.
    pub fn is_paused(&self) -> bool {
        self.input.is_paused()
    }

    /// Asks for a pause near the start of each pipe, and of each regular file of at least this length.
    pub fn pause_in_inputs_of(&mut self, least_length: Option<u64>) {
        self.input.pause_in_inputs_of(least_length);
    }

    /// For tests: limits the first reads of each file to `size` bytes, so that even a small file has pauses.
    pub fn limit_first_read(&mut self, size: usize) {
        self.input.read_size = Some(size);
    }

    /// Asks for another pause in the present file after `reads` reads. At a pause, that must be one or more.
    pub fn pause_after(&mut self, reads: usize) {
        self.input.pause_after(reads);
    }

    /// Passes over the records that no rule can match, up to the next that one may, and returns how many those were.
    #[inline]
    pub fn skip_unmatched_records(&mut self, prefilter: &mut RecordPrefilter) -> usize {
        let Some(reader) = self.input.reader() else { return 0 };
        let skipped = reader.borrow_mut().skip_unmatched(&self.settings.record_separator, prefilter);
        self.specials.count_records(to_float(skipped));
        skipped
    }

    /// The next record of a file or a command, which is opened on first use.
    pub fn read_from(&mut self, name: &Text, channel: Channel) -> Outcome<Read> {
        let reader = match self.streams.input(name, channel) {
            Ok(reader) => reader,
            Err(error) => return self.unless_fatal(error).map(Err),
        };
        let buffered = if self.settings.keeps_terminator { None } else { self.read_buffered(&reader) };
        match buffered {
            Some(line) => Ok(Ok(Some(line))),
            None => self.read(&reader, Some(name)),
        }
    }

    /// The fast path to a record.
    #[inline(always)]
    fn read_buffered(&self, reader: &SharedReader) -> Option<Text> {
        reader.borrow_mut().next_in_buffer(&self.settings.record_separator).map(Text::into_input)
    }

    /// The plain path to a record.
    fn read(&mut self, reader: &SharedReader, name: Option<&Text>) -> Outcome<Read> {
        let read = reader.borrow_mut().next(&self.settings.record_separator);
        self.receive(read, reader, name)
    }

    /// Passes on the reader's warnings, and sets `RT`.
    pub fn receive(
        &mut self,
        read: io::Result<Option<(Text, Text)>>,
        reader: &SharedReader,
        name: Option<&Text>,
    ) -> Outcome<Read> {
        self.pass_on_warnings(reader, name)?;
        let (line, terminator) = match read {
            Ok(Some(parts)) => parts,
            Ok(None) => return Ok(Ok(None)),
            Err(error) => return self.unless_fatal(error.into()).map(Err),
        };
        self.specials.record_terminator.set(Text::new(terminator.bytes()));
        if self.is_linting() && line.bytes().ends_with(b"\r") && terminator.bytes() == b"\n" {
            let message =
                format!("{} has CRLF line ends, and the carriage return is part of each record", describe(name));
            let finding = Diagnostic::new(message).noting("to drop it, use -v RS='\\r?\\n'");
            self.warnings.lint_once(finding, &self.streams).or_stop(self, None)?;
        }
        Ok(Ok(Some(line.into_input())))
    }

    pub fn pass_on_warnings(&mut self, reader: &SharedReader, name: Option<&Text>) -> Outcome<()> {
        let warnings = reader.borrow_mut().take_warnings();
        for warning in warnings {
            self.warn_of_table(Diagnostic::new(format!("{}: {warning}", describe(name)))).or_stop(self, None)?;
        }
        Ok(())
    }

    pub fn unless_fatal(&mut self, error: InputError) -> Outcome<io::Error> {
        match error {
            InputError::Unreadable(error) => Ok(error),
            InputError::Fatal(diagnostic) => Err(self.fail_with(diagnostic)),
        }
    }

    #[inline(never)]
    fn next_record_of_any_file(&mut self) -> Outcome<Option<Text>> {
        loop {
            let Some(reader) = self.input.reader().cloned() else {
                if self.open_next_file()? {
                    continue;
                }
                return Ok(None);
            };
            let name = self.input.name().cloned();
            if self.mode.tables.input_settings.comment.is_some() && !self.mode.tables.has_header {
                self.keep_comments(&reader)?;
            }
            let read = if self.mode.tables.has_header { Self::read_row } else { Self::read };
            match read(self, &reader, name.as_ref())? {
                Ok(Some(line)) => {
                    if self.streams.is_editing() {
                        self.note_edited_row(&line, &reader);
                    }
                    return Ok(Some(line));
                }
                Ok(None) => {}
                Err(error) if error.kind() == ErrorKind::IsADirectory => {
                    self.warn_of_directory(name.as_ref())?;
                }
                Err(error) => {
                    let message = format!("can't read {}: {}", describe(name.as_ref()), sys::describe(&error));
                    return Err(self.fail(None, message));
                }
            }
            self.end_file()?;
        }
    }

    pub fn with_place_in_input(&self, error: Diagnostic) -> Diagnostic {
        let number = self.to_text(self.specials.file_record_number.get());
        if self.input.reader().is_none() || number.bytes() == b"0" {
            return error;
        }
        error.noting(format!("at record {} of {}", shown(number.bytes()), describe(self.input.name())))
    }
}
