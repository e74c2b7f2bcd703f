//! Running a program, on one core or on several. It knows no kind of node.
//!
//! | Part | Job |
//! | --- | --- |
//! | `interpreter` | A program with its state, as the rest of awk sees it |
//! | `phases` | `BEGIN`, the input, `END` |
//! | `foreman` | Whether and when workers take over a large file |
//! | `team` | The main thread's part while they do: merging their reports in order |
//! | `worker` | A thread that runs the rules on blocks |
//! | `relay`, `records` | How blocks go out and reports come back; the main loop |

mod foreman;
mod interpreter;
mod phases;
mod records;
mod relay;
mod team;
mod worker;

pub use foreman::Jobs;
pub use interpreter::Interpreter;
