//! Beginning and ending an edit in place, during which standard output leads to a file's new text.
//!
//! As in gawk the descriptor itself is moved, so `/dev/stdout` and commands follow it.

use std::fs::{self, Metadata};
use std::rc::Rc;

use super::error::{InputError, edit_failure};
use super::gawk::special::Special;
use super::inplace::editor::{RunEnd, Verdict};
use super::inplace::paths::path_of;
use super::inplace::replacement::Replacement;
use super::input::SharedReader;
use super::names::Streams;
use crate::diagnostic::Diagnostic;
use crate::record::{Form, Newlines};
use crate::sys::descriptor::Descriptor;
use crate::value::Text;

impl Streams {
    /// Opens a file of the main input. If its edit still waits for a command, the new text so far is read.
    pub fn open_operand(&mut self, name: &Text) -> Result<SharedReader, InputError> {
        match self.editor.read_waiting_edit(name, &self.outputs)? {
            Some(reader) => Ok(Rc::new(reader.into())),
            None => self.open_file(name),
        }
    }

    /// Keeps every backup from overwriting this file.
    pub fn protect_operand(&mut self, name: &Text) {
        self.editor.protect(name);
    }

    /// Makes standard output lead to the new text of a file, and returns that file's metadata.
    /// Does nothing unless the file is a regular one. No other edit may be open.
    ///
    /// `opened` describes the file that is being read, whose name another may have taken already.
    pub fn begin_edit(
        &mut self,
        name: &Text,
        opened: Option<Metadata>,
        is_plain: bool,
    ) -> Result<Option<Metadata>, Diagnostic> {
        let path = path_of(name);
        let is_special = Special::of(name.bytes(), self.dialect).is_some();
        let file = opened.or_else(|| fs::metadata(path).ok());
        let Some(original) = file.filter(|file| file.is_file() && !is_special) else { return Ok(None) };
        self.outputs.flush_all()?;
        self.outputs.catch_fatal_signals();
        let created = self.outputs.with_descriptor(|| Replacement::new(path, &original, is_plain));
        let replacement = created.map_err(|error| edit_failure(name, &error))?;
        let former = self.outputs.with_descriptor(|| Descriptor::inherited(libc::STDOUT_FILENO));
        let former = former.map_err(|error| edit_failure(name, &error))?;
        let file = self.outputs.with_descriptor(|| replacement.open()).map_err(|error| edit_failure(name, &error))?;
        self.recent = None;
        self.outputs.move_standard_output(&file, Some(name.clone()))?;
        self.editor.begin(name, replacement, former);
        Ok(Some(original))
    }

    pub fn is_editing(&self) -> bool {
        self.editor.is_open()
    }

    /// Has the new text saved with the byte order mark of `form`, and in its encoding.
    pub fn set_form_of_edit(&mut self, form: Form) {
        self.editor.set_form(form);
    }

    /// Has the bare newlines of the new text converted when it is saved.
    pub fn convert_newlines_of_edit(&mut self, newlines: Newlines) {
        self.editor.convert_newlines(newlines);
    }

    /// Ends a line of the new text, but only if more text comes after it.
    pub fn print_spare_line_end(&mut self, line_end: &[u8]) -> Result<(), Diagnostic> {
        self.print(line_end)?;
        self.outputs.flush_all()?;
        self.editor.note_spare_line_end(line_end);
        Ok(())
    }

    /// Ends the open edit, and restores standard output. With a suffix, the old text is to stay as a backup.
    /// If it `awaits_status`, the file is replaced only at the end of a run that succeeds.
    pub fn end_edit(&mut self, verdict: Verdict, suffix: Text, awaits_status: bool) -> Result<(), Diagnostic> {
        if !self.is_editing() {
            return Ok(());
        }
        self.outputs.flush_all()?;
        let Some((edit, former)) = self.editor.take_open() else { return Ok(()) };
        self.recent = None;
        self.outputs.move_standard_output(&former, None)?;
        let name = edit.name.clone();
        self.editor.end(edit, verdict, suffix, awaits_status).map_err(|error| edit_failure(&name, &error))
    }

    /// Replaces the files that wait for no command.
    pub fn replace_files(&mut self) -> Result<(), Diagnostic> {
        self.editor.replace_files(&self.outputs)
    }

    /// Takes the warnings about the files that have been replaced.
    pub fn take_editing_warnings(&mut self) -> Vec<String> {
        self.editor.take_warnings()
    }

    /// Ends all editing, once every command has ended.
    pub fn finish_editing(&mut self, end: RunEnd) -> Result<(), Diagnostic> {
        if end == RunEnd::Error {
            self.editor.note_open_edit_failed();
        }
        let ended = self.end_edit(Verdict::Keep, Text::EMPTY, false);
        ended.and(self.editor.finish(end, &self.outputs))
    }
}
