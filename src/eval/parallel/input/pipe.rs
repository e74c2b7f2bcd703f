//! The chunks of a pipe.
//!
//! A pipe can be read only once, so the main thread reads it, and keeps each chunk until it is committed. It takes
//! only what is already waiting. When the pipe runs dry the job ends, and the main loop gets back all that is not
//! committed: so no record waits for a later one.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::chunk::{Chunk, Portion};
use super::cutter::Cutter;
use crate::eval::parallel::queue::OrderedQueue;
use crate::eval::state::Runtime;
use crate::stream::SharedReader;
use crate::text::scan::WINDOW;

/// A longer record is left to the main loop, as in a file.
const LONGEST_RECORD: usize = 512 << 10;

struct PipeChunk {
    /// The records, and then bytes that the next chunk has too.
    bytes: Vec<u8>,
    length: usize,
    offset: u64,
    records_before: u64,
}

/// The chunks that are under way, in a ring as long as the queue's window.
pub struct PipeChunks(Vec<Mutex<Option<Arc<PipeChunk>>>>);

impl PipeChunks {
    pub fn new(window: usize) -> Self {
        Self((0..window).map(|_| Mutex::default()).collect())
    }

    fn slot(&self, index: u64) -> MutexGuard<'_, Option<Arc<PipeChunk>>> {
        self.0[(index % self.0.len() as u64) as usize].lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Copies a chunk that has been claimed.
    pub fn read(&self, index: u64, chunk: &mut Chunk) -> Option<Portion> {
        let supplied = self.slot(index).take()?;
        chunk.copy(supplied.offset, &supplied.bytes[..=supplied.length]);
        let offsets = supplied.offset..supplied.offset + supplied.length as u64;
        Some(Portion { offsets, records_before: supplied.records_before })
    }
}

/// The main thread's side. Dropping it gives the reader back what is not committed.
pub struct PipeFeeder {
    reader: SharedReader,
    cutter: Cutter,
    counts_records: bool,
    leaves_last: bool,
    chunk_size: usize,
    uncommitted: VecDeque<Arc<PipeChunk>>,
    /// Its first `filled` bytes have been read and are in no chunk. They start with a record, at `offset`.
    buffer: Vec<u8>,
    filled: usize,
    offset: u64,
    records: u64,
    spare_buffers: Vec<Vec<u8>>,
}

impl PipeFeeder {
    pub fn new(
        reader: SharedReader,
        cutter: Cutter,
        counts_records: bool,
        leaves_last: bool,
        chunk_size: usize,
    ) -> Self {
        let offset = reader.borrow().consumed();
        let buffer = reader.borrow_mut().take_unread();
        let (filled, uncommitted, spare_buffers) = (buffer.len(), VecDeque::new(), Vec::new());
        Self {
            reader,
            cutter,
            counts_records,
            leaves_last,
            chunk_size,
            uncommitted,
            buffer,
            filled,
            offset,
            records: 0,
            spare_buffers,
        }
    }

    /// Supplies the queue with the records that are waiting, as far as it has room.
    pub fn supply<R>(&mut self, chunks: &PipeChunks, queue: &OrderedQueue<R>, runtime: &Runtime) {
        while self.uncommitted.len() < chunks.0.len() && !queue.is_stopped() && self.filled < LONGEST_RECORD {
            let wanted = self.filled + self.chunk_size.max(self.filled);
            let count = self.read_up_to(wanted);
            // While others are under way, a short read can be added to before anybody needs it.
            let is_worth_a_chunk = self.filled >= self.chunk_size / 2 || self.uncommitted.is_empty();
            match self.last_cut(runtime).filter(|_| is_worth_a_chunk) {
                Some(length) => {
                    let chunk = self.split_off(length);
                    *chunks.slot(queue.supplied()) = Some(chunk.clone());
                    self.uncommitted.push_back(chunk);
                    queue.supply();
                }
                None if count == 0 => return,
                None => {}
            }
        }
    }

    /// Reads what is waiting, and returns how much that was. The main loop meets an error again, and reports it.
    fn read_up_to(&mut self, wanted: usize) -> usize {
        if self.buffer.len() < wanted + WINDOW {
            self.buffer.resize(wanted + WINDOW, 0);
        }
        let count = self.reader.borrow_mut().read_waiting(&mut self.buffer[self.filled..wanted]).unwrap_or(0);
        self.filled += count;
        count
    }

    /// The end of the last record that can go into a chunk.
    fn last_cut(&self, runtime: &Runtime) -> Option<usize> {
        let end = match runtime.passes_over_lines() {
            _ if !self.leaves_last => self.filled,
            true => self.cutter.last_line_where(&self.buffer[..self.filled], |line| runtime.surely_is_row(line))?,
            false => self.filled.checked_sub(1)?,
        };
        self.cutter.last_cut_from_start(&self.buffer, end)
    }

    fn split_off(&mut self, length: usize) -> Arc<PipeChunk> {
        let (rest, mut next) = (&self.buffer[length..self.filled], self.spare_buffers.pop().unwrap_or_default());
        next.resize(next.len().max(rest.len()), 0);
        next[..rest.len()].copy_from_slice(rest);
        let bytes = std::mem::replace(&mut self.buffer, next);
        let chunk = PipeChunk { bytes, length, offset: self.offset, records_before: self.records };
        if self.counts_records {
            self.records += self.cutter.count(&chunk.bytes, 0..length);
        }
        self.filled -= length;
        self.offset += length as u64;
        Arc::new(chunk)
    }

    /// The oldest chunk has been committed.
    pub fn release(&mut self) {
        let chunk = self.uncommitted.pop_front().and_then(Arc::into_inner);
        self.spare_buffers.extend(chunk.map(|chunk| chunk.bytes));
    }
}

impl Drop for PipeFeeder {
    fn drop(&mut self) {
        let mut reader = self.reader.borrow_mut();
        reader.put_back(&self.buffer[..self.filled]);
        for chunk in self.uncommitted.iter().rev() {
            reader.put_back(&chunk.bytes[..chunk.length]);
        }
    }
}
