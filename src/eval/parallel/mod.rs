//! The feature `parallel`: running the rules on more than one core. Only `cli` imports it.
//!
//! The main loop pauses in a long input, and the [`Scheduler`] may start a *job*: the input is cut into *chunks* of
//! whole records, *workers* run the rules on them, each with a state and a tree of its own, and the main thread
//! *commits* their results in the order of the input. Nothing that a worker does is seen before that.
//!
//! Four rules make a mistake in the `analysis` cost time, and never a byte:
//!
//! 1. **A worker has nothing that it was not given.** A statement that reaches a global against the plan, or
//!    anything outside the record, is lowered to a fallback (`rewrite`).
//! 2. **Speculation is bounded.** A worker runs records that one core may never reach, so its loops and calls notice
//!    an interruption, and its memory has a budget (`sys::budget`). The main thread runs a chunk only when all
//!    before it are committed.
//! 3. **Workers are gone before anything can meet them**: a command, `fork`, `setenv`, `setlocale` or `END`
//!    (`sys::threads`).
//! 4. **There is one way out.** Whatever a worker cannot do is a *fallback*: its chunk is dropped, the job ends
//!    there, and the main loop runs those records itself. Then another job may start.
//!
//! | Part | Job |
//! | --- | --- |
//! | `explain` | `--jobs=explain` |
//! | `scheduler` | Whether and when to start a job |
//! | `sharing` | How the variables get to the workers: copied, frozen or reduced |
//! | `pool` | The workers, from one job to the next |
//! | `commit` | Applying their results in order |
//! | `main_worker`, `monitor` | The chunks that the main thread runs itself; whether a job pays |
//! | `worker` | Running the rules on a chunk |
//! | `job` | What the threads share, and the result of a chunk |
//! | `input` | Cutting a file or a pipe into chunks |
//! | `rewrite` | Lowering the rules for a worker |
//! | `analysis` | Whether the rules can run in parallel, and what each variable becomes |
//! | `reduce`, `lookup` | Sums, extremes and last values; reading a frozen array |
//! | `queue`, `limits`, `support`, `transfer` | How chunks go out and results come back; how many threads, with how much memory; what a worker can run; copying a variable |

mod analysis;
mod commit;
mod explain;
mod input;
mod job;
mod limits;
mod lookup;
mod main_worker;
mod monitor;
mod pool;
mod queue;
mod reduce;
mod rewrite;
mod scheduler;
mod sharing;
mod support;
mod transfer;
mod worker;

pub use explain::explain;
pub use limits::{Jobs, Log};
pub use scheduler::Scheduler;
