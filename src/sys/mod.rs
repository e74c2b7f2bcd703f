//! Every call of the C library, each behind a safe function.
//!
//! | Part | Job |
//! | --- | --- |
//! | `stack` | A stack that grows in segments |
//! | `arena` | Memory that is never freed, for the syntax tree |
//! | `allocator` | The global allocator, and an orderly exit when memory runs out |
//! | `descriptor` | Unbuffered reads and writes |
//! | `write_signal` | Turning the signals that a write raises into errors |
//! | `watch` | Writing buffered output from a timer, and before a signal ends or stops awk |
//! | `file` | Temporary files, locks, attributes, and facts about files |
//! | `poll` | Waiting for several pipes at once |
//! | `process`, `terminal`, `network` | Children and the environment; pseudo-terminals; sockets |
//! | `locale`, `charset`, `time` | The locale; `iconv`; the calendar |
//! | `equivalence` | The locale's equivalence classes |
//! | `float`, `random` | `snprintf` for numbers; random numbers |
//! | `exclusive` | What must come before a call that no other thread may meet |
//! | `threads` | Starting and stopping background threads (feature `parallel`) |
//! | `signal` | Catching, blocking and raising signals |
//! | `sandbox`, `budget` | `pledge` and `unveil`; a bound on a thread's memory (feature `parallel`) |
//! | `heap_check`, `error` | A check that code does not use the heap; `errno` as a `Result` |

#![allow(unsafe_code)]

pub mod allocator;
pub mod arena;
#[cfg(feature = "parallel")]
pub mod budget;
#[cfg(feature = "libraries")]
pub mod charset;
pub mod descriptor;
pub mod equivalence;
mod error;
pub mod exclusive;
pub mod file;
pub mod float;
pub mod heap_check;
pub mod locale;
#[cfg(feature = "network")]
pub mod network;
pub mod poll;
pub mod process;
pub mod random;
pub mod sandbox;
pub mod signal;
pub mod stack;
pub mod terminal;
#[cfg(feature = "parallel")]
pub mod threads;
pub mod time;
pub mod watch;
pub mod write_signal;

pub use error::describe;
