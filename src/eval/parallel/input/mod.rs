//! Cutting the rest of an input into chunks of whole records.
//!
//! If the program has an `END`, the last record is left to the main loop, which must have it as `$0` there.
//!
//! | Part | Job |
//! | --- | --- |
//! | `remainder` | What is left of the present input, if it can be cut |
//! | `file`, `pipe` | The chunks of a regular file, which each thread reads for itself; those of a pipe, which the main thread reads |
//! | `chunk`, `cutter` | A thread's buffer for a chunk; where records end |

mod chunk;
mod cutter;
mod file;
mod pipe;
mod remainder;

pub use chunk::{Chunk, Portion};
pub use file::FileChunks;
pub use pipe::{PipeChunks, PipeFeeder};
pub use remainder::Remainder;
