//! The hint to use `--gnu`, for a program that was plainly written for gawk and would fail in silence.
//!
//! Every run in the default dialect asks, so the tree is walked only if the program has one of the names
//! or escapes.

use super::usage::{self, Usage};
use crate::diagnostic::{Diagnostic, Position};
use crate::eval::Unit;
use crate::regex::bracket_length;
use crate::resolve::Variable;
use crate::syntax::ast::{Expression, ExpressionKind, Item, Part};
use crate::text::escape;

/// gawk's settings. To set one and never read it makes sense only where awk itself reads it.
const SETTINGS: [&str; 3] = ["FPAT", "IGNORECASE", "FIELDWIDTHS"];
/// The letters of gawk's operators in a regular expression. `\<` is left out, as it is often meant as a plain `<`.
const OPERATORS: &[u8] = b"sSwWyB";

pub fn find(unit: Unit) -> Option<Diagnostic> {
    if !unit.mode.dialect.hints_at_gawk() || unit.symbols.has_symbol_table {
        return None;
    }
    let hint = unread_setting(unit)
        .or_else(|| unread_order(unit))
        .or_else(|| file_rule(unit, "BEGINFILE"))
        .or_else(|| file_rule(unit, "ENDFILE"))
        .or_else(|| operator_in_program(unit))
        .or_else(|| operator_in_separator(unit))?;
    Some(hint.noting("if this program was written for gawk, run it with `awk --gnu`"))
}

fn global<'a>(unit: Unit<'a>, name: &str) -> Option<&'a Variable> {
    unit.symbols.globals.get(name).map(|&number| &unit.symbols.variables[number])
}

fn unread_setting(unit: Unit) -> Option<Diagnostic> {
    for name in SETTINGS {
        let is_only_set = match global(unit, name) {
            Some(variable) => variable.is_set && variable.first_read.is_none(),
            None => is_assigned_by_argument(unit, name),
        };
        if is_only_set {
            return Some(Diagnostic::new(format!("setting {name} has no effect here")));
        }
    }
    None
}

/// Whether an argument assigns `name`. It is cheaper than [`Unit::assigns`], which parses every argument.
fn is_assigned_by_argument(unit: Unit, name: &str) -> bool {
    let mut arguments = unit.assignments.iter().chain(unit.arguments);
    arguments.any(|text| text.get(name.len()) == Some(&b'=') && text.starts_with(name.as_bytes()))
}

fn unread_order(unit: Unit) -> Option<Diagnostic> {
    global(unit, "PROCINFO")?;
    let mut assignments: Vec<Position> = Vec::new();
    let mut mentions = 0;
    for item in &unit.program.items {
        item.visit(|part| {
            let Part::Expression(expression) = part else { return };
            match &expression.kind {
                ExpressionKind::Assignment { target, .. } if is_order(target) => assignments.push(target.position),
                ExpressionKind::Element(_) if is_order(expression) => mentions += 1,
                _ => {}
            }
        });
    }
    let first = assignments.first().filter(|_| mentions == assignments.len())?;
    Some(Diagnostic::new("setting PROCINFO[\"sorted_in\"] has no effect here").at(*first))
}

/// Whether it is `PROCINFO["sorted_in"]`.
fn is_order(expression: &Expression) -> bool {
    let ExpressionKind::Element(element) = &expression.kind else { return false };
    let subscript = &element.brackets[0][0].kind;
    element.name.text == "PROCINFO" && matches!(subscript, ExpressionKind::String(text) if text == b"sorted_in")
}

/// The hint for a rule such as `BEGINFILE`. In this dialect that is a variable, so the rule never runs unless it is
/// set.
fn file_rule(unit: Unit, pattern: &str) -> Option<Diagnostic> {
    if global(unit, pattern)?.is_set || unit.assigns(pattern) {
        return None;
    }
    for item in &unit.program.items {
        if let Item::Rule(rule) = item
            && rule.pattern.and_then(Expression::as_name).is_some_and(|name| name.text == pattern)
        {
            return Some(Diagnostic::new(format!("a rule for {pattern} never runs here")).at(rule.position));
        }
    }
    None
}

/// The hint for `/\s+/`, and for a string such as `"\\s+"` that is used as a regular expression.
fn operator_in_program(unit: Unit) -> Option<Diagnostic> {
    let source = unit.sources.text();
    memchr::memchr_iter(b'\\', source).find(|&at| source.get(at + 1).is_some_and(|next| OPERATORS.contains(next)))?;
    let mut hint = None;
    for item in &unit.program.items {
        usage::visit(unit, item, &mut |operand, usage| match (&operand.kind, usage) {
            (ExpressionKind::Regex(pattern) | ExpressionKind::TypedRegex(pattern), _)
            | (ExpressionKind::String(pattern), Usage::Pattern | Usage::Separator)
                if hint.is_none() =>
            {
                hint = operator_in(unit, pattern).map(|hint| hint.at(operand.position));
            }
            _ => {}
        });
    }
    hint
}

/// The hint for `-F '\\s+'`.
fn operator_in_separator(unit: Unit) -> Option<Diagnostic> {
    let separator = unit.assignments.iter().rev().find_map(|text| text.strip_prefix(b"FS="))?;
    escape::find_backslash(separator)?;
    operator_in(unit, &escape::unescape(separator, unit.mode.dialect))
}

fn operator_in(unit: Unit, mut pattern: &[u8]) -> Option<Diagnostic> {
    loop {
        let length = match pattern {
            [] => return None,
            [b'\\', letter, ..] if OPERATORS.contains(letter) => {
                let letter = char::from(*letter);
                return Some(Diagnostic::new(format!("`\\{letter}` matches a plain `{letter}` here")));
            }
            [b'\\', _, ..] => 2,
            // In brackets it is no operator to gawk either.
            [b'[', ..] => bracket_length(pattern, unit.mode.dialect)?,
            _ => 1,
        };
        pattern = &pattern[length..];
    }
}
