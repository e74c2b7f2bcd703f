//! More than one core.

mod analysis;
mod commit;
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
mod worker;

pub use limits::Jobs;
pub use scheduler::Scheduler;

use super::lower::Unit;
use crate::diagnostic::Diagnostic;

/// The error is what keeps the program to one core.
pub fn find_obstacle(unit: Unit, _: Jobs) -> Result<(), Diagnostic> {
    analysis::Plan::of(unit)?;
    analysis::foresee_separator(unit)
}
