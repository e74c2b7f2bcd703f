//! Reading from a descriptor, after flushing whatever output the read could depend on.

use std::cell::RefCell;
use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileTypeExt;
use std::path::Path;
use std::rc::Rc;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use super::error::InputError;
use super::gawk::readers;
use super::output::Outputs;
use super::output::sink::Identity;
use crate::diagnostic::{Diagnostic, shown};
use crate::record::Reader;
use crate::sys::descriptor::Descriptor;
use crate::sys::heap_check;
use crate::value::Text;

/// The system limits the total size of pipes, so an input's pipe is widened only after this many reads.
const READS_OF_A_LONG_INPUT: usize = 32;

pub type SharedReader = Rc<RefCell<Reader>>;

pub fn open(name: &[u8], outputs: &Rc<Outputs>, is_safe: bool) -> Result<Reader, InputError> {
    let file = open_path(name, outputs, is_safe)?;
    if outputs.settings.reads_directories.get() && file.metadata()?.is_dir() {
        drop(file);
        return Ok(readers::directory_reader(Path::new(OsStr::from_bytes(name)))?);
    }
    if outputs.settings.reads_whole_files() && file.metadata()?.is_file() {
        return Ok(readers::file_reader(&file)?);
    }
    Ok(reader(&Text::new(name), outputs.keep_spares_free(Descriptor::Owned(file)), outputs))
}

pub fn open_path(name: &[u8], outputs: &Outputs, is_safe: bool) -> Result<File, InputError> {
    let path = Path::new(OsStr::from_bytes(name));
    if is_safe && shows_environment(path) {
        return Err(Diagnostic::new(format!("reading {} is unsafe: it shows the environment", shown(name))).into());
    }
    outputs.flush_before_opening(path)?;
    Ok(outputs.with_descriptor(|| File::open(path))?)
}

fn shows_environment(path: &Path) -> bool {
    fs::canonicalize(path)
        .is_ok_and(|path| path.starts_with("/proc") && (path.ends_with("environ") || path.ends_with("mem")))
}

/// The reading half of a stream.
pub struct Input {
    pub reader: SharedReader,
    /// The pipe from a command, or the like. The reader only borrows it, so whatever holds on to the
    /// reader cannot keep a command blocked in a write.
    descriptor: Option<Arc<Descriptor>>,
}

impl Input {
    pub fn of_file(reader: SharedReader) -> Self {
        Self { reader, descriptor: None }
    }

    /// The reading end of a pipe or a socket.
    pub fn of_pipe(name: &Text, descriptor: Descriptor, outputs: &Rc<Outputs>) -> Self {
        Self::of_kind(Kind::Live, name, descriptor, outputs)
    }

    pub fn of_terminal(name: &Text, descriptor: Descriptor, outputs: &Rc<Outputs>) -> Self {
        Self::of_kind(Kind::PseudoTerminal, name, descriptor, outputs)
    }

    fn of_kind(kind: Kind, name: &Text, descriptor: Descriptor, outputs: &Rc<Outputs>) -> Self {
        let descriptor = Arc::new(descriptor);
        let source = Source::new(kind, name, &descriptor, outputs);
        Self { reader: Rc::new(Reader::new(source).into()), descriptor: Some(descriptor) }
    }

    /// Takes the descriptor away from the reader, which from now on finds the end of its input.
    pub fn take_descriptor(&mut self) -> Option<Descriptor> {
        Arc::into_inner(self.descriptor.take()?)
    }
}

/// A reader that closes its file when it is dropped.
pub fn reader(name: &Text, descriptor: Descriptor, outputs: &Rc<Outputs>) -> Reader {
    let metadata = descriptor.metadata();
    let kind = match &metadata {
        Ok(metadata) if metadata.is_file() => Kind::Regular(Identity::of(metadata)),
        Ok(metadata) if metadata.is_dir() => Kind::Directory,
        _ => Kind::Live,
    };
    let descriptor = Arc::new(descriptor);
    let source = Source { _owner: Some(descriptor.clone()), ..Source::new(kind, name, &descriptor, outputs) };
    let mut reader = Reader::new(source);
    match metadata {
        Ok(metadata) if metadata.is_file() => reader.set_file(descriptor, metadata.len()),
        Ok(metadata) if metadata.file_type().is_fifo() || metadata.file_type().is_socket() => {
            reader.set_pipe(descriptor)
        }
        _ => {}
    }
    reader
}

enum Kind {
    Regular(Identity),
    /// Reading it is an error here, though some systems would allow that.
    Directory,
    /// A pipe, a terminal or a socket, where a read may wait.
    Live,
    /// As `Live`, but some systems give an error when the command at its other side has gone.
    PseudoTerminal,
}

struct Source {
    name: Text,
    descriptor: Weak<Descriptor>,
    /// `None` if an [`Input`] owns the descriptor.
    _owner: Option<Arc<Descriptor>>,
    kind: Kind,
    outputs: Rc<Outputs>,
    reads: usize,
}

impl Source {
    fn new(kind: Kind, name: &Text, descriptor: &Arc<Descriptor>, outputs: &Rc<Outputs>) -> Self {
        let descriptor = Arc::downgrade(descriptor);
        Self { name: name.clone(), descriptor, _owner: None, kind, outputs: outputs.clone(), reads: 0 }
    }

    /// Lends the descriptor, or gives `None` once it is closed. `action` must not allocate: if memory ran out
    /// meanwhile, the descriptor could not be closed.
    fn with_descriptor<T>(&self, action: impl FnOnce(&Descriptor) -> T) -> Option<T> {
        heap_check::without_allocating(|| Some(action(&*self.descriptor.upgrade()?)))
    }

    fn would_wait(&self) -> bool {
        self.with_descriptor(Descriptor::is_readable) == Some(false)
    }

    /// Fails if nothing comes within the time that the program allows.
    fn await_input(&self, timeout: Duration) -> io::Result<()> {
        let start = Instant::now();
        loop {
            self.outputs.handle_signals().map_err(io::Error::other)?;
            let remaining = timeout.saturating_sub(start.elapsed());
            match self.with_descriptor(|descriptor| descriptor.await_input(remaining)) {
                Some(Err(error)) if error.kind() == ErrorKind::Interrupted => {}
                Some(Ok(false)) => break,
                // If the wait has failed for another reason, the read reports it.
                _ => return Ok(()),
            }
        }
        self.outputs.settings.timed_out_input.set(Some(self.name.clone()));
        Err(io::Error::from_raw_os_error(libc::ETIMEDOUT))
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let flushed = match self.kind {
            Kind::Regular(identity) => self.outputs.flush_file(identity),
            Kind::Directory => return Err(io::Error::from_raw_os_error(libc::EISDIR)),
            Kind::Live | Kind::PseudoTerminal if self.outputs.has_pending() && self.would_wait() => {
                self.outputs.flush_all()
            }
            Kind::Live | Kind::PseudoTerminal => Ok(()),
        };
        flushed.map_err(io::Error::other)?;
        if !matches!(self.kind, Kind::Regular(_))
            && let Some(timeout) = self.outputs.settings.read_timeout(&self.name)
        {
            self.await_input(timeout)?;
        }
        self.reads += 1;
        if self.reads == READS_OF_A_LONG_INPUT {
            self.with_descriptor(Descriptor::widen_pipe);
        }
        loop {
            self.outputs.handle_signals().map_err(io::Error::other)?;
            match self.with_descriptor(|descriptor| descriptor.read(buffer)).unwrap_or(Ok(0)) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if matches!(self.kind, Kind::PseudoTerminal) && error.raw_os_error() == Some(libc::EIO) => {
                    return Ok(0);
                }
                result => return result,
            }
        }
    }
}
