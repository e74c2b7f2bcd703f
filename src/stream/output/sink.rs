//! One place that is printed to, with the whole statements that wait to be written there.

use std::ffi::CString;
use std::fs::Metadata;
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::time::{Duration, Instant, SystemTime};

use crate::diagnostic::{Diagnostic, Ending, shown};
use crate::sys;
use crate::sys::descriptor::{ATOMIC_WRITE_SIZE, Descriptor};
use crate::value::Text;

pub const FIRST_BUFFER_SIZE: usize = 512;
pub const FULL_BUFFER_SIZE: usize = 64 << 10;
/// How many bytes an unbuffered awk gets into a new pipe before any command can exit.
const EARLY_BYTES: usize = 4096;
/// By this age a pipe has been sent all that was printed to it at its start.
const EARLY_AGE: Duration = Duration::from_millis(100);

/// Which file something is, under whatever name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Identity {
    device: u64,
    inode: u64,
    /// Tells a new file from a removed one whose inode it got, where the system records that.
    birth: Option<SystemTime>,
}

impl Identity {
    pub fn of(metadata: &Metadata) -> Self {
        // The BSDs move a file's birth back when `touch` gives it an earlier date.
        let birth = if cfg!(target_os = "linux") { metadata.created().ok() } else { None };
        Self { device: metadata.dev(), inode: metadata.ino(), birth }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A regular file or `/dev/null`: a write waits for no reader, and wakes none.
    File,
    /// A pipe to a command. Only awk writes to it, and without waiting.
    Command,
    /// A FIFO, or an inherited pipe or socket, which others may write to as well.
    Shared,
    Connection,
    Datagrams,
    /// A terminal, a device, a setting in `/proc`, or standard error.
    Immediate,
}

pub enum Failure {
    System(io::Error),
    /// The name that it was to be reopened by leads to another file, or to none.
    Moved,
}

pub struct Sink {
    pub name: Text,
    pub kind: Kind,
    /// `None` once closed, or while a file with a `path` does without.
    pub descriptor: Option<Descriptor>,
    pub identity: Option<Identity>,
    /// The path by which a regular file can be opened again, if it has to give up its descriptor.
    pub path: Option<CString>,
    pub waiting: Vec<u8>,
    /// The most bytes that may wait. With 0, each statement is a write of its own.
    pub limit: usize,
    /// Whether the spool has it in its list of pending outputs.
    pub is_listed: bool,
    /// When it was last printed to, by the spool's count of statements.
    pub last_statement: u64,
    /// A failed write, kept until it can be reported, which a signal handler cannot do.
    pub failure: Option<Failure>,
    /// The reading end of a co-process that is being closed. Left unread, it could keep the co-process from reading.
    pub unwanted_replies: Option<Descriptor>,
    opened: Instant,
    bytes_sent: usize,
}

impl Sink {
    pub fn new(name: &Text, kind: Kind, descriptor: Descriptor) -> Self {
        let limit = match kind {
            Kind::File | Kind::Command => FULL_BUFFER_SIZE,
            Kind::Shared | Kind::Connection => ATOMIC_WRITE_SIZE,
            Kind::Datagrams | Kind::Immediate => 0,
        };
        Self {
            // A copy, as the name may be a view that would keep a whole read buffer alive.
            name: Text::new(name.bytes()),
            kind,
            descriptor: Some(descriptor),
            identity: None,
            path: None,
            waiting: Vec::new(),
            limit,
            is_listed: false,
            last_statement: 0,
            failure: None,
            unwanted_replies: None,
            opened: Instant::now(),
            bytes_sent: 0,
        }
    }

    /// Whether writing what waits would return at once.
    pub(super) fn is_ready(&self) -> bool {
        let may_block = matches!(self.kind, Kind::Shared | Kind::Connection);
        !may_block || self.descriptor.as_ref().is_none_or(Descriptor::is_writable)
    }

    /// Reads and drops some of the unwanted replies, if any have come.
    pub(super) fn discard_replies(&mut self) {
        let Some(replies) = self.unwanted_replies.as_ref().filter(|replies| replies.is_readable()) else { return };
        match replies.read(&mut [0; ATOMIC_WRITE_SIZE]) {
            Ok(1..) => {}
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Ok(0) | Err(_) => self.unwanted_replies = None,
        }
    }

    /// Makes one write, and returns how many of the bytes need not be tried again.
    pub fn write_some(&mut self, bytes: &[u8]) -> Result<usize, Failure> {
        let file = self.descriptor.as_ref().ok_or(Failure::Moved)?;
        let done = match file.write(bytes) {
            Ok(0) => return Err(Failure::System(ErrorKind::WriteZero.into())),
            Ok(count) => count,
            Err(error) if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock) => 0,
            Err(error) if error.kind() == ErrorKind::BrokenPipe && self.is_lost_to_buffering(bytes) => bytes.len(),
            Err(error) => return Err(Failure::System(error)),
        };
        self.bytes_sent = self.bytes_sent.saturating_add(done);
        Ok(done)
    }

    /// Whether a broken pipe is only due to buffering: written at once, these bytes would have been accepted.
    fn is_lost_to_buffering(&self, bytes: &[u8]) -> bool {
        let is_early = self.bytes_sent == 0 || self.opened.elapsed() < EARLY_AGE;
        matches!(self.kind, Kind::Command) && is_early && self.bytes_sent.saturating_add(bytes.len()) <= EARLY_BYTES
    }

    /// Gets a descriptor again, for the very file that it had one for.
    pub(super) fn reopen(&mut self) -> Result<(), Failure> {
        let descriptor = match Descriptor::reopen(self.path.as_ref().ok_or(Failure::Moved)?) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Err(Failure::Moved),
            opened => opened.map_err(Failure::System)?,
        };
        let metadata = descriptor.metadata().map_err(Failure::System)?;
        if self.identity != Some(Identity::of(&metadata)) {
            return Err(Failure::Moved);
        }
        self.descriptor = Some(descriptor);
        Ok(())
    }
}

impl Failure {
    #[cold]
    pub(super) fn explain(&self, name: &Text, kind: Kind, is_standard_output: bool) -> Diagnostic {
        let because = |cause: &str| Diagnostic::new(format!("write error on {}: {cause}", shown(name.bytes())));
        let Self::System(error) = self else {
            let diagnostic = because("it was renamed or removed while it was closed for want of descriptors");
            return diagnostic.noting("close the files that are finished, or raise `ulimit -n`");
        };
        let diagnostic = because(&sys::describe(error));
        match (error.kind(), kind) {
            (ErrorKind::BrokenPipe, _) if is_standard_output => diagnostic.ending_by(Ending::BrokenPipe),
            (ErrorKind::BrokenPipe, Kind::Command) => {
                diagnostic.noting("the command stopped reading before the end of its input")
            }
            _ => diagnostic,
        }
    }
}
