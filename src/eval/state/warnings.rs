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

/// Something that `--lint` has found.
pub struct Finding {
    pub diagnostic: Diagnostic,
    /// It would be an error if it were reached.
    pub is_error: bool,
    /// It stops no run, even under `--lint=fatal`: a script that uses that option must not fail because a later
    /// version finds more.
    pub is_advisory: bool,
}

impl Finding {
    pub fn new(diagnostic: Diagnostic) -> Self {
        Self { diagnostic, is_error: false, is_advisory: false }
    }
}

/// What makes two warnings the same.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Identity {
    Place(Position),
    Message(String),
    Regex(String),
}

pub struct Warnings {
    sources: Sources,
    given: BTreeSet<Identity>,
    lint_level: LintLevel,
    /// What `--lint` has found in the program and not yet reported.
    findings: Vec<Finding>,
    /// A new warning is an error and is not printed, for a speculative run whose output may be discarded.
    is_refusing: bool,
    /// No warning is printed, as another runtime has lowered the same program and given them.
    is_muted: bool,
}

impl Warnings {
    pub fn new(sources: Sources) -> Self {
        Self {
            sources,
            given: BTreeSet::new(),
            lint_level: LintLevel::Off,
            findings: Vec::new(),
            is_refusing: false,
            is_muted: false,
        }
    }

    /// The warnings about the program that have been given. Those about its input can be as many as its files.
    pub fn given_of_program(&self) -> Vec<Identity> {
        self.given.iter().filter(|identity| !matches!(identity, Identity::Message(_))).cloned().collect()
    }

    /// Drops every warning until [`Self::refuse_all_but`].
    pub fn mute(&mut self) {
        self.is_muted = true;
    }

    /// Makes every warning an error, except those already `given`, which stay silent.
    pub fn refuse_all_but(&mut self, given: &[Identity]) {
        self.given.clear();
        self.given.extend(given.iter().cloned());
        self.is_refusing = true;
    }

    /// As in gawk, each message is given once, wherever the regular expressions are that earn it.
    #[cold]
    pub fn warn_of_regex(&mut self, warning: Diagnostic, streams: &Streams) -> Result<(), Diagnostic> {
        if self.given.insert(Identity::Regex(warning.to_string())) { self.report(warning, streams) } else { Ok(()) }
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
        if self.is_muted {
            return Ok(());
        }
        streams.flush_all()?;
        write_diagnostic(warning.into_warning().render(&self.sources).as_bytes());
        Ok(())
    }

    pub fn is_linting(&self) -> bool {
        self.lint_level != LintLevel::Off
    }

    pub fn hold_findings(&mut self, findings: Vec<Finding>) {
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
        if self.is_new(&finding) { self.report_lint(vec![Finding::new(finding)], streams) } else { Ok(()) }
    }

    /// Reports an advisory finding about the run.
    pub fn advise(&self, finding: Diagnostic, streams: &Streams) -> Result<(), Diagnostic> {
        self.report(finding, streams)
    }

    fn report_lint(&self, findings: Vec<Finding>, streams: &Streams) -> Result<(), Diagnostic> {
        let is_fatal = self.lint_level == LintLevel::Fatal && findings.iter().any(|finding| !finding.is_advisory);
        for finding in findings {
            self.report(finding.diagnostic, streams)?;
        }
        if is_fatal { Err(Diagnostic::new("stopping, as lint warnings are fatal")) } else { Ok(()) }
    }
}
