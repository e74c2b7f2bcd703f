//! Warnings while the program runs, and the level that `--lint` and `LINT` set.

use std::collections::BTreeSet;

use crate::diagnostic::{Diagnostic, Position, Sources};
use crate::stream::Streams;
use crate::sys::descriptor::write_diagnostic;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum LintLevel {
    #[default]
    Off,
    Warn,
    Fatal,
}

/// What makes two warnings the same.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Identity {
    Place(Position),
    Message(String),
}

pub struct Warnings {
    sources: Sources,
    given: BTreeSet<Identity>,
    lint_level: LintLevel,
    /// What `--lint` has found in the program and not yet reported.
    findings: Vec<Diagnostic>,
    /// A new warning is an error and is not printed, for a speculative run whose output may be discarded.
    is_refusing: bool,
}

impl Warnings {
    pub fn new(sources: Sources) -> Self {
        Self { sources, given: BTreeSet::new(), lint_level: LintLevel::Off, findings: Vec::new(), is_refusing: false }
    }

    /// The places in the program that have warned.
    pub fn places(&self) -> impl Iterator<Item = Position> {
        self.given.iter().filter_map(|identity| if let Identity::Place(place) = identity { Some(*place) } else { None })
    }

    /// Makes every warning an error, except at these places, which stay silent.
    pub fn refuse_all_but(&mut self, places: &[Position]) {
        self.given = places.iter().copied().map(Identity::Place).collect();
        self.is_refusing = true;
    }

    pub fn warn_once(&mut self, warning: Diagnostic, streams: &Streams) -> Result<(), Diagnostic> {
        if self.is_new(&warning) { self.report(warning, streams) } else { Ok(()) }
    }

    fn is_new(&mut self, warning: &Diagnostic) -> bool {
        self.given.insert(match warning.position() {
            Some(position) => Identity::Place(position),
            None => Identity::Message(warning.to_string()),
        })
    }

    /// Prints a warning, after flushing what the program has printed so far.
    fn report(&self, warning: Diagnostic, streams: &Streams) -> Result<(), Diagnostic> {
        if self.is_refusing {
            return Err(warning);
        }
        streams.flush_all()?;
        write_diagnostic(warning.into_warning().render(&self.sources).as_bytes());
        Ok(())
    }

    pub fn is_linting(&self) -> bool {
        self.lint_level != LintLevel::Off
    }

    pub fn hold_findings(&mut self, findings: Vec<Diagnostic>) {
        self.findings = findings;
    }

    pub fn set_lint_level(&mut self, level: LintLevel, streams: &Streams) -> Result<(), Diagnostic> {
        self.lint_level = level;
        if level == LintLevel::Off {
            return Ok(());
        }
        let findings = std::mem::take(&mut self.findings);
        self.report_lint(findings, streams)
    }

    /// Reports, once, something that `--lint` has found in the input.
    pub fn lint_once(&mut self, finding: Diagnostic, streams: &Streams) -> Result<(), Diagnostic> {
        if self.is_new(&finding) { self.report_lint(vec![finding], streams) } else { Ok(()) }
    }

    fn report_lint(&self, findings: Vec<Diagnostic>, streams: &Streams) -> Result<(), Diagnostic> {
        let is_fatal = self.lint_level == LintLevel::Fatal && !findings.is_empty();
        for finding in findings {
            self.report(finding, streams)?;
        }
        if is_fatal { Err(Diagnostic::new("stopping, as lint warnings are fatal")) } else { Ok(()) }
    }
}
