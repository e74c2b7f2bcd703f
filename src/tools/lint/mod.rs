//! `--lint` and `--lint-old`: what is dubious or unportable in a program, found without running it.
//!
//! | Part | Job |
//! | --- | --- |
//! | `portability` | What other awks lack |
//! | `names`, `escapes` | What is never defined, called or set; backslashes |
//! | `linter` | What the checks share |

mod escapes;
mod linter;
mod names;
mod portability;

use std::collections::BTreeSet;

use crate::diagnostic::Diagnostic;
use crate::eval::Unit;
use crate::syntax::ast::{Item, Part};
use linter::Linter;
pub use linter::Scope;

/// The findings, in the order of the source.
pub fn check(unit: Unit, scope: Scope, is_old_checked: bool) -> Vec<Diagnostic> {
    let mut linter =
        Linter { unit, scope, is_old_checked, function: None, findings: Vec::new(), named: BTreeSet::new() };
    linter.spelling();
    for item in &unit.program.items {
        linter.function = None;
        if let Item::Function(function) = item {
            linter.function = Some(&function.name.text);
            linter.definition(&function.name);
        }
        item.visit(|part| match part {
            Part::Statement(statement) => linter.statement(&statement.kind, statement.position),
            Part::Expression(expression) => linter.expression(expression),
        });
    }
    if scope >= Scope::Dubious {
        linter.unset_variables();
    }
    linter.findings.sort_by_key(Diagnostic::position);
    linter.findings
}
