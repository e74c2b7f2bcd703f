//! Constant formats of `printf` and `sprintf` that do not fit their arguments.

use super::linter::Linter;
use crate::diagnostic::{Position, shown};
use crate::dialect::Origin;
use crate::syntax::ast::{Expression, ExpressionKind, Part, Statement, StatementKind};
use crate::value::{Format, FormatError, Text};

pub fn check(linter: &mut Linter, part: Part) {
    let operands = match part {
        Part::Statement(Statement { kind: StatementKind::Print(print), .. }) if print.is_formatted => &print.arguments,
        Part::Expression(Expression { kind: ExpressionKind::Call(name, list), .. }) if name.text == "sprintf" => list,
        _ => return,
    };
    let Some((first, arguments)) = operands.split_first() else { return };
    let (text, is_whole) = constant_start(first);
    let format = Format::new(&Text::new(&text), linter.unit.mode.dialect);
    if !is_whole {
        // What follows may finish the last conversion and add more, but takes none away.
        if arguments_taken(&format, 0) > arguments.len() {
            check_count(linter, &format, first.position, arguments);
        }
        return;
    }
    check_conversions(linter, &format, first.position);
    check_count(linter, &format, first.position, arguments);
    check_types(linter, &format, arguments);
}

/// The constant strings that a format starts with, joined, and whether they are all of it.
fn constant_start(format: &Expression) -> (Vec<u8>, bool) {
    let format = format.without_parentheses();
    let parts =
        if let ExpressionKind::Concatenation(parts) = &format.kind { parts } else { std::slice::from_ref(format) };
    let mut start = Vec::new();
    for part in parts {
        match &part.without_parentheses().kind {
            ExpressionKind::String(text) | ExpressionKind::Translated(text) => start.extend_from_slice(text),
            _ => return (start, false),
        }
    }
    (start, true)
}

fn check_conversions(linter: &mut Linter, format: &Format, position: Position) {
    let dialect = linter.unit.mode.dialect;
    if let Some(unknown) = format.unknown_conversion() {
        let message = format!("the format has the unknown conversion `{}`", shown(unknown.bytes()));
        linter.mistake(position, &message, "write %% for a percent sign");
    } else if format.has_stray_percent {
        linter.mistake(position, "the format has a `%` that starts no conversion", "write %% for a percent sign");
    }
    if format.has_positions() && !dialect.offers(Origin::Harmless) {
        linter.error(position, &dialect.refusal("`n$` in a format"), "give the arguments in the format's order");
    }
    if format.is_too_wide() {
        linter.error(position, &format!("in this format, {}", FormatError::TooWide), "write a smaller one");
    }
}

fn arguments_taken(format: &Format, given: usize) -> usize {
    let mut taken = 0;
    for conversion in format.conversions() {
        if !conversion.is_optional || conversion.argument < given {
            taken = taken.max(conversion.argument + 1);
        }
    }
    taken
}

fn check_count(linter: &mut Linter, format: &Format, position: Position, arguments: &[Expression]) {
    let taken = arguments_taken(format, arguments.len());
    let noun = if taken == 1 { "argument" } else { "arguments" };
    let message = format!("the format takes {taken} {noun}, but is given {}", arguments.len());
    if taken > arguments.len() {
        let advice = "give one for each conversion and `*`, with commas between them; write %% for a percent sign";
        linter.error(position, &message, advice);
    } else if let Some(surplus) = arguments.get(taken).filter(|_| !format.has_positions()) {
        linter.mistake(surplus.position, &message, "add a conversion such as %s for each, or remove the rest");
    }
}

fn check_types(linter: &mut Linter, format: &Format, arguments: &[Expression]) {
    for conversion in format.conversions() {
        let Some(argument) = arguments.get(conversion.argument) else { continue };
        if conversion.takes_number() && argument.as_string().is_some_and(starts_with_word) {
            let taker = if conversion.letter == b'*' { "" } else { "%" };
            let message = format!("`{taker}{}` takes a number, and this string is none", char::from(conversion.letter));
            linter.mistake(argument.position, &message, "write %s for a string, or check the order of the arguments");
        }
    }
}

fn starts_with_word(text: &[u8]) -> bool {
    text.trim_ascii_start().first().is_some_and(|byte| !byte.is_ascii_digit() && !b"+-.".contains(byte))
}
