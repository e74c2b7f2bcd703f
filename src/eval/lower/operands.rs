//! Whether a program may put an assignment such as `IGNORECASE=1` into `ARGV`, where it sets a variable that the
//! program need not name.

use super::unit::Unit;
use crate::syntax::ast::{Expression, ExpressionKind, Part};

/// A parameter that is named `ARGV` counts as the global, which errs on the safe side.
pub fn may_add_assignment(unit: Unit, variable: &str) -> bool {
    let Some(&number) = unit.symbols.globals.get("ARGV") else { return false };
    if !unit.symbols.variables[number].is_set {
        return false;
    }
    let mut may_add = false;
    for item in &unit.program.items {
        item.visit(|part| {
            if let Part::Expression(expression) = part {
                may_add |= may_store_assignment(expression, variable);
            }
        });
    }
    may_add
}

fn may_store_assignment(expression: &Expression, variable: &str) -> bool {
    match &expression.kind {
        ExpressionKind::Assignment { target, value, .. } => is_operand(target) && may_be_assignment(value, variable),
        ExpressionKind::Getline { target: Some(target), .. } => is_operand(target),
        ExpressionKind::Call(name, _) if name.text == "length" => false,
        ExpressionKind::Call(name, arguments) if name.text == "sub" || name.text == "gsub" => {
            arguments.get(2).is_some_and(is_operand)
        }
        ExpressionKind::Call(_, arguments) | ExpressionKind::IndirectCall(_, arguments) => {
            arguments.iter().any(|argument| argument.as_name().is_some_and(|name| name.text == "ARGV"))
        }
        _ => false,
    }
}

fn may_be_assignment(value: &Expression, variable: &str) -> bool {
    match &value.kind {
        ExpressionKind::String(text) => text.strip_prefix(b"awk::").unwrap_or(text).starts_with(variable.as_bytes()),
        ExpressionKind::Assignment { value, .. } => may_be_assignment(value, variable),
        // Moving an operand adds none.
        _ => !is_operand(value),
    }
}

fn is_operand(expression: &Expression) -> bool {
    expression.as_element().is_some_and(|element| element.name.text == "ARGV")
}
