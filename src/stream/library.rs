//! What gawk's libraries do to files and to the process. Pending output is written first wherever it could show.

use std::ffi::{CString, OsStr};
use std::fs::File;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::error::InputError;
use super::gawk::readers::read_all;
use super::input;
use super::names::Streams;
use crate::diagnostic::Diagnostic;
use crate::sys::descriptor::Descriptor;
use crate::sys::{process, signal, watch};
use crate::value::Text;

impl Streams {
    /// Reads a whole file. The inner error is the system's, and is not fatal.
    pub fn read_file(&self, name: &Text) -> Result<io::Result<Vec<u8>>, Diagnostic> {
        match input::open_path(name.bytes(), &self.outputs, self.is_safe) {
            Ok(file) => Ok(read_all(&file)),
            Err(InputError::Unreadable(error)) => Ok(Err(error)),
            Err(InputError::Fatal(diagnostic)) => Err(diagnostic),
        }
    }

    pub fn write_file(&self, name: &Text, bytes: &[u8]) -> Result<io::Result<()>, Diagnostic> {
        self.outputs.flush_all()?;
        let file = self.outputs.with_descriptor(|| File::create(OsStr::from_bytes(name.bytes())));
        Ok(file.and_then(|file| Descriptor::Owned(file).write_all(bytes)))
    }

    /// Writes the output that waits for this file, before the file is examined.
    pub fn flush_path(&self, path: &Path) -> Result<(), Diagnostic> {
        self.outputs.flush_before_opening(path)
    }

    /// Changes directory. The output files that may have to be reopened get absolute paths first.
    pub fn change_directory(&self, directory: &Path) -> io::Result<()> {
        let spool = &self.outputs.spool;
        for output in 0..spool.with(|spool| spool.sinks.len()) {
            let is_relative = |path: &CString| !path.as_bytes().starts_with(b"/");
            if !spool.with(|spool| spool.sinks[output].path.as_ref().is_some_and(is_relative)) {
                continue;
            }
            let name = spool.with(|spool| spool.sinks[output].name.clone());
            if let Ok(full) = std::path::absolute(OsStr::from_bytes(name.bytes())) {
                let full = CString::new(full.as_os_str().as_bytes())?;
                spool.with(|spool| spool.sinks[output].path.replace(full));
            }
        }
        std::env::set_current_dir(directory)
    }

    /// Forks, and gives 0 in the child. It flushes first, as pending output would be written twice, and cancels
    /// the timer, which a child does not inherit.
    pub fn fork(&mut self) -> Result<io::Result<i32>, Diagnostic> {
        self.outputs.flush_all()?;
        watch::cancel_timer();
        signal::keep_statuses_of_children();
        let child = process::fork();
        self.is_forked |= matches!(child, Ok(0));
        Ok(child)
    }
}
