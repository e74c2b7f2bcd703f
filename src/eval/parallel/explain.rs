//! `--jobs=explain`.

use std::sync::Arc;

use super::analysis::{Allowance, Plan, predict_separator};
use super::limits::{Jobs, Limits};
use crate::diagnostic::Diagnostic;
use crate::eval::lower::Unit;
use crate::sys::budget::Budget;
use crate::sys::threads;

/// What to say of a program that can use more cores. The error is what keeps it to one.
pub fn explain(unit: Unit, jobs: &Jobs) -> Result<String, Diagnostic> {
    let plan = Plan::of(unit, &mut { Allowance::MOST })?;
    predict_separator(unit)?;
    Limits::of(jobs).map_err(Diagnostic::new)?;
    if threads::spawn(|| (), || (), Arc::new(Budget::new(0))).is_err() {
        return Err(Diagnostic::new("the system allows it no further thread"));
    }
    threads::stop_all();
    let mut text = "This program can use more cores, on long files and pipes.\n".to_owned();
    if !plan.obstacles.is_empty() {
        text += "That pays only if few records come to these places, which one core runs:\n";
    }
    for obstacle in &plan.obstacles {
        text += &obstacle.render(unit.sources);
    }
    Ok(text)
}
