//! What is known of the files that are printed to, under whatever names.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::BTreeMap;
use std::fs::{self, Metadata};
use std::os::fd::RawFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt};

use super::sink::{Identity, Kind};
use super::spool::Output;
use crate::sys::descriptor::{self, Descriptor};

/// The time zone is loaded once the first of them is taken for good, and FreeBSD's C library needs two for that.
const SPARE_DESCRIPTORS: RawFd = 3;

#[derive(Default)]
pub struct Files {
    /// Of the outputs that lead to one file only the first is buffered, which keeps them in order.
    pub buffered: RefCell<BTreeMap<Identity, Output>>,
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
    pub fn ceiling(&self) -> RawFd {
        *self.ceiling.get_or_init(|| descriptor::limit() - SPARE_DESCRIPTORS)
    }

    pub fn kind_of(&self, descriptor: &Descriptor, metadata: &Metadata) -> Kind {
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
