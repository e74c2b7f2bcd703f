//! When redirected output is written.
//!
//! OpenBSD's awk writes each redirected `print` at once. Here statements wait, whole, in the
//! [`Spool`], and two rules keep that from showing:
//!
//! 1. Before awk does anything that another process could notice, or that could block, it
//!    *drains* the spool: it writes everything, to whichever pipe can take it. Only the making
//!    of a file does not wait for a full pipe.
//! 2. [`watch`] writes the rest from a timer, and before a fatal signal.
//!
//! The plain path is [`Outputs::write_through`], which all output takes if the timer is not available.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use super::files::Files;
use super::sink::{FIRST_BUFFER_SIZE, Failure, Kind, Sink};
use super::spool::{Output, Spool};
use super::standard::Standard;
use crate::diagnostic::Diagnostic;
use crate::stream::gawk::settings::StreamSettings;
use crate::sys::poll::PollSet;
use crate::sys::watch::{self, Backlog, SignalCell};

/// The bound on all buffers together.
const TOTAL_BUFFER_SIZE: usize = 16 << 20;

type SignalHandler = Box<dyn Fn() -> Result<(), Diagnostic>>;

pub struct Outputs {
    pub standard: Standard,
    pub(super) files: Files,
    pub settings: StreamSettings,
    /// Nothing is allocated while the spool is borrowed, so that it can be written when memory runs out.
    pub spool: Rc<SignalCell<Spool>>,
    pub signal_handler: OnceCell<SignalHandler>,
    is_watched: OnceCell<bool>,
    /// Sinks that have been closed, whose numbers can be used again.
    closed: RefCell<Vec<Output>>,
    total_capacity: Cell<usize>,
}

impl Outputs {
    pub fn new() -> Rc<Self> {
        Rc::new(Self {
            standard: Standard::default(),
            files: Files::default(),
            settings: StreamSettings::default(),
            spool: SignalCell::new(Spool::default()),
            signal_handler: OnceCell::new(),
            is_watched: OnceCell::new(),
            closed: RefCell::default(),
            total_capacity: Cell::default(),
        })
    }

    pub fn adopt(&self, sink: Sink) -> Output {
        if let Some(output) = self.closed.borrow_mut().pop() {
            self.spool.with(|spool| spool.sinks[output] = sink);
            return output;
        }
        let (count, capacity) = self.spool.with(|spool| (spool.sinks.len(), spool.sinks.capacity()));
        if count == capacity {
            self.enlarge(|spool| &mut spool.sinks, 2 * count + 4);
            self.enlarge(|spool| &mut spool.pending, 2 * count + 4);
        }
        self.spool.with(|spool| spool.sinks.push(sink));
        count
    }

    /// Moves one of the spool's vectors to a larger one, which is allocated beforehand.
    fn enlarge<T>(&self, vector: impl Fn(&mut Spool) -> &mut Vec<T>, capacity: usize) {
        let mut larger = Vec::with_capacity(capacity);
        self.spool.with(|spool| {
            larger.append(vector(spool));
            *vector(spool) = larger;
        });
    }

    /// Buffers or writes all that one statement prints.
    #[inline(always)]
    pub fn commit(&self, output: Output, statement: &[u8]) -> Result<(), Diagnostic> {
        if statement.is_empty() {
            return Ok(());
        }
        while !self.spool.with(
            #[inline(always)]
            |spool| spool.append(output, statement),
        ) {
            if !self.reserve(output, statement.len())? {
                return self.write_through(output, statement);
            }
        }
        watch::write_soon();
        Ok(())
    }

    /// Takes a step towards space for `added` more bytes in a sink, by growing its buffer or by writing.
    /// Returns false if a statement of that length cannot be buffered at all.
    #[inline(never)]
    fn reserve(&self, output: Output, added: usize) -> Result<bool, Diagnostic> {
        self.report_failure()?;
        let (kind, limit, length, capacity) = self.spool.with(|spool| {
            let sink = &spool.sinks[output];
            (sink.kind, sink.limit, sink.waiting.len(), sink.waiting.capacity())
        });
        if added > limit || !self.is_watched() {
            return Ok(false);
        }
        let wanted = (length + added).next_power_of_two().clamp(FIRST_BUFFER_SIZE.min(limit), limit);
        if length + added > limit && kind == Kind::File {
            self.spool.with(|spool| spool.write_waiting(output));
        } else if length + added > limit {
            self.drain()?;
        } else if self.total_capacity.get() > TOTAL_BUFFER_SIZE {
            self.free_buffers()?;
        } else if wanted > capacity {
            self.enlarge(|spool| &mut spool.sinks[output].waiting, wanted);
            self.total_capacity.update(|total| total + wanted - capacity);
        }
        Ok(true)
    }

    fn is_watched(&self) -> bool {
        *self.is_watched.get_or_init(|| self.spool.start())
    }

    /// From now on a signal that ends awk first removes its temporary files.
    pub fn catch_fatal_signals(&self) {
        if !self.is_watched() {
            watch::catch_fatal_signals();
        }
    }

    fn free_buffers(&self) -> Result<(), Diagnostic> {
        self.drain()?;
        self.spool.with(|spool| spool.sinks.iter_mut().for_each(|sink| sink.waiting = Vec::new()));
        self.total_capacity.set(0);
        Ok(())
    }

    /// Writes a statement at once, after all that was printed before it.
    #[inline(never)]
    fn write_through(&self, output: Output, mut statement: &[u8]) -> Result<(), Diagnostic> {
        self.drain()?;
        loop {
            let done = self.spool.with(|spool| spool.write_some(output, statement));
            statement = &statement[done..];
            if statement.is_empty() {
                return self.report_failure();
            }
            let mut full_pipes = PollSet::default();
            self.spool.with(|spool| full_pipes.await_writable(spool.sinks[output].descriptor.as_deref()));
            full_pipes.wait();
        }
    }

    pub(super) fn is_spool_empty(&self) -> bool {
        self.spool.with(|spool| spool.pending.is_empty())
    }

    /// Writes all redirected output. It never waits for one pipe alone, whose reader might be
    /// waiting for what another one holds.
    pub fn drain(&self) -> Result<(), Diagnostic> {
        self.empty_spool();
        self.report_failure()
    }

    /// As `drain`, but a failure stays in its sink, so that nothing is allocated.
    pub fn empty_spool(&self) {
        while !self.is_spool_empty() {
            if let Some(pipes) = self.spool.with(Spool::write_ready) {
                pipes.wait();
            }
        }
    }

    /// Fails once for each write that has failed, unless the program has declared that `NONFATAL`.
    pub(super) fn report_failure(&self) -> Result<(), Diagnostic> {
        while let Some((output, failure)) = self.spool.with(Spool::take_failure) {
            let (name, kind) = self.spool.with(|spool| (spool.sinks[output].name.clone(), spool.sinks[output].kind));
            if let Failure::System(error) = &failure
                && self.is_standard_output(output)
            {
                self.standard.fail_if_editing(error)?;
            }
            if !matches!(&failure, Failure::System(error) if self.settings.tolerate_loss(&name, error)) {
                return Err(failure.explain(&name, kind, self.is_standard_output(output)));
            }
        }
        Ok(())
    }

    pub fn is_standard_output(&self, output: Output) -> bool {
        self.standard.output.get() == Some(output)
    }

    pub fn has_pending(&self) -> bool {
        !self.standard.is_empty() || !self.is_spool_empty()
    }

    /// For when memory has run out: writes everything, and reports no failure.
    pub fn save_output(&self) {
        self.empty_spool();
        self.standard.save_buffer();
    }

    /// Closes a sink if it is still open, reports its failures, and frees its number.
    pub fn close(&self, output: Output) -> Result<(), Diagnostic> {
        self.empty_spool();
        let (identity, buffer) = self.spool.with(|spool| {
            spool.close_descriptor(output);
            let sink = &mut spool.sinks[output];
            sink.path = None;
            (sink.identity, std::mem::take(&mut sink.waiting))
        });
        self.total_capacity.update(|total| total - buffer.capacity());
        self.files.forget(identity, output);
        // A sink whose failure is still to be reported is not used again.
        self.report_failure()?;
        self.closed.borrow_mut().push(output);
        Ok(())
    }

    pub fn handle_signals(&self) -> Result<(), Diagnostic> {
        self.signal_handler.get().map_or(Ok(()), |handler| handler())
    }
}
