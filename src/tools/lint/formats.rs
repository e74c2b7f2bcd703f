//! Constant formats of `printf` and `sprintf` that do not fit their arguments.

use super::linter::Linter;
use crate::diagnostic::{Position, shown};
use crate::dialect::Origin;
use crate::syntax::ast::{Expression, ExpressionKind, Part, Statement, StatementKind};
use crate::tools::usage::constant_format;
use crate::value::{Format, FormatError};

pub fn check(linter: &mut Linter, part: Part) {
    let operands = match part {
        Part::Statement(Statement { kind: StatementKind::Print(print), .. }) if print.is_formatted => &print.arguments,
        Part::Expression(Expression { kind: ExpressionKind::Call(name, list), .. }) if name.text == "sprintf" => list,
        _ => return,
    };
    let Some((first, arguments)) = operands.split_first() else { return };
    let Some(format) = constant_format(linter.unit, first) else { return };
    check_conversions(linter, &format, first.position);
    check_count(linter, &format, first.position, arguments);
    check_types(linter, &format, arguments);
}

fn check_conversions(linter: &mut Linter, format: &Format, position: Position) {
    let dialect = linter.unit.mode.dialect;
    if let Some(unknown) = format.unknown_conversion() {
        let message = format!("the format has the unknown conversion `{}`", shown(unknown.bytes()));
        linter.mistake(position, &message, "write %% for a percent sign");
    }
    if format.has_positions() && !dialect.offers(Origin::Harmless) {
        linter.error(position, &dialect.refusal("`n$` in a format"), "give the arguments in the format's order");
    }
    if format.is_too_wide() {
        linter.error(position, &format!("in this format, {}", FormatError::TooWide), "write a smaller one");
    }
}

fn check_count(linter: &mut Linter, format: &Format, position: Position, arguments: &[Expression]) {
    let mut taken = 0;
    for conversion in format.conversions() {
        if !conversion.is_optional || conversion.argument < arguments.len() {
            taken = taken.max(conversion.argument + 1);
        }
    }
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
