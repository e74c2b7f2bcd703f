//! Sharing out descriptors, so that a program can print to more files than it may have open.
//!
//! The last few descriptors stay free, for the C library to load a locale or a time zone with, and
//! for the files that have to do without one, which are opened again for each write.

use std::ffi::CString;
use std::fs::Metadata;
use std::io;
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt};

use super::manager::Outputs;
use super::sink::{Identity, Kind, Sink};
use super::spool::{Output, Spool};
use crate::sys::descriptor::{self, Descriptor};
use crate::sys::time;
use crate::text::Encoding;
use crate::value::Text;

/// The only descriptor that most runs open. For it, the limit is not worth a system call.
const FIRST_DESCRIPTOR: RawFd = 3;

impl Outputs {
    /// Runs `open`, and while descriptors are short, closes files that can be reopened and tries again.
    pub fn with_descriptor<T>(&self, mut open: impl FnMut() -> io::Result<T>) -> io::Result<T> {
        loop {
            match open() {
                Err(error) if descriptor::is_shortage(&error) && self.spool.with(Spool::release_descriptor) => {}
                result => return result,
            }
        }
    }

    /// For a descriptor that cannot be reopened: if it is one of the spare ones, closes a file that can be, and
    /// returns a copy under the number that this frees.
    pub fn keep_spares_free(&self, descriptor: Descriptor) -> Descriptor {
        let number = descriptor.as_raw_fd();
        if number <= FIRST_DESCRIPTOR || number < self.files.ceiling() {
            return descriptor;
        }
        if self.spool.with(Spool::release_descriptor) {
            return descriptor.try_clone().map_or(descriptor, Descriptor::Owned);
        }
        // No descriptor may be free later, so load the locale and the time zone now.
        Encoding::of_locale();
        time::load_zone();
        descriptor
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
        let mut sink =
            Sink::new(name, kind, if path.is_some() { descriptor } else { self.keep_spares_free(descriptor) });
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
