//! Editing in place: standard output leads to a file's [`Replacement`] for a while.
//!
//! As in gawk the descriptor itself is moved, so `/dev/stdout` and commands follow it. An edit that has
//! ended *waits* until no command that is printed to can add to it. One that is dropped leaves no trace.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs::{self, Metadata};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{self, ExitStatus};

use super::Streams;
use super::replacement::Replacement;
use super::special::Special;
use crate::diagnostic::{Diagnostic, shown};
use crate::record::Form;
use crate::sys::{self, descriptor::Descriptor};
use crate::value::Text;

#[derive(Default)]
pub struct Editor {
    /// The edit that standard output leads to, and the standard output from before.
    open: Option<(Edit, Descriptor)>,
    waiting: Vec<Edit>,
    /// A file that is named twice keeps the backup of its first text.
    backups: BTreeSet<PathBuf>,
}

struct Edit {
    name: Text,
    replacement: Replacement,
    form: Form,
    suffix: Text,
    /// The running commands that are printed to, and have the replacement as their standard output.
    commands: Vec<u32>,
    /// A child of `fork` replaces none of its parent's files.
    process: u32,
}

/// What becomes of a file when its edit ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Replace,
    ReplaceIfPrinted,
    Keep,
}

impl Editor {
    pub(super) fn command_started(&mut self, process: u32) {
        if let Some((edit, _)) = &mut self.open {
            edit.commands.push(process);
        }
    }

    /// `system` leaves the keyboard's signals to its command, but whoever sent one wants no file replaced.
    pub(super) fn refuse_interruption(&self, status: ExitStatus) -> Result<(), Diagnostic> {
        // A shell that catches the signal, as OpenBSD's does, tells of it by its status.
        let signal = status.signal().or(status.code().map(|code| code - 128));
        match (&self.open, signal) {
            (Some((edit, _)), Some(libc::SIGINT | libc::SIGQUIT)) => {
                Err(refusal(&edit.name, &io::Error::other("a command was interrupted")))
            }
            _ => Ok(()),
        }
    }

    /// A command that failed may have left the new text cut short. Status 1 is only a "no", as from `grep`.
    pub(super) fn command_ended(&mut self, process: u32, status: Option<ExitStatus>) -> Result<(), Diagnostic> {
        let mut edits = self.waiting.iter_mut().chain(self.open.as_mut().map(|(edit, _)| edit));
        let Some(edit) = edits.find(|edit| edit.commands.contains(&process)) else { return Ok(()) };
        edit.commands.retain(|&other| other != process);
        match status {
            Some(status) if !matches!(status.code(), Some(0 | 1)) => {
                Err(refusal(&edit.name, &io::Error::other(format!("a command that writes to it failed ({status})"))))
            }
            _ => Ok(()),
        }
    }
}

impl Streams {
    /// Makes standard output lead to the new text of a file, and returns the facts about that file.
    /// Does nothing unless it is a regular one. No other edit may be open.
    pub fn begin_edit(&mut self, name: &Text, is_plain: bool) -> Result<Option<Metadata>, Diagnostic> {
        let path = Path::new(OsStr::from_bytes(name.bytes()));
        let is_special = Special::of(name.bytes(), self.dialect).is_some();
        let Some(original) = fs::metadata(path).ok().filter(|file| file.is_file() && !is_special) else {
            return Ok(None);
        };
        self.pool.flush_all()?;
        self.pool.catch_fatal_signals();
        let created = self.pool.with_descriptor(|| Replacement::new(path, &original, is_plain));
        let replacement = created.map_err(|error| refusal(name, &error))?;
        let former = self.pool.with_descriptor(|| Descriptor::inherited(libc::STDOUT_FILENO));
        let former = former.map_err(|error| refusal(name, &error))?;
        self.recent = None;
        self.pool.move_standard_output(&replacement.file, Some(name.clone()))?;
        let (name, commands, process) = (name.clone(), Vec::new(), process::id());
        let edit = Edit { name, replacement, form: Form::PLAIN, suffix: Text::EMPTY, commands, process };
        self.editor.open = Some((edit, former));
        Ok(Some(original))
    }

    pub fn is_editing(&self) -> bool {
        self.editor.open.is_some()
    }

    /// The new text is to be saved with the mark of `form`, and in its encoding.
    pub fn set_form_of_edit(&mut self, form: Form) {
        if let Some((edit, _)) = &mut self.editor.open {
            edit.form = form;
        }
    }

    /// Gives standard output back. With a suffix, the old text is to stay under a longer name.
    pub fn end_edit(&mut self, verdict: Verdict, suffix: Text) -> Result<(), Diagnostic> {
        if !self.is_editing() {
            return Ok(());
        }
        self.pool.flush_all()?;
        let Some((edit, former)) = self.editor.open.take() else { return Ok(()) };
        self.recent = None;
        self.pool.move_standard_output(&former, None)?;
        let is_blank = || edit.commands.is_empty() && edit.replacement.file.metadata().is_ok_and(|it| it.len() == 0);
        let is_kept = verdict == Verdict::Keep || verdict == Verdict::ReplaceIfPrinted && is_blank();
        if !is_kept {
            self.editor.waiting.push(Edit { suffix, ..edit });
        }
        Ok(())
    }

    /// Replaces the files that wait for no command. The one that is to be read `next` cannot wait.
    pub fn replace_files(&mut self, next: Option<&Text>) -> Result<(), Diagnostic> {
        if self.editor.waiting.is_empty() {
            return Ok(());
        }
        let next = next.and_then(|name| fs::metadata(OsStr::from_bytes(name.bytes())).ok());
        for edit in std::mem::take(&mut self.editor.waiting) {
            if edit.commands.is_empty() || next.as_ref().is_some_and(|next| edit.replacement.replaces(next)) {
                let name = edit.name.clone();
                self.replace(edit).map_err(|error| refusal(&name, &error))?;
            } else {
                self.editor.waiting.push(edit);
            }
        }
        Ok(())
    }

    fn replace(&mut self, Edit { mut replacement, form, suffix, process, .. }: Edit) -> io::Result<()> {
        if process != process::id() {
            return Ok(());
        }
        if !form.mark.is_empty() {
            replacement = self.pool.with_descriptor(|| replacement.in_form(form))?;
        }
        let backup = replacement.backup_path(suffix.bytes());
        let wants_backup = !suffix.is_empty() && self.editor.backups.insert(backup.clone());
        replacement.commit(wants_backup.then_some(&backup))
    }

    /// The last act, once every command has ended. The files that still wait are replaced only if all went well.
    pub fn finish_editing(&mut self, is_well: bool) -> Result<(), Diagnostic> {
        let mut outcome = self.end_edit(Verdict::Keep, Text::EMPTY);
        if is_well && outcome.is_ok() {
            outcome = self.replace_files(None);
        }
        self.editor = Editor::default();
        outcome
    }
}

pub(super) fn refusal(name: &Text, cause: &io::Error) -> Diagnostic {
    let name = shown(name.bytes());
    Diagnostic::new(format!("can't edit {name}: {}", sys::describe(cause))).noting(format!("{name} is left as it was"))
}
