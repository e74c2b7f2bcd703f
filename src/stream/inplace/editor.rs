//! The edits in place that are under way, and whether each may replace its file.
//!
//! At most one edit is *open*: standard output leads to its [`Replacement`]. An edit that has ended *waits* in its
//! [`Batch`] until no command of that batch runs.

use std::collections::BTreeSet;
use std::fs;
use std::io;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::ExitStatus;

use super::backups::Backups;
use super::batch::{Batch, Command};
use super::edit::{Edit, check_all_read};
use super::paths::path_of;
use super::replacement::Replacement;
use crate::diagnostic::{Diagnostic, shown};
use crate::record::{Form, Newlines, Reader};
use crate::sort::stable_sort;
use crate::stream::error::edit_failure;
use crate::stream::output::Outputs;
use crate::stream::output::sink::Identity;
use crate::sys::descriptor::Descriptor;
use crate::value::Text;

/// How many edits of one batch keep a descriptor while they wait.
const MOST_KEPT_OPEN: usize = 4;

#[derive(Default)]
pub struct Editor {
    /// The edit that standard output leads to, and the standard output from before.
    open: Option<(Edit, Descriptor)>,
    batches: Vec<Batch>,
    /// Each file that has had to wait. It spares the others a search of all the batches.
    delayed_files: BTreeSet<Identity>,
    edit_count: u64,
    backups: Backups,
    warnings: Vec<String>,
}

/// What becomes of a file when its edit ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Replace,
    ReplaceIfPrinted,
    Keep,
}

/// How the run has ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RunEnd {
    Success,
    /// By `exit` with a status other than 0.
    ChosenFailure,
    Error,
}

/// Commands.
impl Editor {
    pub fn command_started(&mut self, process: u32) {
        if let (Some(index), Some((edit, _))) = (self.open_batch(), &self.open) {
            self.batches[index].commands.push(Command { process, file: edit.name.clone(), edit: edit.number });
        }
    }

    /// Notes that a command is printed to. It must be told so at least once after each beginning or end of an edit.
    pub fn command_used(&mut self, process: u32) {
        let Some(index) = self.batches.iter().position(|batch| batch.command(process).is_some()) else { return };
        let batch = &mut self.batches[index];
        let Some((open, _)) = &self.open else {
            batch.is_fed_from_outside = true;
            return;
        };
        let number = batch.command(process).map(|command| command.edit).filter(|&number| number != open.number);
        let Some(number) = number else { return };
        if let Some(host) = batch.edits.iter_mut().find(|edit| edit.number == number)
            && host.guest.is_none()
        {
            host.guest = host.replacement.length().ok().map(|length| (open.name.clone(), length));
        }
        self.join_open_edit_to(index);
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
    /// batch fails. Status 1 may also be a "no", as from `grep`, so it only forces backups.
    pub fn command_ended(&mut self, process: u32, status: Option<ExitStatus>) -> Result<(), Diagnostic> {
        let Some(batch) = self.batches.iter_mut().find(|batch| batch.command(process).is_some()) else { return Ok(()) };
        let ended = batch.commands.extract_if(.., |command| command.process == process).next();
        let (Some(command), Some(status)) = (ended, status) else { return Ok(()) };
        if status.code() == Some(1) {
            batch.suspect_status = Some(status);
        } else if !status.success() {
            batch.has_failed = true;
            let cause = io::Error::other(format!("a command that writes to it failed ({status})"));
            return Err(edit_failure(&command.file, &cause));
        }
        Ok(())
    }

    /// Fails the batch of a command that may not have got all that was printed to it.
    pub fn command_lost_input(&mut self, process: u32) {
        for batch in &mut self.batches {
            batch.has_failed |= batch.command(process).is_some();
        }
    }
}

/// Edits.
impl Editor {
    fn open_batch(&self) -> Option<usize> {
        self.batches.iter().rposition(|batch| batch.is_open)
    }

    fn join_open_edit_to(&mut self, index: usize) {
        let Some(open) = self.open_batch().filter(|&open| open != index) else { return };
        let batch = std::mem::take(&mut self.batches[open]);
        self.batches[index].absorb(batch);
        self.batches.remove(open);
    }

    /// A reader of the new text, if the edit of this file still waits. It gives what that holds at the first read.
    pub fn read_waiting_edit(&mut self, name: &Text, outputs: &Outputs) -> io::Result<Option<Reader>> {
        let Some((batch, index)) = self.waiting_edit_of(path_of(name)) else { return Ok(None) };
        let edit = &mut self.batches[batch].edits[index];
        let contents = edit.contents(outputs)?;
        edit.length_read = Some(contents.length_read());
        Ok(Some(Reader::new(contents)))
    }

    /// The index of a batch, and that of the edit in it.
    fn waiting_edit_of(&self, path: &Path) -> Option<(usize, usize)> {
        if self.batches.iter().all(|batch| batch.edits.is_empty()) {
            return None;
        }
        let file = fs::metadata(path).ok().filter(|file| self.delayed_files.contains(&Identity::of(file)))?;
        let place_in = |batch: &Batch| batch.edits.iter().position(|edit| edit.replacement.replaces(path, &file));
        self.batches.iter().enumerate().find_map(|(index, batch)| Some((index, place_in(batch)?)))
    }

    /// Keeps every backup from overwriting this file.
    pub fn protect(&mut self, name: &Text) {
        self.backups.protect(path_of(name));
    }

    /// Opens an edit. `former` is where standard output led before.
    pub fn begin(&mut self, name: &Text, replacement: Replacement, former: Descriptor) {
        self.edit_count += 1;
        self.open = Some((Edit::new(name, self.edit_count, replacement), former));
        self.batches.push(Batch { is_open: true, ..Batch::default() });
    }

    pub fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub fn set_form(&mut self, form: Form) {
        if let Some((edit, _)) = &mut self.open {
            edit.form = form;
        }
    }

    pub fn convert_newlines(&mut self, newlines: Newlines) {
        if let Some((edit, _)) = &mut self.open {
            edit.newlines = Some(newlines);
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

    /// Drops the edit that was open, or has it wait for [`Self::replace_files`].
    pub fn end(&mut self, mut edit: Edit, verdict: Verdict, suffix: Text, awaits_status: bool) -> io::Result<()> {
        let Some(index) = self.open_batch() else { return Ok(()) };
        let batch = &mut self.batches[index];
        let has_command = batch.commands.iter().any(|command| command.edit == edit.number);
        let is_blank = || !has_command && edit.is_empty();
        if verdict == Verdict::Keep || verdict == Verdict::ReplaceIfPrinted && is_blank() {
            batch.has_failed |= verdict == Verdict::Keep;
            batch.is_open = false;
            return Ok(());
        }
        if edit.silent_failure.is_some() && is_blank() {
            edit.suspect_status = edit.silent_failure;
        }
        edit.suffix = suffix;
        if batch.edits.len() >= MOST_KEPT_OPEN {
            edit.replacement.release_descriptor()?;
        }
        if let Some((batch, place)) = self.waiting_edit_of(&edit.replacement.target)
            && self.batches[batch].edits[place].length_read.is_some()
        {
            edit.supersede(self.batches[batch].edits.remove(place));
            self.join_open_edit_to(batch);
        }
        let Some(index) = self.open_batch() else { return Ok(()) };
        let batch = &mut self.batches[index];
        batch.is_open = false;
        batch.awaits_status |= awaits_status;
        if !batch.is_ready() {
            self.delayed_files.insert(Identity::of(&edit.replacement.original));
        }
        batch.edits.push(edit);
        Ok(())
    }

    /// Replaces the files of the batches that wait for nothing.
    pub fn replace_files(&mut self, outputs: &Outputs) -> Result<(), Diagnostic> {
        while let Some(index) = self.batches.iter().position(Batch::is_ready) {
            let mut batch = self.batches.remove(index);
            // Text moves only to earlier files, so those go first: a failure half-way then loses none.
            stable_sort(&mut batch.edits, |left, right| right.number.cmp(&left.number));
            while let Some(mut edit) = batch.edits.pop() {
                edit.suspect_status = edit.suspect_status.or(batch.suspect_status);
                let name = edit.name.clone();
                if let Err(error) = self.replace(edit, outputs) {
                    self.batches.push(Batch { has_failed: true, ..batch });
                    return Err(edit_failure(&name, &error));
                }
            }
        }
        Ok(())
    }

    fn replace(&mut self, edit: Edit, outputs: &Outputs) -> io::Result<()> {
        if edit.is_inherited() {
            return Ok(());
        }
        // The file may be under edit again. That edit then has the new file as its original.
        let again = self.open.as_mut().map(|(open, _)| &mut open.replacement);
        let again = again.filter(|open| edit.replacement.replaces(&open.target, &open.original));
        if let (Some(_), Some(length_read)) = (&again, &edit.length_read) {
            check_all_read(&edit.replacement, length_read)?;
        }
        let new = edit.finish(&mut self.backups, &mut self.warnings, outputs)?;
        if let Some(again) = again {
            again.original = new;
        }
        Ok(())
    }

    /// Ends the edits that wait, once every command has ended, and names the files that are left as they were.
    pub fn finish(&mut self, end: RunEnd, outputs: &Outputs) -> Result<(), Diagnostic> {
        for batch in &mut self.batches {
            if end == RunEnd::Success {
                batch.awaits_status = false;
            } else {
                batch.has_failed |= batch.is_fed_from_outside;
            }
        }
        let replaced = self.replace_files(outputs);
        for batch in std::mem::take(&mut self.batches) {
            // That `exit` leaves its own file alone is what the program asked for.
            let is_meant = end == RunEnd::ChosenFailure && batch.awaits_status && batch.edits.len() == 1;
            for edit in batch.edits.iter().filter(|edit| !is_meant && !edit.is_inherited()) {
                self.note_unedited(&edit.name);
            }
        }
        replaced
    }

    /// Names the file of the open edit, which an error has cut short.
    pub fn note_open_edit_failed(&mut self) {
        if let Some((edit, _)) = self.open.as_ref().filter(|(edit, _)| !edit.is_inherited()) {
            self.note_unedited(&edit.name.clone());
        }
    }

    fn note_unedited(&mut self, name: &Text) {
        self.warnings.push(format!("{} is left as it was", shown(name.bytes())));
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings)
    }
}
