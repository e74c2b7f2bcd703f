//! `--check`, and `--lint` with `--pretty-print`: the program is linted, and not run.

use super::configuration::Configuration;
use super::status::{report, warn};
use crate::eval::{Finding, Interpreter, LintLevel, Unit, Watch};
use crate::tools::lint;

/// Reports the findings, and says whether the status may be 0.
///
/// `--check` fails for what would be an error if it were reached, and with `--lint=fatal` for any finding.
/// `--pretty-print` fails only where `--lint=fatal` would stop a run.
pub fn passes(unit: Unit, configuration: &Configuration) -> bool {
    let mut findings = Vec::new();
    // Some faults, such as those of a regular expression, show only when the tree is built.
    match Interpreter::new(unit, None, Watch::default()) {
        // Its tree may be too deep to drop.
        Ok(interpreter) => std::mem::forget(interpreter),
        Err(diagnostic) => findings.push(Finding { diagnostic, is_error: true, is_advisory: true }),
    }
    findings.extend(lint::check(unit, configuration.lint_scope, configuration.lints_old));
    let (only_checks, is_fatal) = (configuration.only_checks, configuration.lint == LintLevel::Fatal);
    let mut passes = true;
    for Finding { diagnostic, is_error, is_advisory } in findings {
        passes &= !if only_checks { is_error || is_fatal } else { is_fatal && !is_advisory };
        if only_checks && is_error {
            report(&diagnostic, unit.sources);
        } else {
            warn(diagnostic, unit.sources);
        }
    }
    passes
}
