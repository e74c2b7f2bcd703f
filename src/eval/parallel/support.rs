//! What a worker can run at all. The analysis asks this to predict fallbacks, and the rewriter to make them.
//!
//! Each error says why only the main thread can do the thing.

use crate::diagnostic::{Diagnostic, Position};
use crate::eval::builtin::{Effect, find_builtin};
use crate::eval::lower::Unit;
use crate::syntax::ast::{Expression, ExpressionKind, Name, Rule, Statement, StatementKind};

pub const LONGEST_LITERAL: usize = 64;

fn obstacle(position: Position, cause: impl Into<String>) -> Result<(), Diagnostic> {
    Err(Diagnostic::new(cause).at(position))
}

pub fn check_rule(rule: &Rule) -> Result<(), Diagnostic> {
    if rule.last.is_some() { obstacle(rule.position, "a range remembers whether it has begun") } else { Ok(()) }
}

/// Only the statement itself is checked, and not its parts.
pub fn check_statement(statement: &Statement, unit: Unit) -> Result<(), Diagnostic> {
    match &statement.kind {
        StatementKind::Print(print) => match &print.redirection {
            Some(redirection) => obstacle(redirection.name.position, "output is redirected"),
            None => Ok(()),
        },
        StatementKind::ForIn { .. } if unit.uses_predefined("PROCINFO") => {
            obstacle(statement.position, "PROCINFO may choose the order of this loop")
        }
        _ => Ok(()),
    }
}

/// Only the expression itself is checked, and not its operands.
pub fn check_expression(expression: &Expression, unit: Unit) -> Result<(), Diagnostic> {
    let position = expression.position;
    match &expression.kind {
        ExpressionKind::Getline { .. } => obstacle(position, "getline reads input of its own"),
        ExpressionKind::IndirectCall(..) => obstacle(position, "this call may be of any function"),
        ExpressionKind::Translated(_) => obstacle(position, "this string is translated"),
        ExpressionKind::Variable(name) if find_builtin(&name.text).is_some_and(|it| it.may_stand_bare()) => {
            obstacle(position, format!("{} reaches beyond the record", name.text))
        }
        ExpressionKind::Call(name, arguments) => {
            if unit.symbols.functions.contains_key(&name.text) || is_self_contained(name, arguments) {
                return Ok(());
            }
            obstacle(name.position, format!("{} reaches beyond the record", name.text))
        }
        _ => Ok(()),
    }
}

/// Whether a call of a built-in uses and changes nothing but its arguments, the record, `RSTART` and `RLENGTH`.
fn is_self_contained(name: &Name, arguments: &[Expression]) -> bool {
    let Some(builtin) = find_builtin(&name.text) else { return false };
    match (builtin.name, arguments) {
        // With a time, it does not read the clock.
        ("strftime", [_, _, ..]) => true,
        // An order that starts with `@` is no function of the program.
        ("asort" | "asorti", [_, _, order]) => {
            matches!(&order.kind, ExpressionKind::String(it) if it.starts_with(b"@"))
        }
        ("asort" | "asorti", _) => true,
        _ => builtin.effect <= Effect::SetsMatch,
    }
}

/// The variables that an expression sets without naming them, as far as the program names them elsewhere.
pub fn implied_targets(expression: &Expression, unit: Unit) -> Vec<&'static str> {
    let ExpressionKind::Call(name, _) = &expression.kind else { return Vec::new() };
    if find_builtin(&name.text).is_none_or(|builtin| builtin.effect != Effect::SetsMatch) {
        return Vec::new();
    }
    ["RSTART", "RLENGTH"].into_iter().filter(|name| unit.symbols.globals.contains_key(name)).collect()
}

/// Whether the expression itself takes time and memory in proportion to its operands, and no more.
pub fn is_bounded(expression: &Expression) -> bool {
    let is_constant =
        |operand: &Expression| matches!(operand.kind, ExpressionKind::Regex(_) | ExpressionKind::String(_));
    match &expression.kind {
        ExpressionKind::Match { operands, .. } => is_constant(&operands[1]),
        ExpressionKind::Call(name, arguments) if name.text == "sprintf" => {
            matches!(arguments.first().map(|it| &it.kind), Some(ExpressionKind::String(format)) if !format.contains(&b'*'))
        }
        ExpressionKind::Call(name, _) => find_builtin(&name.text).is_some_and(|it| it.effect == Effect::None),
        _ => true,
    }
}

/// The bytes that an `RS` matches, if it is nothing but those, so that an input can be cut at them.
pub fn literal_of(pattern: &[u8]) -> Option<Vec<u8>> {
    const OPERATORS: &[u8] = b"\\^$.[]|()*+?{}";
    let (mut literal, mut rest) = (Vec::new(), pattern);
    loop {
        let (byte, length) = match *rest {
            [] => break,
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', byte, ..] if OPERATORS.contains(&byte) => (byte, 2),
            [byte, ..] if OPERATORS.contains(&byte) => return None,
            [byte, ..] => (byte, 1),
        };
        literal.push(byte);
        rest = &rest[length..];
    }
    // A part of a character would not match inside a whole one.
    let is_fit = (1..=LONGEST_LITERAL).contains(&literal.len()) && str::from_utf8(&literal).is_ok();
    is_fit.then_some(literal)
}
