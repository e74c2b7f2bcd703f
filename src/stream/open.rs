//! The one owner of the open streams, and the one way in which a stream ends.
//!
//! `close`, the end of the program, an error and the lack of memory all take the same steps:
//!
//! 1. Write what waits. What a co-process says meanwhile is discarded, so that it goes on reading.
//! 2. Close awk's reading ends, so that no command stays blocked in a write to awk.
//! 3. Close the writing end, and wait for the command.
//!
//! Memory can run out at any point of the program, so these steps allocate nothing, and nothing
//! is allocated while the table is borrowed.

use std::cell::RefCell;
use std::ops::Range;
use std::process::ExitStatus;
use std::rc::Rc;

use super::channel::Channel;
use super::input::{Input, SharedReader};
use super::output::Outputs;
use super::output::spool::Output;
use crate::sys::allocator::{self, OomHook};
use crate::sys::{heap_check, process, terminal};

pub struct Stream {
    pub channel: Channel,
    pub output: Option<Output>,
    pub input: Option<Input>,
    /// The command's process.
    pub process: Option<u32>,
    /// Whether it is a co-process on a pseudo-terminal, where closing a descriptor does not end the command's input.
    pub is_terminal: bool,
}

impl Stream {
    pub fn new(channel: Channel) -> Self {
        Self { channel, output: None, input: None, process: None, is_terminal: false }
    }
}

/// What is left of a stream that has ended.
#[derive(Default)]
pub struct Ended {
    /// The sink, which is closed but may still hold a failure to report.
    pub output: Option<Output>,
    pub process: Option<u32>,
    pub status: Option<ExitStatus>,
}

/// The streams by slot. OpenBSD's awk has such a table, and at exit closes its streams in that order.
pub struct OpenStreams {
    outputs: Rc<Outputs>,
    slots: RefCell<Vec<Option<Stream>>>,
}

impl OpenStreams {
    pub fn new(outputs: Rc<Outputs>) -> Rc<Self> {
        let streams = Rc::new(Self { outputs, slots: RefCell::default() });
        allocator::on_exhaustion(Rc::<Self>::downgrade(&streams));
        streams
    }

    fn with_slots<T>(&self, action: impl FnOnce(&mut Vec<Option<Stream>>) -> T) -> T {
        heap_check::without_allocating(|| action(&mut self.slots.borrow_mut()))
    }

    /// Lends the stream in `slot`, or gives `None` if the slot is free. `action` must not allocate.
    fn with<T>(&self, slot: usize, action: impl FnOnce(&mut Stream) -> Option<T>) -> Option<T> {
        self.with_slots(|slots| action(slots[slot].as_mut()?))
    }

    pub fn all_slots(&self) -> Range<usize> {
        0..self.with_slots(|slots| slots.len())
    }

    /// Makes a further slot, which is free.
    pub fn add_slot(&self) -> usize {
        let (count, capacity) = self.with_slots(|slots| (slots.len(), slots.capacity()));
        if count == capacity {
            let mut larger = Vec::with_capacity(2 * count + 4);
            self.with_slots(|slots| {
                larger.append(slots);
                *slots = larger;
            });
        }
        self.with_slots(|slots| slots.push(None));
        count
    }

    pub fn insert(&self, slot: usize, stream: Stream) {
        self.with_slots(|slots| slots[slot] = Some(stream));
    }

    pub fn channel(&self, slot: usize) -> Option<Channel> {
        self.with(slot, |stream| Some(stream.channel))
    }

    pub fn output(&self, slot: usize) -> Option<Output> {
        self.with(slot, |stream| stream.output)
    }

    pub fn reader(&self, slot: usize) -> Option<SharedReader> {
        self.with(slot, |stream| Some(stream.input.as_ref()?.reader.clone()))
    }

    pub fn process(&self, slot: usize) -> Option<u32> {
        self.with(slot, |stream| stream.process)
    }

    /// Prepares step 1: the reading end of a co-process passes to its sink, which discards what comes.
    pub fn discard_replies(&self, slot: usize) {
        let ends = self.with(slot, |stream| Some((stream.output?, stream.input.as_mut()?.take_descriptor()?)));
        if let Some((output, replies)) = ends {
            self.outputs.spool.with(|spool| spool.sinks[output].unwanted_replies = Some(replies));
        }
    }

    /// Step 2: closes the reading end.
    pub fn close_input(&self, slot: usize) {
        drop(self.with(slot, |stream| stream.input.take()));
        if let Some(output) = self.output(slot) {
            self.outputs.spool.with(|spool| spool.sinks[output].unwanted_replies = None);
        }
    }

    /// Closes the writing end, and returns its sink.
    pub fn close_output(&self, slot: usize) -> Option<Output> {
        let (output, is_terminal) = self.with(slot, |stream| Some((stream.output.take()?, stream.is_terminal)))?;
        self.outputs.empty_spool();
        self.outputs.spool.with(|spool| {
            if is_terminal {
                // Two, as the first may only end an unfinished line. A command that has gone needs neither.
                let _ = spool.sinks[output].write_some(&[terminal::END_OF_FILE; 2]);
            }
            spool.close_descriptor(output);
        });
        Some(output)
    }

    /// Step 3: closes the writing end, waits for the command, and frees the slot.
    ///
    /// After an error, a command that is only read from is not awaited: it may never end.
    pub fn end(&self, slot: usize, is_after_error: bool) -> Ended {
        let output = self.close_output(slot);
        let process = self.with_slots(|slots| slots[slot].take()).and_then(|stream| stream.process);
        let awaited = process.filter(|_| output.is_some() || !is_after_error);
        Ended { output, process: awaited, status: awaited.and_then(process::wait_for) }
    }
}

impl OomHook for OpenStreams {
    fn save_output(&self) {
        for slot in self.all_slots() {
            self.discard_replies(slot);
        }
        self.outputs.save_output();
        for slot in self.all_slots() {
            self.close_input(slot);
        }
        for slot in self.all_slots() {
            self.end(slot, true);
        }
    }
}
