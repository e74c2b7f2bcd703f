//! Warnings while the program runs, and the switch that `--lint` and `LINT` turn.

use std::collections::BTreeSet;

use crate::diagnostic::{Diagnostic, Position, Sources};
use crate::eval::state::runtime::{OrStop, Outcome, Runtime};
use crate::sys::descriptor::write_diagnostic;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum LintLevel {
    #[default]
    Off,
    Warn,
    Fatal,
}

pub struct Warnings {
    sources: Sources,
    /// Each place in the program warns once, and so does each message that has no place.
    given: BTreeSet<Result<Position, String>>,
    pub lint_level: LintLevel,
    /// What `--lint` has found in the program and not yet reported.
    findings: Vec<Diagnostic>,
}

impl Warnings {
    pub fn new(sources: Sources) -> Self {
        Self { sources, given: BTreeSet::new(), lint_level: LintLevel::Off, findings: Vec::new() }
    }

    pub fn hold_findings(&mut self, findings: Vec<Diagnostic>) {
        self.findings = findings;
    }
}

impl Runtime {
    #[cold]
    pub fn warn(&mut self, position: impl Into<Option<Position>>, message: impl Into<String>) -> Outcome<()> {
        let (position, message) = (position.into(), message.into());
        if !self.warnings.given.insert(position.ok_or_else(|| message.clone())) {
            return Ok(());
        }
        self.report(Diagnostic::new(message).at(position))
    }

    fn report(&mut self, warning: Diagnostic) -> Outcome<()> {
        self.streams.flush_all().or_stop(self, None)?;
        write_diagnostic(warning.into_warning().render(&self.warnings.sources).as_bytes());
        Ok(())
    }

    pub fn set_lint_level(&mut self, level: LintLevel) -> Outcome<()> {
        self.warnings.lint_level = level;
        if level == LintLevel::Off {
            return Ok(());
        }
        let findings = std::mem::take(&mut self.warnings.findings);
        self.report_lint(findings)
    }

    /// For what `--lint` finds in the input.
    pub fn lint_once(&mut self, finding: Diagnostic) -> Outcome<()> {
        if self.warnings.given.insert(Err(finding.to_string())) { self.report_lint(vec![finding]) } else { Ok(()) }
    }

    fn report_lint(&mut self, findings: Vec<Diagnostic>) -> Outcome<()> {
        let is_fatal = self.warnings.lint_level == LintLevel::Fatal && !findings.is_empty();
        findings.into_iter().try_for_each(|finding| self.report(finding))?;
        if is_fatal { Err(self.fail(None, "stopping, as lint warnings are fatal")) } else { Ok(()) }
    }
}
