//! Whether the rules can run on several parts of the input at once, and what that takes.
//!
//! Each global that they use must be one of three things, as in OpenMP:
//!
//! - **read-only**, so that workers can copy it, or look into it while it is frozen;
//! - **private**: assigned before it is read in every record, so that only its last value matters;
//! - a **reduction**: used only in statements such as `n++`, whose effect can be noted now and applied later.
//!
//! A branch that is *excluded* may do anything: for a worker it is a fallback. Such are `NR == 1 { … }`, and a
//! branch with something that no worker can run, such as a message to standard error.
//!
//! | Part | Job |
//! | --- | --- |
//! | `plan` | Gives each global its role |
//! | `walk` | Follows one record through the rules, and notes how each global is used |
//! | `site`, `assigned`, `separator` | The statements that can be reduced; the set of globals that are surely assigned; predicting an `RS` by which no input can be cut |
//! | `allowance` | How many steps the analysis may take |

mod allowance;
mod assigned;
mod plan;
mod separator;
mod site;
mod walk;

pub use allowance::Allowance;
pub use plan::{Plan, Role};
pub use separator::predict_separator;
pub use site::{Action, MinMaxSite, Site};
