//! Buffering output, and the rules for when it is written. [`Outputs`] owns all of it.
//!
//! A plain `print` goes to the buffer in `standard`. A redirected one is gathered as a draft, and
//! then waits, whole, in a sink of the spool.
//!
//! | Part | Job |
//! | --- | --- |
//! | `opening` | Opening files to print to, and flushing before a file is read |
//! | `stdout` | Writing to standard output, in order with the rest |
//! | `descriptors` | Sharing out descriptors when there are too few |
//! | `manager` | `Outputs` itself, and when redirected output is written |
//! | `standard`, `files` | The buffer of standard output; what is known of the open files |
//! | `spool` | All sinks together, which signal handlers may write |
//! | `sink`, `drafts` | One destination with its buffer; the `print` statements under way |

mod descriptors;
pub mod drafts;
mod files;
mod manager;
mod opening;
pub mod sink;
pub mod spool;
pub mod standard;
mod stdout;

pub use manager::Outputs;
