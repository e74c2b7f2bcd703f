//! Whether `RS` will let a file be cut. A run finds that out for itself; `--jobs=explain` must predict it.

use crate::diagnostic::{Diagnostic, Position};
use crate::eval::lower::Unit;
use crate::eval::parallel::support::literal_of;
use crate::eval::state::as_assignment;
use crate::syntax::ast::{Expression, ExpressionKind, Item, Part, StatementKind};
use crate::text::escape::unescape;
use crate::text::{Encoding, multibyte};

/// A constant that `RS` is given, in the program or on the command line.
struct Setting {
    value: Vec<u8>,
    position: Option<Position>,
}

/// Fails if `RS` is sure to have one value for all the files, and that is neither a single byte nor a literal.
pub fn predict_separator(unit: Unit) -> Result<(), Diagnostic> {
    let is_ignored = unit.mode.csv.is_some() || unit.mode.is_interactive;
    let Some(Setting { value, position }) = lasting_setting(unit).filter(|_| !is_ignored) else { return Ok(()) };
    let takes_only_the_first = !unit.mode.dialect.has_long_record_separators();
    let is_literal = literal_of(&value).is_some() && !unit.mode.tables.has_header;
    let obstacle = if Encoding::has_trail_bytes() && value.first().copied().is_some_and(multibyte::may_be_trail) {
        Diagnostic::new("the bytes of RS may occur inside a character of this locale")
    } else if value.len() == 1 || is_literal || takes_only_the_first && !value.is_empty() {
        return Ok(());
    } else {
        Diagnostic::new("RS is not a single byte, nor plain text")
    };
    Err(match position {
        Some(position) => obstacle.at(position),
        None => obstacle,
    })
}

/// The last setting before the first file, if nothing else assigns to `RS`.
fn lasting_setting(unit: Unit) -> Option<Setting> {
    let operands = &unit.arguments[1..];
    let (leading, later) = operands.split_at(operands.iter().take_while(|it| as_assignment(it).is_some()).count());
    let mut of_begin = settings_of_begin(unit);
    if count_assignments(unit) != of_begin.len() || last_given(later, unit).is_some() {
        return None;
    }
    last_given(leading, unit).or_else(|| of_begin.pop()).or_else(|| last_given(unit.assignments, unit))
}

fn last_given(words: &[Vec<u8>], unit: Unit) -> Option<Setting> {
    let (_, value) = words.iter().filter_map(|word| as_assignment(word)).rfind(|&(name, _)| name == "RS")?;
    Some(Setting { value: unescape(value, unit.mode.dialect), position: None })
}

fn is_separator(expression: &Expression) -> bool {
    expression.as_name().is_some_and(|name| name.text == "RS")
}

fn count_assignments(unit: Unit) -> usize {
    let mut count = 0;
    for item in &unit.program.items {
        item.visit(|part| {
            if let Part::Expression(Expression { kind: ExpressionKind::Assignment { target, .. }, .. }) = part {
                count += usize::from(is_separator(target));
            }
        });
    }
    count
}

/// Only those that are under no condition.
fn settings_of_begin(unit: Unit) -> Vec<Setting> {
    let statements = unit.program.items.iter().flat_map(|item| match item {
        Item::Begin(block) => &block.statements[..],
        _ => &[],
    });
    let settings = statements.filter_map(|statement| match &statement.kind {
        StatementKind::Expression(expression) => as_setting(expression),
        _ => None,
    });
    settings.collect()
}

/// The assignment to `RS` in `expression`, which may be a link of a chain, as in `RS = ORS = "\r\n"`.
fn as_setting(mut expression: &Expression) -> Option<Setting> {
    let mut position = None;
    while let ExpressionKind::Assignment { target, operator: None, value } = &expression.kind {
        position = position.or(is_separator(target).then_some(target.position));
        expression = value;
    }
    let ExpressionKind::String(value) = &expression.kind else { return None };
    position.is_some().then(|| Setting { value: value.to_vec(), position })
}
