//! What is left of the input that the main loop is reading.

use std::os::unix::fs::MetadataExt;
use std::sync::Arc;

use super::chunk::Chunk;
use super::cutter::Cutter;
use crate::eval::state::Runtime;
use crate::stream::SharedReader;
use crate::sys::descriptor::Descriptor;

/// The last row of a table is looked for in so much of its end.
const TAIL_SIZE: u64 = 8 << 10;

pub struct Remainder {
    pub reader: SharedReader,
    pub descriptor: Arc<Descriptor>,
    pub cutter: Cutter,
    /// The offset of the next record.
    pub start: u64,
    /// In a regular file, the offset up to which it can be cut. `None` for a pipe.
    pub end: Option<u64>,
    /// The last record is for the main loop.
    pub leaves_last: bool,
    /// `NR` and `FNR` at the start.
    pub counts: [f64; 2],
}

impl Remainder {
    /// `None` unless there is one, and it can be cut into chunks.
    pub fn of(runtime: &Runtime, leaves_last: bool) -> Option<Self> {
        let (separator, pattern) = runtime.record_separator();
        let cutter = Cutter::of(separator, pattern.as_ref().map(|pattern| pattern.bytes()))?;
        let reader = runtime.main_reader()?.clone();
        let descriptor = reader.borrow().plain_descriptor()?;
        let (start, end) = match reader.borrow().file_offset() {
            Some(start) => {
                (start, Some(end_of_file(&descriptor, &cutter, leaves_last, runtime).filter(|&end| start < end)?))
            }
            None => (reader.borrow().consumed(), None),
        };
        Some(Self { reader, descriptor, cutter, start, end, leaves_last, counts: runtime.record_counts()? })
    }

    /// How many bytes are left. A pipe is expected to bring as many again as it has.
    pub fn expected_length(&self) -> u64 {
        self.end.map_or(self.start, |end| end - self.start)
    }

    /// `None` if there is no telling: OpenBSD gives the inode 0 to all pipes without a name, and to TCP sockets.
    pub fn is_same_file_as(&self, other: &Descriptor) -> Option<bool> {
        let identity = |file: &Descriptor| file.metadata().ok().map(|metadata| (metadata.dev(), metadata.ino()));
        match (identity(&self.descriptor), identity(other)) {
            (Some((_, 0)), Some((_, 0))) => None,
            (own, other) => Some(own == other),
        }
    }
}

fn end_of_file(file: &Descriptor, cutter: &Cutter, leaves_last: bool, runtime: &Runtime) -> Option<u64> {
    let length = file.metadata().ok()?.len();
    if !leaves_last || !runtime.passes_over_lines() {
        return length.checked_sub(leaves_last.into());
    }
    // The last line may be no record.
    let (tail, mut chunk) = (length.saturating_sub(TAIL_SIZE)..length, Chunk::default());
    chunk.read(file, tail.clone()).ok()?;
    let start =
        cutter.last_line_where(&chunk.padded()[chunk.span(tail.clone())], |line| runtime.surely_is_row(line))?;
    Some(tail.start + start as u64)
}
