//! All sinks together, and the writing of what waits in them.
//!
//! Signal handlers do that writing too, and so does the hook that runs when memory has run out. So
//! nothing here allocates, and a failure is kept in its sink until it is asked for.

use std::os::fd::{AsRawFd, RawFd};

use super::sink::{Failure, Kind, Sink};
use crate::sys::descriptor::{self, Descriptor};
use crate::sys::poll::PollSet;
use crate::sys::watch::Backlog;

/// The number of a sink.
pub type Output = usize;

/// The most runs that are written in order. Each takes a write, so a program that keeps changing files would lose the
/// gain of buffering.
const MOST_RUNS: usize = 16;

/// Statements that were printed to one file, with none to another file between them.
#[derive(Clone, Copy, Default)]
struct Run {
    output: Output,
    /// Its offset in the sink's buffer. It ends where the next run of that sink starts.
    start: usize,
}

#[derive(Default)]
pub struct Spool {
    pub sinks: Vec<Sink>,
    /// The sinks in which something may wait. Its capacity suffices for all sinks, so a push never allocates.
    pub pending: Vec<Output>,
    /// No file that can be reopened keeps a descriptor of this number or above.
    pub ceiling: RawFd,
    statement_count: u64,
    /// The runs that wait, in order. They last until [`Self::write_files`].
    runs: [Run; MOST_RUNS],
    run_count: usize,
    /// The sink that was last printed to since `runs` was emptied.
    latest: Option<Output>,
    /// There have been too many runs, and `runs` means nothing.
    has_lost_order: bool,
    /// False only if no sink has a failure.
    may_have_failure: bool,
}

impl Spool {
    /// Buffers a statement, if it fits and no failure is to be reported. Says whether it did.
    #[inline(always)]
    pub(super) fn append(&mut self, output: Output, statement: &[u8]) -> bool {
        let sink = &mut self.sinks[output];
        if statement.len() > sink.waiting.capacity() - sink.waiting.len() || self.may_have_failure {
            return false;
        }
        sink.waiting.extend_from_slice(statement);
        self.statement_count += 1;
        sink.last_statement = self.statement_count;
        if !sink.is_listed {
            sink.is_listed = true;
            self.pending.push(output);
        }
        if !self.has_lost_order && self.latest != Some(output) {
            self.begin_run(output, statement.len());
        }
        true
    }

    /// Notes that the last `length` bytes of a sink follow a statement to another.
    #[cold]
    #[inline(never)]
    fn begin_run(&mut self, output: Output, length: usize) {
        self.latest = Some(output);
        let sink = &self.sinks[output];
        if sink.kind != Kind::File || self.runs[..self.run_count].last().is_some_and(|run| run.output == output) {
            return;
        }
        if self.run_count == MOST_RUNS {
            self.has_lost_order = true;
            return;
        }
        self.runs[self.run_count] = Run { output, start: sink.waiting.len() - length };
        self.run_count += 1;
    }

    /// Makes one write, and returns how many of the bytes need not be tried again. Those that cannot be
    /// written are dropped, so that each failure is reported once.
    pub(super) fn write_some(&mut self, output: Output, bytes: &[u8]) -> usize {
        let written = self.reopen(output).and_then(|()| self.sinks[output].write_some(bytes));
        self.keep_below_ceiling(output);
        written.unwrap_or_else(|failure| {
            self.fail(output, failure);
            bytes.len()
        })
    }

    /// Writes what waits for one file, and for the others too if that keeps their order.
    pub(super) fn write_waiting(&mut self, file: Output) {
        if self.has_lost_order { self.write_sink(file) } else { self.write_files() }
    }

    /// Writes what waits in one sink, or for a pipe as much as it takes.
    fn write_sink(&mut self, output: Output) {
        let sink = &mut self.sinks[output];
        if sink.waiting.is_empty() || !sink.is_ready() {
            return;
        }
        let (mut bytes, is_file) = (std::mem::take(&mut sink.waiting), sink.kind == Kind::File);
        let mut done = self.write_some(output, &bytes);
        while is_file && done < bytes.len() {
            done += self.write_some(output, &bytes[done..]);
        }
        bytes.drain(..done);
        self.sinks[output].waiting = bytes;
    }

    pub(super) fn write_files(&mut self) {
        if !self.has_lost_order {
            self.write_runs();
        }
        self.write_pending(|kind| kind == Kind::File);
        (self.run_count, self.latest, self.has_lost_order) = (0, None, false);
    }

    /// Writes what waits for files in the very order in which it was printed.
    fn write_runs(&mut self) {
        for index in 0..self.run_count {
            let Run { output, mut start } = self.runs[index];
            let next = self.runs[index + 1..self.run_count].iter().find(|run| run.output == output).copied();
            let mut bytes = std::mem::take(&mut self.sinks[output].waiting);
            let end = next.map_or(bytes.len(), |run| run.start);
            while start < end {
                start += self.write_some(output, &bytes[start..end]);
            }
            if next.is_none() {
                bytes.clear();
            }
            self.sinks[output].waiting = bytes;
        }
    }

    fn write_pending(&mut self, is_wanted: impl Fn(Kind) -> bool) {
        let mut pending = std::mem::take(&mut self.pending);
        // A line that says "done" in one file must not be there before the data in another.
        pending.sort_unstable_by_key(|&output| self.sinks[output].last_statement);
        pending.retain(|&output| {
            if is_wanted(self.sinks[output].kind) {
                self.write_sink(output);
            }
            let sink = &mut self.sinks[output];
            sink.is_listed = !sink.waiting.is_empty();
            sink.is_listed
        });
        self.pending = pending;
    }

    fn reopen(&mut self, output: Output) -> Result<(), Failure> {
        while self.sinks[output].descriptor.is_none() {
            match self.sinks[output].reopen() {
                Err(Failure::System(error)) if descriptor::is_shortage(&error) && self.release_descriptor() => {}
                reopened => return reopened,
            }
        }
        Ok(())
    }

    pub(super) fn keep_below_ceiling(&mut self, output: Output) {
        let sink = &self.sinks[output];
        let is_above = |descriptor: &Descriptor| descriptor.as_raw_fd() >= self.ceiling;
        if sink.path.is_some() && sink.descriptor.as_ref().is_some_and(is_above) {
            self.close_descriptor(output);
        }
    }

    /// Closes a file that can be reopened, and says whether there was one. It takes a late one,
    /// since the first files of a program tend to be its logs, which get renamed.
    pub(super) fn release_descriptor(&mut self) -> bool {
        let holder = self.sinks.iter().rposition(|sink| sink.path.is_some() && sink.descriptor.is_some());
        let Some(output) = holder else { return false };
        self.close_descriptor(output);
        true
    }

    pub fn close_descriptor(&mut self, output: Output) {
        let sink = &mut self.sinks[output];
        let Some(descriptor) = sink.descriptor.take() else { return };
        #[cfg(feature = "network")]
        if matches!(sink.kind, Kind::Connection | Kind::Datagrams) {
            descriptor.finish_sending();
        }
        if let Err(error) = descriptor.close() {
            self.fail(output, Failure::System(error));
        }
    }

    fn fail(&mut self, output: Output, failure: Failure) {
        self.sinks[output].failure.get_or_insert(failure);
        self.may_have_failure = true;
    }

    pub(super) fn take_failure(&mut self) -> Option<(Output, Failure)> {
        if !self.may_have_failure {
            return None;
        }
        for (output, sink) in self.sinks.iter_mut().enumerate() {
            if let Some(failure) = sink.failure.take() {
                return Some((output, failure));
            }
        }
        self.may_have_failure = false;
        None
    }
}

impl Backlog for Spool {
    /// Files come first, because what goes down a pipe may send its reader to one of them.
    fn write_ready(&mut self) -> Option<PollSet> {
        self.write_files();
        self.write_pending(|_| true);
        if self.pending.is_empty() {
            return None;
        }
        let mut full_pipes = PollSet::default();
        for &output in &self.pending {
            let sink = &mut self.sinks[output];
            sink.discard_replies();
            full_pipes.await_writable(sink.descriptor.as_deref());
            full_pipes.await_input(sink.unwanted_replies.as_deref());
        }
        Some(full_pipes)
    }
}
