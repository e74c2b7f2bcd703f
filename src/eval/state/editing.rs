//! When a file of the main input is edited in place, and by which variables.
//!
//! As in gawk, an edit lasts from before `BEGINFILE` until the next file or `END`. So what a rule prints
//! after its `getline` has found the end of the input still goes to the last file.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::rc::Rc;

use super::input::describe;
use super::{OrStop, Outcome, Runtime};
use crate::resolve::Shape;
use crate::stream::Verdict;
use crate::value::{Slot, Text};

/// It exists only while the files that the main input comes to are edited.
pub struct Editing {
    enable: Rc<Slot>,
    file_name: Rc<Slot>,
    /// `inplace::suffix`, and then its older name.
    suffixes: [Rc<Slot>; 2],
    /// The suffix when the present file ended. Assignments among the operands are meant for the next.
    last_suffix: Option<Text>,
    /// `BEGINFILE` has not let the present file be read, or it is a table without a header.
    is_passed_over: bool,
}

impl Runtime {
    pub fn edit_each_file(&mut self) {
        // The header stays as it is, so a row whose field is assigned must not be joined by `OFS`.
        if self.mode.tables.has_header {
            self.record.keep_quotes();
        }
        let mut variable = |name| self.globals.declare(name, Shape::Scalar).scalar.clone();
        self.editing = Some(Box::new(Editing {
            enable: variable("inplace::enable"),
            file_name: variable("inplace::filename"),
            suffixes: [variable("inplace::suffix"), variable("INPLACE_SUFFIX")],
            last_suffix: None,
            is_passed_over: false,
        }));
    }

    /// Says whether the file can be edited, and warns if not.
    pub fn begin_edit(&mut self, name: &Text) -> Outcome<bool> {
        let Some(file) = self.streams.begin_edit(name, self.mode.is_plain).or_stop(self, None)? else {
            let name = describe(Some(name));
            self.warn(None, format!("{name} is not edited in place, as it is no regular file"))?;
            return Ok(false);
        };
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

    /// After `exit` the file waits for the end of the run, since `END` may yet choose another status.
    pub fn end_edit(&mut self, verdict: Verdict, suffix: Text) -> Outcome<()> {
        let verdict = if self.exit_status() == 0 { verdict } else { Verdict::Keep };
        self.streams.end_edit(verdict, suffix).or_stop(self, None)?;
        self.forget_form()?;
        if self.has_exited() { Ok(()) } else { self.streams.replace_files(None).or_stop(self, None) }
    }

    /// Before the next file is opened, which may be the same one.
    pub(super) fn leave_edited_file(&mut self, next: Option<&Text>) -> Outcome<()> {
        let Some(editing) = &mut self.editing else { return Ok(()) };
        let verdict = if editing.is_passed_over { Verdict::ReplaceIfPrinted } else { Verdict::Replace };
        editing.file_name.set("");
        let suffix = editing.last_suffix.take().unwrap_or_else(|| self.backup_suffix());
        self.end_edit(verdict, suffix)?;
        if next.is_some() { self.streams.replace_files(next).or_stop(self, None) } else { Ok(()) }
    }

    /// Once the file is open.
    pub(super) fn enter_edited_file(&mut self, name: &Text) -> Outcome<()> {
        let Some(editing) = &self.editing else { return Ok(()) };
        // A directory has a warning of its own.
        if !editing.enable.get().is_true() || Path::new(OsStr::from_bytes(name.bytes())).is_dir() {
            return Ok(());
        }
        editing.file_name.set(name.clone());
        self.begin_edit(name).map(drop)
    }

    pub(super) fn note_passing_over(&mut self, is_passed_over: bool) {
        if let Some(editing) = &mut self.editing {
            editing.is_passed_over = is_passed_over;
        }
    }

    pub(super) fn note_end_of_edited_file(&mut self) {
        let suffix = self.backup_suffix();
        if let Some(editing) = &mut self.editing {
            editing.last_suffix = Some(suffix);
        }
    }

    /// Before `END`, which prints to the true standard output.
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
