//! Whether `RS` will let a file be cut. A run finds that out for itself; `--jobs=explain` must foresee it.

use crate::diagnostic::Diagnostic;
use crate::dialect::Origin;
use crate::eval::lower::Unit;
use crate::eval::state::as_assignment;
use crate::syntax::ast::{Expression, ExpressionKind, Item, Part, Statement, StatementKind};
use crate::text::escape::unescape;

/// Fails if `RS` is given one value for the whole run, and that is not a single byte.
pub fn foresee_separator(unit: Unit) -> Result<(), Diagnostic> {
    let may_be_ignored = unit.mode.csv.is_some() || unit.mode.is_interactive;
    if may_be_ignored || !assigned_values(&unit.arguments[1..]).is_empty() {
        return Ok(());
    }
    let obstacle = Diagnostic::new("RS is not a single byte");
    let (value, obstacle) = match (count_mentions(unit), &assigned_values(unit.assignments)[..]) {
        (0, [value]) => (unescape(value, unit.mode.dialect), obstacle),
        (1, []) => match begin_statements(unit).find_map(as_setting) {
            Some((value, target)) => (value.to_vec(), obstacle.at(target.position)),
            None => return Ok(()),
        },
        _ => return Ok(()),
    };
    let takes_all_of_it = unit.mode.dialect.offers(Origin::Bsd);
    if value.is_empty() || value.len() > 1 && takes_all_of_it { Err(obstacle) } else { Ok(()) }
}

fn is_separator(expression: &Expression) -> bool {
    expression.as_name().is_some_and(|name| name.text == "RS")
}

fn count_mentions(unit: Unit) -> usize {
    let mut count = 0;
    for item in &unit.program.items {
        item.visit(|part| count += usize::from(matches!(part, Part::Expression(it) if is_separator(it))));
    }
    count
}

fn assigned_values(words: &[Vec<u8>]) -> Vec<&[u8]> {
    let assignments = words.iter().filter_map(|word| as_assignment(word));
    assignments.filter(|&(name, _)| name == "RS").map(|(_, value)| value).collect()
}

fn begin_statements<'a>(unit: Unit<'a>) -> impl Iterator<Item = &'a Statement> {
    unit.program.items.iter().flat_map(|item| match item {
        Item::Begin(block) => &block.statements[..],
        _ => &[],
    })
}

/// The constant and the target of `RS = "…"`.
fn as_setting(statement: &Statement) -> Option<(&[u8], &Expression)> {
    let StatementKind::Expression(expression) = &statement.kind else { return None };
    let ExpressionKind::Assignment { target, operator: None, value } = &expression.kind else { return None };
    let ExpressionKind::String(value) = &value.kind else { return None };
    is_separator(target).then_some((value, target))
}
