//! The edits in place that are under way, and whether each may replace its file.
//!
//! At most one edit is *open*: standard output leads to its [`Replacement`]. An edit that has ended *waits*
//! until no command that is printed to can add to it. An edit that is dropped leaves its file untouched.

use std::fs::{self, File};
use std::io::{self, Read};
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{self, ExitStatus};

use super::backups::Backups;
use super::paths::path_of;
use super::replacement::{Backup, Replacement};
use crate::diagnostic::{Diagnostic, shown};
use crate::record::{Form, Reader};
use crate::stream::error::edit_failure;
use crate::stream::output::Outputs;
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

/// The edit of one file.
pub struct Edit {
    name: Text,
    replacement: Replacement,
    form: Form,
    suffix: Text,
    /// The offsets of a line end that the old text did not have. It is removed if no text follows it.
    spare_line_end: Option<Range<u64>>,
    /// The running commands that are printed to, and have the replacement as their standard output.
    commands: Vec<u32>,
    /// The status of a command that may have left the new text cut short. The old text is then kept.
    suspect_status: Option<ExitStatus>,
    /// The status of a `system` command that failed and wrote nothing. It is suspect if the new text stays empty.
    silent_failure: Option<ExitStatus>,
    /// How long the new text was when the main input came to the file again, and read that text.
    length_read: Option<u64>,
    /// The new texts of earlier edits that this one has read and takes the place of, with their lengths then.
    sources: Vec<(Replacement, u64)>,
    /// The process that began the edit: a child of `fork` replaces none of its parent's files.
    process: u32,
}

impl Edit {
    fn is_empty(&self) -> bool {
        self.replacement.length().is_ok_and(|length| length == 0)
    }

    /// Takes the place of an edit of the same file, whose text it has read up to `length`.
    fn supersede(&mut self, earlier: Self, length: u64) {
        self.commands.extend(earlier.commands);
        self.suspect_status = self.suspect_status.or(earlier.suspect_status);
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

    /// Notes the status of a `system` command. SIGINT and SIGQUIT reach only the command, but fail the edit too.
    /// Any other status is for the program to judge, since the command may be a mere test.
    pub fn system_ended(&mut self, status: ExitStatus, length_before: Option<u64>) -> Result<(), Diagnostic> {
        let has_written = self.length() != length_before;
        let Some((edit, _)) = &mut self.open else { return Ok(()) };
        // A shell that catches the signal, as OpenBSD's does, tells of it by its status.
        let signal = status.signal().or(status.code().map(|code| code - 128));
        match signal {
            Some(libc::SIGINT | libc::SIGQUIT) => {
                return Err(edit_failure(&edit.name, &io::Error::other("a command was interrupted")));
            }
            _ if status.success() => {}
            _ if has_written => edit.suspect_status = Some(status),
            _ => edit.silent_failure = Some(status),
        }
        Ok(())
    }

    /// Notes the status of a command that was printed to. One that failed may have cut the new text short, so the
    /// edit fails. Status 1 may also be a "no", as from `grep`, so it only forces a backup.
    pub fn command_ended(&mut self, process: u32, status: Option<ExitStatus>) -> Result<(), Diagnostic> {
        let mut edits = self.waiting.iter_mut().chain(self.open.as_mut().map(|(edit, _)| edit));
        let Some(edit) = edits.find(|edit| edit.commands.contains(&process)) else { return Ok(()) };
        edit.commands.retain(|&other| other != process);
        match status {
            Some(status) if status.code() == Some(1) => {
                edit.suspect_status = Some(status);
                Ok(())
            }
            Some(status) if !status.success() => Err(edit_failure(
                &edit.name,
                &io::Error::other(format!("a command that writes to it failed ({status})")),
            )),
            _ => Ok(()),
        }
    }

    /// A reader of the new text so far, if the edit of this file still waits for a command.
    pub fn read_waiting_edit(&mut self, name: &Text, outputs: &Outputs) -> io::Result<Option<Reader>> {
        let Some(index) = self.waiting_edit_of(path_of(name)) else { return Ok(None) };
        let edit = &mut self.waiting[index];
        let length = edit.replacement.length()?;
        edit.length_read = Some(length);
        let reader = if edit.form.bom.is_empty() {
            Reader::new(outputs.with_descriptor(|| edit.replacement.contents())?.take(length))
        } else {
            Reader::new(outputs.with_descriptor(|| edit.replacement.in_form(edit.form)?.contents())?)
        };
        Ok(Some(reader))
    }

    fn waiting_edit_of(&self, path: &Path) -> Option<usize> {
        if self.waiting.is_empty() {
            return None;
        }
        let file = fs::metadata(path).ok()?;
        self.waiting.iter().position(|edit| edit.replacement.replaces(path, &file))
    }

    /// Keeps every backup from overwriting this file.
    pub fn protect(&mut self, name: &Text) {
        self.backups.protect(path_of(name));
    }

    /// Opens an edit. `former` is where standard output led before.
    pub fn begin(&mut self, name: &Text, replacement: Replacement, former: Descriptor) {
        let edit = Edit {
            name: name.clone(),
            replacement,
            form: Form::PLAIN,
            suffix: Text::EMPTY,
            spare_line_end: None,
            commands: Vec::new(),
            suspect_status: None,
            silent_failure: None,
            length_read: None,
            sources: Vec::new(),
            process: process::id(),
        };
        self.open = Some((edit, former));
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub fn set_form(&mut self, form: Form) {
        if let Some((edit, _)) = &mut self.open {
            edit.form = form;
        }
    }

    /// Notes that the new text now ends with `line_end`, which the old text lacked.
    pub fn note_spare_line_end(&mut self, line_end: &[u8]) {
        if let (Some(end), Some((edit, _))) = (self.length(), &mut self.open) {
            edit.spare_line_end = Some(end.saturating_sub(line_end.len() as u64)..end);
        }
    }

    /// Removes the open edit, and returns it with the standard output from before.
    pub fn take_open(&mut self) -> Option<(Edit, Descriptor)> {
        self.open.take()
    }

    /// Drops an edit that has ended, or has it wait for [`Self::replace_files`].
    pub fn end(&mut self, mut edit: Edit, verdict: Verdict, suffix: Text) {
        let is_blank = || edit.commands.is_empty() && edit.is_empty();
        if verdict == Verdict::Keep || verdict == Verdict::ReplaceIfPrinted && is_blank() {
            return;
        }
        if edit.silent_failure.is_some() && is_blank() {
            edit.suspect_status = edit.silent_failure;
        }
        edit.suffix = suffix;
        if let Some(index) = self.waiting_edit_of(&edit.replacement.target)
            && let Some(length) = self.waiting[index].length_read
        {
            edit.supersede(self.waiting.remove(index), length);
        }
        self.waiting.push(edit);
    }

    /// Replaces the files whose edits wait for no command.
    pub fn replace_files(&mut self, outputs: &Outputs) -> Result<(), Diagnostic> {
        for edit in std::mem::take(&mut self.waiting) {
            if edit.commands.is_empty() {
                let name = edit.name.clone();
                self.replace(edit, outputs).map_err(|error| edit_failure(&name, &error))?;
            } else {
                self.waiting.push(edit);
            }
        }
        Ok(())
    }

    fn replace(&mut self, edit: Edit, outputs: &Outputs) -> io::Result<()> {
        let Edit { name, mut replacement, form, suffix, suspect_status, .. } = edit;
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
        if form.is_utf16() && !form.can_restore(outputs.with_descriptor(|| File::open(&replacement.target))?)? {
            return Err(io::Error::other("it is not valid UTF-16, and some of its bytes would be lost"));
        }
        if !form.bom.is_empty() {
            replacement = outputs.with_descriptor(|| replacement.in_form(form))?;
        }
        let Self { backups, warnings, .. } = self;
        let (original, target) = (replacement.original.clone(), replacement.target.clone());
        let wants_backup = backups.is_wanted(&original, suffix.bytes());
        let path = replacement.backup_path(suffix.bytes());
        let backup = match suspect_status {
            _ if wants_backup && backups.is_protected(&path) => {
                let cause = format!("its backup would overwrite {}, which is an operand or a backup", path.display());
                return Err(io::Error::other(cause));
            }
            _ if wants_backup => Backup::At(&path),
            Some(_) => Backup::Numbered,
            None => Backup::None,
        };
        let replaced = replacement.commit(backup, outputs)?;
        backups.note_replacement(&original, &replaced.new, wants_backup.then_some(suffix.bytes()));
        backups.protect(&target);
        let name = shown(name.bytes());
        warnings.extend(replaced.losses.iter().map(|loss| format!("{name}: {loss}")));
        let Some(kept) = replaced.backup else { return Ok(()) };
        backups.protect(&kept);
        if let Some(status) = suspect_status {
            let ending = status.code().map_or_else(|| status.to_string(), |code| format!("status {code}"));
            let kept = shown(kept.as_os_str().as_bytes());
            warnings.push(format!(
                "a command that writes to {name} ended with {ending}, so the old text is kept as {kept}"
            ));
        }
        Ok(())
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }

    /// Drops the edits that wait, and so leaves their files as they were.
    pub fn discard_waiting(&mut self) {
        self.waiting.clear();
    }
}
