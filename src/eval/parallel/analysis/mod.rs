//! Whether the rules can run on several parts of a file at once, and what that takes.
//!
//! Each global that they use must be one of three things:
//!
//! - **read_only**: only read, so that workers can copy or borrow it;
//! - **temporary**: assigned before it is read in every record, so that only its last value matters;
//! - **reduced**: used only in statements such as `n++`, whose effect can be noted now and done later.
//!
//! A branch such as `NR == 1 { … }` may do anything: a worker that comes to it gives up its block.
//!
//! | Part | Job |
//! | --- | --- |
//! | `plan` | Sorts the globals |
//! | `walk` | Follows one record through the rules, and notes how each global is used |
//! | `site` | Knows the statements that can be reduced |
//! | `separator` | Foresees an `RS` by which no file can be cut |

mod plan;
mod separator;
mod site;
mod walk;

pub use plan::{Plan, Reduction};
pub use separator::foresee_separator;
pub use site::{Action, MinMaxSite, Site};
