//! Opening files to print to, knowing them under any name, and sharing out descriptors.
//!
//! The last few descriptors stay free, for the C library to load a locale or a time zone with, and
//! for the files that have to do without one, which are opened again for each write.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeMap;
use std::ffi::{CString, OsStr};
use std::fs::{self, Metadata, OpenOptions};
use std::io;
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;

use super::outputs::Outputs;
use super::sink::{Identity, Kind, Sink};
use super::spool::{Output, Spool};
use crate::diagnostic::Diagnostic;
use crate::stream::InputError;
use crate::sys::descriptor::{self, Descriptor};
use crate::sys::time;
use crate::text::Encoding;
use crate::value::Text;

const SPARE_DESCRIPTORS: RawFd = 2;
/// The descriptor that most runs open, and no other. It is not worth asking for the limit.
const FIRST_DESCRIPTOR: RawFd = 3;

#[derive(Default)]
pub struct Files {
    /// Of the outputs that lead to one file only the first is buffered, which keeps them in order.
    buffered: RefCell<BTreeMap<Identity, Output>>,
    ceiling: OnceCell<RawFd>,
    /// The last device that was found to hold real files.
    real_device: Cell<Option<u64>>,
}

impl Files {
    pub fn forget(&self, identity: Option<Identity>, output: Output) {
        let mut buffered = self.buffered.borrow_mut();
        if let Some(identity) = identity
            && buffered.get(&identity) == Some(&output)
        {
            buffered.remove(&identity);
        }
    }

    /// The first of the spare descriptors.
    fn ceiling(&self) -> RawFd {
        *self.ceiling.get_or_init(|| descriptor::limit() - SPARE_DESCRIPTORS)
    }

    fn kind_of(&self, descriptor: &Descriptor, metadata: &Metadata) -> Kind {
        let file_type = metadata.file_type();
        if file_type.is_fifo() || file_type.is_socket() {
            return Kind::Shared;
        }
        if !file_type.is_file() {
            let is_same = |null: Metadata| null.file_type() == file_type && null.rdev() == metadata.rdev();
            return if fs::metadata("/dev/null").is_ok_and(is_same) { Kind::File } else { Kind::Immediate };
        }
        if self.real_device.get() != Some(metadata.dev()) && descriptor.is_synthetic() {
            return Kind::Immediate;
        }
        self.real_device.set(Some(metadata.dev()));
        Kind::File
    }
}

impl Outputs {
    /// Before a file is read or emptied.
    pub fn flush_file(&self, identity: Identity) -> Result<(), Diagnostic> {
        let output = self.files.buffered.borrow().get(&identity).copied();
        let is_pending = output.is_some_and(|output| self.spool.with(|spool| spool.sinks[output].is_listed));
        if is_pending { self.drain() } else { Ok(()) }
    }

    /// Before a file is opened to be read or looked at. For a FIFO, opening waits for a partner.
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

    /// Runs `open`, and while descriptors are short, closes files that can be reopened and tries again.
    pub fn with_descriptor<T>(&self, mut open: impl FnMut() -> io::Result<T>) -> io::Result<T> {
        loop {
            match open() {
                Err(error) if descriptor::is_shortage(&error) && self.spool.with(Spool::release_descriptor) => {}
                result => return result,
            }
        }
    }

    /// Moves a descriptor that cannot be given up out of the spare ones, at the cost of one that can.
    pub fn settle(&self, descriptor: Descriptor) -> Descriptor {
        let number = descriptor.as_raw_fd();
        if number <= FIRST_DESCRIPTOR || number < self.files.ceiling() {
            return descriptor;
        }
        if self.spool.with(Spool::release_descriptor) {
            return descriptor.try_clone().map_or(descriptor, Descriptor::Owned);
        }
        // This may be the last chance.
        Encoding::of_locale();
        time::load_zone();
        descriptor
    }

    pub fn create(&self, name: &Text, is_appended: bool) -> Result<Output, InputError> {
        let path = Path::new(OsStr::from_bytes(name.bytes()));
        self.standard_sink();
        // Another process may take the new file as a sign that all that was printed before is there.
        self.drain()?;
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

    pub fn adopt_file(
        &self,
        name: &Text,
        descriptor: Descriptor,
        metadata: &Metadata,
        path: Option<CString>,
    ) -> Output {
        let kind = self.files.kind_of(&descriptor, metadata);
        let is_writable = metadata.mode() & 0o200 != 0;
        let path = path.filter(|_| kind == Kind::File && metadata.is_file() && is_writable);
        let mut sink = Sink::new(name, kind, if path.is_some() { descriptor } else { self.settle(descriptor) });
        let identity = Identity::of(metadata);
        (sink.identity, sink.path) = (Some(identity), path);
        let has_order = !metadata.file_type().is_char_device();
        if has_order && self.files.buffered.borrow().contains_key(&identity) {
            sink.limit = 0;
        }
        let (output, ceiling) = (self.adopt(sink), self.files.ceiling());
        self.files.buffered.borrow_mut().entry(identity).or_insert(output);
        self.spool.with(|spool| {
            spool.ceiling = ceiling;
            spool.keep_below_ceiling(output);
        });
        output
    }
}
