//! Running a program, on one core or on several. It knows no kind of node.
//!
//! | Part | Job |
//! | --- | --- |
//! | `interpreter` | A program with its state, as the rest of awk sees it |
//! | `phases` | `BEGIN`, the input, `END` |
//! | `scheduler` | Whether and when workers take over a large file |
//! | `limits` | How many there can be, and on what terms |
//! | `pool` | The workers, from one file to the next |
//! | `committer` | Merging their reports in order |
//! | `monitor`, `main_worker` | Whether that pays; the blocks that the main thread does itself |
//! | `worker` | Running the rules on blocks, apart from the main loop |
//! | `job` | What the threads share about a file, and say of each block |
//! | `queue`, `records` | How blocks go out and reports come back; the main loop |

mod interpreter;
mod phases;
pub mod records;

pub use interpreter::Interpreter;
