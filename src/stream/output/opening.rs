//! Opening files to print to, and flushing before a file is opened or read.

use std::ffi::{CString, OsStr};
use std::fs::{self, OpenOptions};
use std::os::fd::RawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileTypeExt;
use std::path::Path;

use super::manager::Outputs;
use super::sink::Identity;
use super::spool::{Output, Spool};
use crate::diagnostic::Diagnostic;
use crate::stream::error::InputError;
use crate::sys::descriptor::Descriptor;
use crate::sys::watch::Backlog;
use crate::value::Text;

impl Outputs {
    /// Writes the output that waits for this file, before the file is read or emptied.
    pub fn flush_file(&self, identity: Identity) -> Result<(), Diagnostic> {
        let output = self.files.buffered.borrow().get(&identity).copied();
        let is_pending = output.is_some_and(|output| self.spool.with(|spool| spool.sinks[output].is_listed));
        if is_pending { self.drain() } else { Ok(()) }
    }

    /// As `flush_file`, by path. Opening a FIFO waits for another process, so for one all output is written.
    pub fn flush_before_opening(&self, path: &Path) -> Result<(), Diagnostic> {
        if !self.has_pending() {
            return Ok(());
        }
        match fs::metadata(path) {
            Ok(metadata) if metadata.file_type().is_fifo() => self.flush_all(),
            Ok(metadata) => self.flush_file(Identity::of(&metadata)),
            Err(_) => Ok(()),
        }
    }

    pub fn create(&self, name: &Text, is_appended: bool) -> Result<Output, InputError> {
        let path = Path::new(OsStr::from_bytes(name.bytes()));
        self.standard_sink();
        // Another process may take the new file as a sign that all that was printed before is there.
        // A full pipe is not awaited, since its reader may be waiting for that sign.
        let has_full_pipe = self.spool.with(Spool::write_ready).is_some();
        if has_full_pipe && fs::metadata(path).is_ok_and(|file| !file.is_file()) {
            self.empty_spool();
        }
        self.report_failure()?;
        let mut options = OpenOptions::new();
        options.write(true).create(true).append(is_appended).truncate(!is_appended);
        let file = self.with_descriptor(|| options.open(path))?;
        let metadata = file.metadata()?;
        Ok(self.adopt_file(name, Descriptor::Owned(file), &metadata, CString::new(name.bytes()).ok()))
    }

    pub fn inherit(&self, name: &Text, number: RawFd) -> Result<Output, InputError> {
        self.standard_sink();
        let descriptor = self.with_descriptor(|| Descriptor::inherited(number))?;
        let metadata = descriptor.metadata()?;
        Ok(self.adopt_file(name, descriptor, &metadata, None))
    }
}
