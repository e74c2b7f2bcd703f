//! What all the checks share: the program, the place in it, and the findings so far.

use std::collections::BTreeSet;

use crate::diagnostic::{Diagnostic, Position};
use crate::eval::Unit;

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
    pub function: Option<&'a str>,
    pub findings: Vec<Diagnostic>,
    /// The findings so far: each is reported once, where it first applies.
    pub named: BTreeSet<String>,
}

impl Linter<'_> {
    fn report(&mut self, scope: Scope, position: Position, message: String) {
        if scope <= self.scope && self.named.insert(message.clone()) {
            self.findings.push(Diagnostic::new(message).at(position));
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
