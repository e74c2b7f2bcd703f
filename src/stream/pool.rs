//! All outputs together: their buffers, their descriptors, and when they are flushed.
//!
//! OpenBSD's awk flushes after every redirected `print`. Here output waits in a buffer until
//! something could observe it: a command starts or is awaited, the same file is read or opened
//! under another name, a read would block, or awk ends.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{BTreeMap, VecDeque};
use std::ffi::OsStr;
use std::fs::{self, Metadata, OpenOptions};
use std::io::{self, IsTerminal};
use std::os::fd::RawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;
use std::rc::{Rc, Weak};

use super::InputError;
use super::output::{Kind, Output};
use crate::diagnostic::Diagnostic;
use crate::sys::descriptor::{self, Descriptor};
use crate::sys::process;
use crate::value::Text;

const FIRST_BUFFER_SIZE: usize = 512;
const FULL_BUFFER_SIZE: usize = 64 << 10;
/// The bound on all buffers together.
const TOTAL_BUFFER_SIZE: usize = 8 << 20;
/// `Text::append_to` stores this much for a short string.
const SLACK: usize = 16;

/// The device and the inode.
pub(super) type Identity = (u64, u64);

pub(super) fn identity(metadata: &Metadata) -> Identity {
    (metadata.dev(), metadata.ino())
}

type SignalHandler = Box<dyn Fn() -> Result<(), Diagnostic>>;

thread_local! {
    static POOL: RefCell<Weak<Pool>> = const { RefCell::new(Weak::new()) };
}

pub struct Pool {
    pub standard_output: Rc<Output>,
    pub(super) standard_error: Rc<Output>,
    /// The outputs that have a buffer. Standard output comes first, and the rest as they were printed to.
    pending: RefCell<VecDeque<Rc<Output>>>,
    total_capacity: Cell<usize>,
    /// The outputs that have a descriptor, oldest first, among some that have since been closed.
    holders: RefCell<VecDeque<Weak<Output>>>,
    by_identity: RefCell<BTreeMap<Identity, Weak<Output>>>,
    standard_identities: OnceCell<[Option<Identity>; 2]>,
    is_terminal: OnceCell<bool>,
    /// `print > "/dev/stdout"` has been used, whose output must not be overtaken by standard error.
    is_standard_output_named: Cell<bool>,
    signal_handler: OnceCell<SignalHandler>,
}

impl Pool {
    pub(super) fn new() -> Rc<Self> {
        let standard = |name: &[u8], kind, descriptor| Rc::new(Output::new(Text::new(name), kind, descriptor));
        let pool = Rc::new(Self {
            standard_output: standard(b"/dev/stdout", Kind::StandardOutput, Descriptor::standard_output()),
            standard_error: standard(b"/dev/stderr", Kind::Other, Descriptor::standard_error()),
            pending: RefCell::default(),
            total_capacity: Cell::default(),
            holders: RefCell::default(),
            by_identity: RefCell::default(),
            standard_identities: OnceCell::new(),
            is_terminal: OnceCell::new(),
            is_standard_output_named: Cell::default(),
            signal_handler: OnceCell::new(),
        });
        pool.standard_error.is_eager.set(true);
        POOL.set(Rc::downgrade(&pool));
        pool
    }

    /// Writes an item of `print` and the separator after it.
    #[inline(always)]
    pub fn write_pair(&self, output: &Rc<Output>, item: &Text, separator: &Text) -> Result<(), Diagnostic> {
        let mut buffer = output.buffer.borrow_mut();
        if item.len() + separator.len() + SLACK <= buffer.capacity() - buffer.len() {
            item.append_to(&mut buffer);
            separator.append_to(&mut buffer);
            return Ok(());
        }
        drop(buffer);
        self.write(output, item.bytes()).and_then(|()| self.write(output, separator.bytes()))
    }

    #[inline(never)]
    pub fn write(&self, output: &Rc<Output>, bytes: &[u8]) -> Result<(), Diagnostic> {
        let room = || output.buffer.borrow().capacity() - output.buffer.borrow().len();
        if bytes.len() + SLACK > room() {
            if output.buffer.borrow().len() + bytes.len() + SLACK > FULL_BUFFER_SIZE {
                self.flush(output)?;
            }
            if bytes.len() + SLACK > FULL_BUFFER_SIZE {
                return self.send(output, bytes);
            }
            if bytes.len() + SLACK > room() {
                self.grow(output, bytes.len() + SLACK)?;
            }
        }
        output.buffer.borrow_mut().extend_from_slice(bytes);
        Ok(())
    }

    fn grow(&self, output: &Rc<Output>, added: usize) -> Result<(), Diagnostic> {
        if self.total_capacity.get() > TOTAL_BUFFER_SIZE {
            self.flush_all()?;
        }
        let (length, capacity) = (output.buffer.borrow().len(), output.buffer.borrow().capacity());
        if capacity == 0 {
            self.list_as_pending(output);
        }
        let mut larger = Vec::with_capacity((length + added).next_power_of_two().max(FIRST_BUFFER_SIZE));
        larger.extend_from_slice(&output.buffer.borrow());
        self.total_capacity.update(|total| total + larger.capacity() - capacity);
        output.buffer.replace(larger);
        Ok(())
    }

    fn list_as_pending(&self, output: &Rc<Output>) {
        // The list grows while it is not borrowed, for the sake of `save_output_of_this_thread`.
        let (length, capacity) = (self.pending.borrow().len(), self.pending.borrow().capacity());
        if length == capacity {
            let mut larger = VecDeque::with_capacity(2 * length + 4);
            larger.append(&mut self.pending.borrow_mut());
            self.pending.replace(larger);
        }
        if output.kind == Kind::StandardOutput {
            output.is_eager.set(*self.is_terminal.get_or_init(|| Descriptor::standard_output().is_terminal()));
            self.pending.borrow_mut().push_front(output.clone());
        } else {
            self.pending.borrow_mut().push_back(output.clone());
        }
    }

    /// To be called at the end of each `print` or `printf`.
    #[inline(always)]
    pub fn end_statement(&self, output: &Output) -> Result<(), Diagnostic> {
        if output.is_eager.get() { self.flush_eager(output) } else { Ok(()) }
    }

    #[inline(never)]
    fn flush_eager(&self, output: &Output) -> Result<(), Diagnostic> {
        if self.is_standard_output_named.take() {
            self.flush(&self.standard_output)?;
        }
        self.flush(output)
    }

    /// Treats standard output as a terminal, whatever it is.
    pub fn assume_terminal(&self) {
        self.is_terminal.get_or_init(|| true);
    }

    pub(super) fn standard_output_by_name(&self) -> Rc<Output> {
        self.is_standard_output_named.set(true);
        self.standard_output.clone()
    }

    /// Bytes that cannot be written are dropped, so that each failure is reported once.
    pub fn flush(&self, output: &Output) -> Result<(), Diagnostic> {
        let sent = self.send(output, &output.buffer.borrow());
        output.buffer.borrow_mut().clear();
        sent
    }

    fn send(&self, output: &Output, bytes: &[u8]) -> Result<(), Diagnostic> {
        if bytes.is_empty() {
            return Ok(());
        }
        if output.kind != Kind::Reopenable || output.descriptor.borrow().is_some() {
            return output.write_through(bytes).map_err(|error| output.failure(&error));
        }
        let reopened = self.with_descriptor(|| OpenOptions::new().append(true).create(true).open(path(&output.name)));
        let written = reopened.map(Descriptor::Owned).and_then(|file| file.write_all(bytes).and(file.close()));
        written.map_err(|error| output.failure(&error))
    }

    pub(super) fn has_pending(&self) -> bool {
        !self.pending.borrow().is_empty()
    }

    /// Flushes every output and frees its buffer. After a failure, another call does the rest.
    pub fn flush_all(&self) -> Result<(), Diagnostic> {
        loop {
            let Some(output) = self.pending.borrow_mut().pop_front() else { return Ok(()) };
            let buffer = output.buffer.take();
            self.total_capacity.update(|total| total - buffer.capacity());
            self.send(&output, &buffer)?;
        }
    }

    /// Before a read of the file `identity`.
    pub(super) fn flush_file(&self, identity: Identity) -> Result<(), Diagnostic> {
        let output = self.by_identity.borrow().get(&identity).and_then(Weak::upgrade);
        output.map_or(Ok(()), |output| self.flush(&output))
    }

    /// Before opening `path`, which waits for a partner if it is a FIFO.
    pub(super) fn flush_unless_regular(&self, path: &Path) -> Result<(), Diagnostic> {
        let is_fifo = self.has_pending() && fs::metadata(path).is_ok_and(|metadata| metadata.file_type().is_fifo());
        if is_fifo { self.flush_all() } else { Ok(()) }
    }

    /// Runs `open`, and while descriptors are short, closes files that can be reopened and tries again.
    pub(super) fn with_descriptor<T>(&self, mut open: impl FnMut() -> io::Result<T>) -> io::Result<T> {
        loop {
            match open() {
                Err(error) if descriptor::is_shortage(&error) && self.release_descriptor()? => {}
                result => return result,
            }
        }
    }

    fn release_descriptor(&self) -> io::Result<bool> {
        let mut holders = self.holders.borrow_mut();
        let is_releasable = |output: Rc<Output>| output.kind == Kind::Reopenable;
        while let Some(index) = holders.iter().position(|holder| holder.upgrade().is_none_or(is_releasable)) {
            if let Some(descriptor) = holders.remove(index).and_then(|holder| holder.upgrade()?.descriptor.take()) {
                return descriptor.close().map(|()| true);
            }
        }
        Ok(false)
    }

    pub(super) fn create(&self, name: &Text, is_appended: bool) -> Result<Rc<Output>, InputError> {
        self.flush_unless_regular(path(name))?;
        let mut options = OpenOptions::new();
        options.write(true).create(true).append(is_appended).truncate(!is_appended);
        let file = self.with_descriptor(|| options.open(path(name)))?;
        self.adopt_file(name, Descriptor::Owned(file), true)
    }

    pub(super) fn inherit(&self, name: &Text, number: RawFd) -> Result<Rc<Output>, InputError> {
        self.adopt_file(name, self.with_descriptor(|| Descriptor::inherited(number))?, false)
    }

    fn adopt_file(&self, name: &Text, descriptor: Descriptor, has_path: bool) -> Result<Rc<Output>, InputError> {
        let metadata = descriptor.metadata()?;
        let is_device = metadata.file_type().is_char_device();
        let is_terminal = is_device && descriptor.is_terminal();
        let output =
            self.adopt(name, if has_path && metadata.is_file() { Kind::Reopenable } else { Kind::Other }, descriptor);
        output.is_eager.set(is_terminal);
        if !is_device {
            self.keep_in_order(&output, identity(&metadata))?;
        }
        Ok(output)
    }

    /// Outputs that lead to the same file stop buffering, so that their lines stay in order.
    fn keep_in_order(&self, output: &Rc<Output>, file: Identity) -> Result<(), Diagnostic> {
        let standard = self.standard_identities.get_or_init(|| {
            [Descriptor::standard_output(), Descriptor::standard_error()]
                .map(|it| it.metadata().ok().as_ref().map(identity))
        });
        output.is_eager.set(standard.contains(&Some(file)));
        let earlier = self.by_identity.borrow_mut().insert(file, Rc::downgrade(output));
        if let Some(earlier) = earlier.as_ref().and_then(Weak::upgrade).filter(|earlier| !earlier.is_closed.get()) {
            self.flush(&earlier)?;
            earlier.is_eager.set(true);
            output.is_eager.set(true);
        }
        Ok(())
    }

    pub(super) fn adopt(&self, name: &Text, kind: Kind, descriptor: Descriptor) -> Rc<Output> {
        let output = Rc::new(Output::new(Text::new(name.bytes()), kind, descriptor));
        let mut holders = self.holders.borrow_mut();
        if holders.len() == holders.capacity() {
            let is_open = |output: &Weak<Output>| output.upgrade().is_some_and(|output| !output.is_closed.get());
            holders.retain(is_open);
            let mut by_identity = self.by_identity.borrow_mut();
            by_identity.retain(|_, output| is_open(output));
            holders.reserve(by_identity.len() + 64);
        }
        holders.push_back(Rc::downgrade(&output));
        output
    }

    pub(super) fn close(&self, output: &Output) -> Result<(), Diagnostic> {
        let flushed = self.flush(output);
        output.is_closed.set(true);
        // A `print` whose argument closed its own file still finishes.
        output.is_eager.set(true);
        let Some(descriptor) = output.descriptor.take() else { return flushed };
        if output.kind == Kind::Socket {
            descriptor.finish_sending();
        }
        flushed.and(descriptor.close().map_err(|error| output.failure(&error)))
    }

    /// Names what to do before each read, and when a signal has interrupted one.
    pub fn on_signal(&self, handler: SignalHandler) {
        self.signal_handler.get_or_init(|| handler);
    }

    pub(super) fn attend_to_signals(&self) -> Result<(), Diagnostic> {
        self.signal_handler.get().map_or(Ok(()), |handler| handler())
    }
}

fn path(name: &Text) -> &Path {
    Path::new(OsStr::from_bytes(name.bytes()))
}

/// For when memory has run out, at any point of the program: writes what has been printed, and
/// lets the commands that were printed to finish.
pub fn save_output_of_this_thread() {
    let Some(pool) = POOL.with_borrow(Weak::upgrade) else { return };
    let Ok(pending) = pool.pending.try_borrow() else { return };
    for output in pending.iter() {
        if let Ok(buffer) = output.buffer.try_borrow() {
            let _ = pool.send(output, &buffer);
        }
    }
    let Ok(holders) = pool.holders.try_borrow() else { return };
    for output in holders.iter().filter_map(Weak::upgrade) {
        if let Kind::Command(process) = output.kind
            && output.descriptor.take().is_some()
        {
            process::wait_for(process);
        }
    }
}
