//! What all the checks share: the program, the place in it, and the findings so far.

use std::collections::BTreeSet;

use crate::diagnostic::{Diagnostic, Position};
use crate::eval::{Finding, Unit};
use crate::syntax::ast::Name;

/// How much is reported. Each scope includes those before it.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub enum Scope {
    /// What is wrong in any awk.
    Invalid,
    /// What is allowed, and probably not meant.
    Dubious,
    /// What other awks lack.
    #[default]
    All,
}

pub struct Linter<'a> {
    pub unit: Unit<'a>,
    pub scope: Scope,
    pub is_old_checked: bool,
    pub findings: Vec<Finding>,
    /// The messages that are reported only once, where they first apply.
    named: BTreeSet<String>,
}

/// Findings that are reported once for the whole program, and at which `--lint=fatal` stops a run.
impl<'a> Linter<'a> {
    pub fn new(unit: Unit<'a>, scope: Scope, is_old_checked: bool) -> Self {
        Self { unit, scope, is_old_checked, findings: Vec::new(), named: BTreeSet::new() }
    }

    fn report(&mut self, scope: Scope, position: Position, message: String) {
        if scope <= self.scope && self.named.insert(message.clone()) {
            self.findings.push(Finding::new(Diagnostic::new(message).at(position)));
        }
    }

    /// A call that is an error if it is reached. `advice` is asked only if the message is new.
    pub fn failing_call(&mut self, position: Position, message: String, advice: impl FnOnce() -> Option<String>) {
        if self.named.insert(message.clone()) {
            let mut diagnostic = Diagnostic::new(message).at(position);
            if let Some(advice) = advice() {
                diagnostic = diagnostic.noting(advice);
            }
            self.findings.push(Finding { is_error: true, ..Finding::new(diagnostic) });
        }
    }

    pub fn invalid(&mut self, position: Position, message: String) {
        self.report(Scope::Invalid, position, message);
    }

    pub fn warn(&mut self, position: Position, message: String) {
        self.report(Scope::Dubious, position, message);
    }

    pub fn extension(&mut self, position: Position, feature: &str) {
        self.report(Scope::All, position, format!("{feature} is an extension, and not part of POSIX"));
    }

    pub fn newer(&mut self, position: Position, feature: &str) {
        if self.is_old_checked {
            self.warn(position, format!("{feature} is not in the old awk of Version 7"));
        }
    }
}

/// Advisory findings, which are reported at each place, with `advice` on what to write instead.
impl Linter<'_> {
    /// What runs, but hardly as it was meant to.
    pub fn mistake(&mut self, position: Position, message: &str, advice: &str) {
        if self.scope >= Scope::Dubious {
            self.advise(position, message, advice, false);
        }
    }

    /// What is an error if it is reached.
    pub fn error(&mut self, position: Position, message: &str, advice: &str) {
        self.advise(position, message, advice, true);
    }

    fn advise(&mut self, position: Position, message: &str, advice: &str, is_error: bool) {
        let diagnostic = Diagnostic::new(message).at(position).noting(advice);
        self.findings.push(Finding { diagnostic, is_error, is_advisory: true });
    }

    pub fn number_of(&self, name: &Name) -> usize {
        self.unit.symbols.find(name).expect("`resolve` has visited every name")
    }

    pub fn is_global(&self, name: &Name) -> bool {
        !self.unit.symbols.is_parameter(name)
    }
}
