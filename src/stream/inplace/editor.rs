//! Editing in place: standard output leads to a file's [`Replacement`] for a while.
//!
//! As in gawk the descriptor itself is moved, so `/dev/stdout` and commands follow it. An edit that has
//! ended *waits* until no command that is printed to can add to it. One that is dropped leaves no trace.

use std::ffi::OsStr;
use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{self, ExitStatus};
use std::rc::Rc;

use super::backups::Backups;
use super::replacement::{Backup, Replacement};
use crate::diagnostic::{Diagnostic, shown};
use crate::record::{Form, Reader};
use crate::stream::gawk::special::Special;
use crate::stream::{InputError, SharedReader, Streams};
use crate::sys;
use crate::sys::descriptor::Descriptor;
use crate::value::Text;

#[derive(Default)]
pub struct Editor {
    /// The edit that standard output leads to, and the standard output from before.
    open: Option<(Edit, Descriptor)>,
    waiting: Vec<Edit>,
    backups: Backups,
    warnings: Vec<String>,
}

struct Edit {
    name: Text,
    replacement: Replacement,
    form: Form,
    suffix: Text,
    /// Where a line end stands that the old text did not have. It is removed if nothing comes to follow it.
    spare_line_end: Option<Range<u64>>,
    /// The running commands that are printed to, and have the replacement as their standard output.
    commands: Vec<u32>,
    /// The status of a command that may have left the new text cut short. The old text is then kept.
    doubtful_status: Option<ExitStatus>,
    /// The status of a command of `system` that failed and wrote nothing. It counts if nothing else is written.
    silent_failure: Option<ExitStatus>,
    /// How long the new text was when the main input came to the file again, and read that text.
    length_read: Option<u64>,
    /// The new texts of earlier edits that this one has read and takes the place of, with their lengths then.
    sources: Vec<(Replacement, u64)>,
    /// A child of `fork` replaces none of its parent's files.
    process: u32,
}

impl Edit {
    fn is_empty(&self) -> bool {
        self.replacement.length().is_ok_and(|length| length == 0)
    }

    /// Takes the place of an edit of the same file, whose text it has read up to `length`.
    fn succeed(&mut self, earlier: Self, length: u64) {
        self.commands.extend(earlier.commands);
        self.doubtful_status = self.doubtful_status.or(earlier.doubtful_status);
        self.sources = earlier.sources;
        self.sources.push((earlier.replacement, length));
        if !earlier.suffix.is_empty() {
            self.suffix = earlier.suffix;
        }
    }
}

/// What becomes of a file when its edit ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Replace,
    ReplaceIfPrinted,
    Keep,
}

impl Editor {
    pub fn command_started(&mut self, process: u32) {
        if let Some((edit, _)) = &mut self.open {
            edit.commands.push(process);
        }
    }

    /// How much has been written to the file that is being edited.
    pub fn length(&self) -> Option<u64> {
        self.open.as_ref()?.0.replacement.length().ok()
    }

    /// `system` leaves the keyboard's signals to its command, but whoever sent one wants no file replaced.
    /// Any other status is for the program to judge, since the command may be a mere test.
    pub fn system_ended(&mut self, status: ExitStatus, length_before: Option<u64>) -> Result<(), Diagnostic> {
        let has_written = self.length() != length_before;
        let Some((edit, _)) = &mut self.open else { return Ok(()) };
        // A shell that catches the signal, as OpenBSD's does, tells of it by its status.
        let signal = status.signal().or(status.code().map(|code| code - 128));
        match signal {
            Some(libc::SIGINT | libc::SIGQUIT) => {
                return Err(refusal(&edit.name, &io::Error::other("a command was interrupted")));
            }
            _ if status.success() => {}
            _ if has_written => edit.doubtful_status = Some(status),
            _ => edit.silent_failure = Some(status),
        }
        Ok(())
    }

    /// A command that failed may have left the new text cut short. Status 1 may also be a "no", as from `grep`.
    pub fn command_ended(&mut self, process: u32, status: Option<ExitStatus>) -> Result<(), Diagnostic> {
        let mut edits = self.waiting.iter_mut().chain(self.open.as_mut().map(|(edit, _)| edit));
        let Some(edit) = edits.find(|edit| edit.commands.contains(&process)) else { return Ok(()) };
        edit.commands.retain(|&other| other != process);
        match status {
            Some(status) if status.code() == Some(1) => {
                edit.doubtful_status = Some(status);
                Ok(())
            }
            Some(status) if !status.success() => {
                Err(refusal(&edit.name, &io::Error::other(format!("a command that writes to it failed ({status})"))))
            }
            _ => Ok(()),
        }
    }
}

impl Streams {
    /// Opens a file of the main input. If its edit still waits for a command, the new text so far is read.
    pub fn open_operand(&mut self, name: &Text) -> Result<SharedReader, InputError> {
        let Some(index) = self.waiting_edit_of(path_of(name)) else { return self.open_file(name) };
        let edit = &mut self.editor.waiting[index];
        let length = edit.replacement.length()?;
        edit.length_read = Some(length);
        let reader = if edit.form.bom.is_empty() {
            Reader::new(self.outputs.with_descriptor(|| edit.replacement.contents())?.take(length))
        } else {
            Reader::new(self.outputs.with_descriptor(|| edit.replacement.in_form(edit.form)?.contents())?)
        };
        Ok(Rc::new(reader.into()))
    }

    fn waiting_edit_of(&self, path: &Path) -> Option<usize> {
        if self.editor.waiting.is_empty() {
            return None;
        }
        let file = fs::metadata(path).ok()?;
        self.editor.waiting.iter().position(|edit| edit.replacement.replaces(path, &file))
    }

    /// No backup is to overwrite this file.
    pub fn protect_operand(&mut self, name: &Text) {
        self.editor.backups.protect(path_of(name));
    }

    /// Makes standard output lead to the new text of a file, and returns the facts about that file.
    /// Does nothing unless it is a regular one. No other edit may be open.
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
        let replacement = created.map_err(|error| refusal(name, &error))?;
        let former = self.outputs.with_descriptor(|| Descriptor::inherited(libc::STDOUT_FILENO));
        let former = former.map_err(|error| refusal(name, &error))?;
        self.recent = None;
        self.outputs.move_standard_output(&replacement.file, Some(name.clone()))?;
        let edit = Edit {
            name: name.clone(),
            replacement,
            form: Form::PLAIN,
            suffix: Text::EMPTY,
            spare_line_end: None,
            commands: Vec::new(),
            doubtful_status: None,
            silent_failure: None,
            length_read: None,
            sources: Vec::new(),
            process: process::id(),
        };
        self.editor.open = Some((edit, former));
        Ok(Some(original))
    }

    pub fn is_editing(&self) -> bool {
        self.editor.open.is_some()
    }

    /// The new text is to be saved with the bom of `form`, and in its encoding.
    pub fn set_form_of_edit(&mut self, form: Form) {
        if let Some((edit, _)) = &mut self.editor.open {
            edit.form = form;
        }
    }

    /// Ends a line of the new text, but only if more text comes after it.
    pub fn print_spare_line_end(&mut self, line_end: &[u8]) -> Result<(), Diagnostic> {
        self.print(line_end)?;
        self.outputs.flush_all()?;
        if let (Some(end), Some((edit, _))) = (self.editor.length(), &mut self.editor.open) {
            edit.spare_line_end = Some(end.saturating_sub(line_end.len() as u64)..end);
        }
        Ok(())
    }

    /// Gives standard output back. With a suffix, the old text is to stay under a longer name.
    pub fn end_edit(&mut self, verdict: Verdict, suffix: Text) -> Result<(), Diagnostic> {
        if !self.is_editing() {
            return Ok(());
        }
        self.outputs.flush_all()?;
        let Some((mut edit, former)) = self.editor.open.take() else { return Ok(()) };
        self.recent = None;
        self.outputs.move_standard_output(&former, None)?;
        let is_blank = || edit.commands.is_empty() && edit.is_empty();
        if verdict == Verdict::Keep || verdict == Verdict::ReplaceIfPrinted && is_blank() {
            return Ok(());
        }
        if edit.silent_failure.is_some() && is_blank() {
            edit.doubtful_status = edit.silent_failure;
        }
        edit.suffix = suffix;
        if let Some(index) = self.waiting_edit_of(&edit.replacement.target)
            && let Some(length) = self.editor.waiting[index].length_read
        {
            edit.succeed(self.editor.waiting.remove(index), length);
        }
        self.editor.waiting.push(edit);
        Ok(())
    }

    /// Replaces the files that wait for no command.
    pub fn replace_files(&mut self) -> Result<(), Diagnostic> {
        for edit in std::mem::take(&mut self.editor.waiting) {
            if edit.commands.is_empty() {
                let name = edit.name.clone();
                self.replace(edit).map_err(|error| refusal(&name, &error))?;
            } else {
                self.editor.waiting.push(edit);
            }
        }
        Ok(())
    }

    fn replace(&mut self, edit: Edit) -> io::Result<()> {
        let Edit { name, mut replacement, form, suffix, doubtful_status, .. } = edit;
        if edit.process != process::id() {
            return Ok(());
        }
        for (source, length) in edit.sources {
            if source.length()? != length {
                return Err(io::Error::other("it is named twice, and a command wrote to it after it was read again"));
            }
        }
        if let Some(spare) = edit.spare_line_end
            && replacement.length()? == spare.end
        {
            replacement.truncate(spare.start)?;
        }
        if form.is_utf16() && !form.can_restore(self.outputs.with_descriptor(|| File::open(&replacement.target))?)? {
            return Err(io::Error::other("it is not valid UTF-16, and some of its bytes would be lost"));
        }
        if !form.bom.is_empty() {
            replacement = self.outputs.with_descriptor(|| replacement.in_form(form))?;
        }
        let Editor { backups, warnings, .. } = &mut self.editor;
        let (original, target) = (replacement.original.clone(), replacement.target.clone());
        let wants_backup = backups.is_wanted(&original, suffix.bytes());
        let path = replacement.backup_path(suffix.bytes());
        let backup = match doubtful_status {
            _ if wants_backup && backups.is_protected(&path) => {
                let cause = format!("its backup would overwrite {}, which is an operand or a backup", path.display());
                return Err(io::Error::other(cause));
            }
            _ if wants_backup => Backup::At(&path),
            Some(_) => Backup::Numbered,
            None => Backup::None,
        };
        let replaced = replacement.commit(backup, &self.outputs)?;
        backups.note_replacement(&original, &replaced.new, wants_backup.then_some(suffix.bytes()));
        backups.protect(&target);
        let name = shown(name.bytes());
        warnings.extend(replaced.losses.iter().map(|loss| format!("{name}: {loss}")));
        let Some(kept) = replaced.backup else { return Ok(()) };
        backups.protect(&kept);
        if let Some(status) = doubtful_status {
            let ending = status.code().map_or_else(|| status.to_string(), |code| format!("status {code}"));
            let kept = shown(kept.as_os_str().as_bytes());
            warnings.push(format!(
                "a command that writes to {name} ended with {ending}, so the old text is kept as {kept}"
            ));
        }
        Ok(())
    }

    /// What the user is to be told of the files that have been replaced.
    pub fn take_editing_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.editor.warnings)
    }

    /// The last act, once every command has ended. The files that still wait are replaced only if all went well.
    pub fn finish_editing(&mut self, is_well: bool) -> Result<(), Diagnostic> {
        let mut outcome = self.end_edit(Verdict::Keep, Text::EMPTY);
        if is_well && outcome.is_ok() {
            outcome = self.replace_files();
        }
        self.editor.waiting.clear();
        outcome
    }
}

fn path_of(name: &Text) -> &Path {
    Path::new(OsStr::from_bytes(name.bytes()))
}

pub fn refusal(name: &Text, cause: &io::Error) -> Diagnostic {
    let name = shown(name.bytes());
    Diagnostic::new(format!("can't edit {name}: {}", sys::describe(cause))).noting(format!("{name} is left as it was"))
}
