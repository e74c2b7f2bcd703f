//! When a file of the main input is edited in place, and by which variables.
//!
//! As in gawk, an edit lasts from before `BEGINFILE` until the next file or `END`. So what a rule prints
//! after its `getline` has found the end of the input still goes to the last file.
//!
//! | Part | Job |
//! | --- | --- |
//! | `form` | What an edited table keeps: its header, separator, line ends and byte order mark |
//! | `saved_rows` | The original bytes of the rows, for those that the program prints unchanged |

pub mod form;
pub mod saved_rows;

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fs::Metadata;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::rc::Rc;

use super::input::describe;
use super::{OrStop, Outcome, Runtime};
use crate::diagnostic::Diagnostic;
use crate::resolve::Shape;
use crate::stream::{RunEnd, SharedReader, Verdict};
use crate::value::{Key, Slot, Text};

/// How many of the coming operands are checked again before each backup, in case the program has changed them. To check
/// them all would take quadratic time.
const OPERANDS_AHEAD: i64 = 1000;

/// The state of editing in place. It exists only while the files of the main input are being edited.
pub struct Editing {
    enable: Rc<Slot>,
    file_name: Rc<Slot>,
    /// `inplace::suffix`, and then its older name.
    suffixes: [Rc<Slot>; 2],
    /// The suffix when the present file ended. An assignment among the operands applies only to the next file.
    last_suffix: Option<Text>,
    /// The file is left unedited: `BEGINFILE` has skipped it, or it is a table without a header.
    is_skipped: bool,
    /// The elements of `ARGV` that have been protected from backups, by their subscripts.
    operands: BTreeMap<i64, Text>,
}

impl Runtime {
    pub fn edit_each_file(&mut self) {
        // The header is kept, so a row whose field is assigned must not be joined by `OFS`.
        if self.mode.tables.has_header {
            self.record.keep_quotes(true);
        }
        // Only the reader's plain path reports the bytes that a row had in the file.
        self.settings.reads_input_plainly |= self.mode.csv.is_some();
        let mut variable = |name| self.globals.declare(name, Shape::Scalar).scalar.clone();
        self.editing = Some(Box::new(Editing {
            enable: variable("inplace::enable"),
            file_name: variable("inplace::filename"),
            suffixes: [variable("inplace::suffix"), variable("INPLACE_SUFFIX")],
            last_suffix: None,
            is_skipped: false,
            operands: BTreeMap::new(),
        }));
    }

    /// Starts to edit a file. Says whether it can be edited, and warns if not.
    pub fn begin_edit(&mut self, name: &Text, opened: Option<Metadata>) -> Outcome<bool> {
        let Some(file) = self.streams.begin_edit(name, opened, self.mode.is_plain).or_stop(self, None)? else {
            let name = describe(Some(name));
            self.warn(None, format!("{name} is not edited in place, as it is no regular file"))?;
            return Ok(false);
        };
        self.begin_heading_of_edit();
        if let Some(style) = self.mode.tables.output {
            self.output.begin_edit(style);
            self.streams.set_form_of_edit(style.form);
        }
        if file.nlink() > 1 {
            let name = describe(Some(name));
            self.warn(None, format!("{name} has {} hard links, and the others keep the old text", file.nlink()))?;
        }
        Ok(true)
    }

    /// Ends the edit of the present file. After `exit` its replacement is deferred to the end of the run, since `END`
    /// may yet choose another status.
    pub fn end_edit(&mut self, verdict: Verdict, suffix: Text) -> Outcome<()> {
        let verdict = if self.exit_status() == 0 { verdict } else { Verdict::Keep };
        if !suffix.is_empty() {
            self.protect_operands();
        }
        self.end_heading_of_edit()?;
        self.finish_form();
        self.streams.end_edit(verdict, suffix, self.has_exited()).or_stop(self, None)?;
        self.replace_edited_files()
    }

    /// Replaces the files whose edits wait for nothing more, as after `close` has ended their last command.
    pub fn replace_edited_files(&mut self) -> Outcome<()> {
        let replaced = self.streams.replace_files();
        self.warn_of_edits().and(replaced).or_stop(self, None)
    }

    /// Ends the deferred edits, once every command has ended.
    pub fn finish_editing(&mut self, has_succeeded: bool) -> Result<(), Diagnostic> {
        let end = match (has_succeeded, self.exit_status()) {
            (true, _) => RunEnd::Success,
            (false, 0) => RunEnd::Error,
            (false, _) => RunEnd::ChosenFailure,
        };
        let finished = self.streams.finish_editing(end);
        self.warn_of_edits().and(finished)
    }

    fn warn_of_edits(&mut self) -> Result<(), Diagnostic> {
        for warning in self.streams.take_editing_warnings() {
            self.warnings.warn_once(Diagnostic::new(warning), &self.streams)?;
        }
        Ok(())
    }

    /// Tells the streams of the elements of `ARGV` that are new, so that no backup overwrites their files.
    fn protect_operands(&mut self) {
        let mut unremembered = BTreeMap::new();
        let known = self.editing.as_mut().map_or(&mut unremembered, |editing| &mut editing.operands);
        let arguments = self.specials.arguments.share();
        let arguments = arguments.borrow();
        let present = self.input.argument_index() as i64;
        let first_new = known.last_key_value().map_or(1, |(last, _)| last.saturating_add(1));
        let count = self.specials.argument_count.to_number() as i64;
        // `ARGC` may be far beyond the last element.
        let added = first_new..count.min(first_new.saturating_add(arguments.len() as i64));
        for index in (present.max(1)..count.min(present.saturating_add(OPERANDS_AHEAD))).chain(added) {
            let Some(element) = arguments.get(&Key::from_integer(index)) else { continue };
            let operand = element.clone().into_text(&self.settings.conversion);
            if known.get(&index) != Some(&operand) {
                self.streams.protect_operand(&operand);
                known.insert(index, operand);
            }
        }
    }

    /// Ends the present edit. It must precede the opening of the next file, which may be the same one.
    pub(super) fn leave_edited_file(&mut self, next: Option<&Text>) -> Outcome<()> {
        let Some(editing) = &mut self.editing else { return Ok(()) };
        let verdict = if editing.is_skipped { Verdict::ReplaceIfPrinted } else { Verdict::Replace };
        editing.file_name.set("");
        let suffix = editing.last_suffix.take().unwrap_or_else(|| self.backup_suffix());
        if let Some(next) = next {
            self.streams.protect_operand(next);
        }
        self.end_edit(verdict, suffix)
    }

    /// Starts to edit the file that has just been opened, if editing is enabled.
    pub(super) fn enter_edited_file(&mut self, name: &Text, reader: &SharedReader) -> Outcome<()> {
        let Some(editing) = &self.editing else { return Ok(()) };
        // A directory has a warning of its own.
        if !editing.enable.get().is_true() || Path::new(OsStr::from_bytes(name.bytes())).is_dir() {
            return Ok(());
        }
        editing.file_name.set(name.clone());
        let opened = reader.borrow().metadata();
        self.begin_edit(name, opened).map(drop)
    }

    pub(super) fn note_passing_over(&mut self, is_skipped: bool) {
        if let Some(editing) = &mut self.editing {
            editing.is_skipped = is_skipped;
        }
    }

    pub(super) fn note_end_of_edited_file(&mut self) {
        let suffix = self.backup_suffix();
        if let Some(editing) = &mut self.editing {
            editing.last_suffix = Some(suffix);
        }
    }

    /// Ends all editing before `END`, which prints to the true standard output.
    pub fn edit_no_more_files(&mut self) -> Outcome<()> {
        self.leave_edited_file(None)?;
        self.editing = None;
        Ok(())
    }

    fn backup_suffix(&self) -> Text {
        let Some(editing) = &self.editing else { return Text::EMPTY };
        let [newer, older] = editing.suffixes.each_ref().map(|suffix| self.to_text(suffix.get()));
        if newer.is_empty() { older } else { newer }
    }
}
