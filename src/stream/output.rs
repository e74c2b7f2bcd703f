//! One place that is printed to. [`Pool`](super::Pool) decides when its bytes are written.

use std::cell::{Cell, RefCell};
use std::io::{self, ErrorKind};

use crate::diagnostic::{Diagnostic, Ending, shown};
use crate::sys::{self, descriptor::Descriptor};
use crate::value::Text;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    StandardOutput,
    /// A regular file, which can be closed and opened again by its name without anyone noticing.
    Reopenable,
    /// A pipe to the process of this number.
    Command(u32),
    Socket,
    Other,
}

pub struct Output {
    pub(super) name: Text,
    pub(super) kind: Kind,
    /// `None` once closed, or while the descriptor is lent to another file.
    pub(super) descriptor: RefCell<Option<Descriptor>>,
    /// It has capacity exactly while the pool lists this output as pending. Nothing is allocated
    /// while it is borrowed, so that it can be saved when memory runs out.
    pub(super) buffer: RefCell<Vec<u8>>,
    /// Whether every statement's output is written at once.
    pub(super) is_eager: Cell<bool>,
    pub(super) is_closed: Cell<bool>,
    has_been_written: Cell<bool>,
}

impl Output {
    pub(super) fn new(name: Text, kind: Kind, descriptor: Descriptor) -> Self {
        let (descriptor, buffer) = (Some(descriptor).into(), RefCell::default());
        Self {
            name,
            kind,
            descriptor,
            buffer,
            is_eager: false.into(),
            is_closed: false.into(),
            has_been_written: false.into(),
        }
    }

    pub(super) fn write_through(&self, bytes: &[u8]) -> io::Result<()> {
        let result = match &*self.descriptor.borrow() {
            Some(descriptor) => descriptor.write_all(bytes),
            None => Err(io::Error::from_raw_os_error(libc::EBADF)),
        };
        // An awk without a buffer gets its first bytes into the pipe before any command can exit.
        let is_first = !self.has_been_written.replace(true);
        let is_only_late = is_first && matches!(self.kind, Kind::Command(_)) && bytes.len() <= 4096;
        result.or_else(|error| if is_only_late && error.kind() == ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
    }

    #[cold]
    pub(super) fn failure(&self, error: &io::Error) -> Diagnostic {
        let diagnostic =
            Diagnostic::new(format!("write error on {}: {}", shown(self.name.bytes()), sys::describe(error)));
        match (self.kind, error.kind()) {
            (Kind::StandardOutput, ErrorKind::BrokenPipe) => diagnostic.ending_by(Ending::BrokenPipe),
            (Kind::Command(_), ErrorKind::BrokenPipe) => {
                diagnostic.noting("the command exited without reading its input")
            }
            _ => diagnostic,
        }
    }
}
