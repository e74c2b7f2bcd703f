//! The edit of one file. An edit that is dropped leaves its file untouched.

use std::fs::{File, Metadata};
use std::io;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::process::{self, ExitStatus};

use super::backups::Backups;
use super::contents::{Contents, LengthRead};
use super::replacement::{Backup, Replacement};
use crate::diagnostic::shown;
use crate::record::{Form, Newlines};
use crate::stream::output::Outputs;
use crate::value::Text;

pub struct Edit {
    pub name: Text,
    /// Edits are numbered in the order in which they began.
    pub number: u64,
    pub replacement: Replacement,
    pub form: Form,
    pub newlines: Option<Newlines>,
    pub suffix: Text,
    /// The offsets of a line end that the old text did not have. It is removed if no text follows it.
    pub spare_line_end: Option<Range<u64>>,
    /// The status of a command that may have left the new text cut short. The old text is then kept.
    pub suspect_status: Option<ExitStatus>,
    /// The status of a `system` command that failed and wrote nothing. It is suspect if the new text stays empty.
    pub silent_failure: Option<ExitStatus>,
    /// The first other file during whose edit a command of this one was printed to, and this text's length then.
    pub guest: Option<(Text, u64)>,
    /// How much of the new text was read when the main input came to the file again.
    pub length_read: Option<LengthRead>,
    /// The new texts of earlier edits that this one has read and takes the place of.
    sources: Vec<(Replacement, LengthRead)>,
    /// The process that began the edit: a child of `fork` replaces none of its parent's files.
    process: u32,
}

impl Edit {
    pub fn new(name: &Text, number: u64, replacement: Replacement) -> Self {
        Self {
            name: name.clone(),
            number,
            replacement,
            form: Form::PLAIN,
            newlines: None,
            suffix: Text::EMPTY,
            spare_line_end: None,
            suspect_status: None,
            silent_failure: None,
            guest: None,
            length_read: None,
            sources: Vec::new(),
            process: process::id(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.replacement.length().is_ok_and(|length| length == 0)
    }

    pub fn is_inherited(&self) -> bool {
        self.process != process::id()
    }

    pub fn contents(&self, outputs: &Outputs) -> io::Result<Contents> {
        Ok(Contents::new(outputs.with_descriptor(|| self.replacement.open())?, self.form, self.newlines))
    }

    /// Takes the place of an edit of the same file, whose text it has read.
    pub fn supersede(&mut self, earlier: Self) {
        self.number = earlier.number;
        self.suspect_status = self.suspect_status.or(earlier.suspect_status);
        self.sources = earlier.sources;
        self.sources.push((earlier.replacement, earlier.length_read.unwrap_or_default()));
        if !earlier.suffix.is_empty() {
            self.suffix = earlier.suffix;
        }
    }

    /// Replaces the file, and returns the metadata of the new one.
    pub fn finish(
        mut self,
        backups: &mut Backups,
        warnings: &mut Vec<String>,
        outputs: &Outputs,
    ) -> io::Result<Metadata> {
        for (source, length_read) in &self.sources {
            check_all_read(source, length_read)?;
        }
        let length = self.replacement.length()?;
        self.restore_form(length, outputs)?;
        let guest = self.guest.take().filter(|(_, length_before)| length > *length_before);
        let name = shown(self.name.bytes());
        let new = self.replace(backups, warnings, outputs)?;
        if let Some((guest, _)) = guest {
            let guest = shown(guest.bytes());
            warnings.push(format!(
                "a command that was printed to for {guest} has written to {name}, where it started; \
                 close it at the end of each file"
            ));
        }
        Ok(new)
    }

    fn restore_form(&mut self, length: u64, outputs: &Outputs) -> io::Result<()> {
        if let Some(spare) = self.spare_line_end.as_ref().filter(|spare| spare.end == length) {
            outputs.with_descriptor(|| self.replacement.truncate(spare.start))?;
        }
        let old = || outputs.with_descriptor(|| File::open(&self.replacement.target));
        if self.form.is_utf16() && !self.form.can_restore(old()?)? {
            return Err(io::Error::other("it is not valid UTF-16, and some of its bytes would be lost"));
        }
        if !self.form.bom.is_empty() || self.newlines.is_some() {
            let mut contents = self.contents(outputs)?;
            self.replacement = outputs.with_descriptor(|| self.replacement.with_text(&mut contents))?;
        }
        Ok(())
    }

    fn replace(self, backups: &mut Backups, warnings: &mut Vec<String>, outputs: &Outputs) -> io::Result<Metadata> {
        let Self { name, replacement, suffix, suspect_status, .. } = self;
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
        let Some(kept) = replaced.backup else { return Ok(replaced.new) };
        backups.protect(&kept);
        if let Some(status) = suspect_status {
            let ending = status.code().map_or_else(|| status.to_string(), |code| format!("status {code}"));
            let kept = shown(kept.as_os_str().as_bytes());
            warnings.push(format!(
                "a command that writes to {name} ended with {ending}, so the old text is kept as {kept}"
            ));
        }
        Ok(replaced.new)
    }
}

/// Fails if a new text has grown since a later edit of the same file began to read it.
pub fn check_all_read(text: &Replacement, length_read: &LengthRead) -> io::Result<()> {
    match length_read.get() {
        Some(&length) if text.length()? != length => {
            Err(io::Error::other("it is named twice, and a command wrote to it after it was read again"))
        }
        _ => Ok(()),
    }
}
