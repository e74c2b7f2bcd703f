//! `--lint`, `--lint-old` and `--check`: what is wrong, dubious or unportable in a program.
//!
//! A check must stay silent about the idioms of awk, and take time in proportion to the size of the program.
//!
//! | Part | Job |
//! | --- | --- |
//! | `run_time` | Which operands are watched while the program runs |
//! | `conditions`, `statements` | Tests that do not test what they seem to; statements that do nothing |
//! | `formats`, `failures` | Formats that do not fit their arguments; constants with which an operation must fail |
//! | `kinds` | Arrays, scalars and functions, each used as another |
//! | `loops`, `phases` | Loop variables that calls share; statements that have no meaning where they are reached |
//! | `portability` | What other awks lack |
//! | `names`, `escapes` | What is never defined, called or set; backslashes |
//! | `linter` | What the checks share |

mod conditions;
mod escapes;
mod failures;
mod formats;
mod kinds;
mod linter;
mod loops;
mod names;
mod phases;
mod portability;
pub mod run_time;
mod statements;

use crate::eval::{Finding, Unit};
use crate::sort::stable_sort;
use crate::syntax::ast::Part;
use linter::Linter;
pub use linter::Scope;

/// What can be found without running the program, in the order of the source.
pub fn check(unit: Unit, scope: Scope, is_old_checked: bool) -> Vec<Finding> {
    let mut linter = Linter::new(unit, scope, is_old_checked);
    linter.spelling();
    names::check(&mut linter);
    for item in &unit.program.items {
        conditions::check_patterns(&mut linter, item);
        item.visit(|part| check_part(&mut linter, part));
    }
    failures::check_operands(&mut linter);
    conditions::check_kept_regexes(&mut linter);
    kinds::check(&mut linter);
    loops::check(&mut linter);
    phases::check(&mut linter);
    stable_sort(&mut linter.findings, |left, right| left.diagnostic.position().cmp(&right.diagnostic.position()));
    linter.findings
}

/// The checks that need no more than one statement or expression.
fn check_part(linter: &mut Linter, part: Part) {
    formats::check(linter, part);
    match part {
        Part::Statement(statement) => {
            linter.statement(&statement.kind, statement.position);
            conditions::check_statement(linter, &statement.kind);
            statements::check(linter, statement);
        }
        Part::Expression(expression) => {
            linter.expression(expression);
            conditions::check_expression(linter, expression);
            failures::check_expression(linter, expression);
        }
    }
}
