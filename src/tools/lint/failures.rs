//! Operations that must fail if they are reached, because of a constant or of how they are called.

use super::linter::Linter;
use crate::diagnostic::{Position, shown};
use crate::dialect::Origin;
use crate::eval::{Builtin, SortOrder};
use crate::features;
use crate::record::{FIELD_LIMIT, Splitter};
use crate::regex;
use crate::resolve::Role;
use crate::syntax::ast::{Arithmetic, Expression, ExpressionKind, Name};
use crate::text::Encoding;
use crate::tools::usage::{self, Usage};
use crate::value::Text;

pub fn check_expression(linter: &mut Linter, expression: &Expression) {
    match &expression.kind {
        ExpressionKind::Arithmetic(_, rest) => {
            for operation in rest {
                check_divisor(linter, operation.operator, &operation.operand, operation.position);
            }
        }
        ExpressionKind::Assignment { operator: Some(operator), value, .. } => {
            check_divisor(linter, *operator, value, expression.position);
        }
        ExpressionKind::Assignment { target, value, .. } => check_setting(linter, target, value),
        ExpressionKind::Field(number) if number.as_number().is_some_and(|number| number <= -1.0) => {
            let advice = "write $NF for the last field, and $(NF - 1) for the one before it";
            linter.error(expression.position, "there is no field with a negative number", advice);
        }
        ExpressionKind::Call(name, arguments) => {
            let builtin = linter.unit.builtin(&name.text);
            if let Some(builtin) = builtin.filter(|builtin| linter.unit.mode.dialect.offers(builtin.origin)) {
                check_signature(linter, builtin, name, arguments);
                check_arguments(linter, builtin, name, arguments);
            }
        }
        _ => {}
    }
}

/// The operands that are regular expressions or name streams.
pub fn check_operands(linter: &mut Linter) {
    let unit = linter.unit;
    let mut regexes = regex::Cache::new(unit.mode.dialect);
    for item in &unit.program.items {
        usage::visit(unit, item, &mut |operand, usage| match (usage, operand.as_string()) {
            (Usage::Pattern, Some(text)) | (Usage::Separator, Some(text @ [_, _, ..])) => {
                if let Err(error) = regexes.get(Text::new(text), |_| Ok(())) {
                    let advice = "in a string, two backslashes make a character plain, as in \"\\\\(\"";
                    linter.error(operand.position, &error.to_string(), advice);
                }
            }
            (Usage::Stream, _) if unit.mode.is_sandboxed => {
                let advice = "use standard input and output, or leave out --sandbox";
                linter.error(operand.position, "redirection is not allowed in sandbox mode", advice);
            }
            (Usage::Stream, Some(b"")) => {
                let advice = "name one, or write \"/dev/null\"";
                linter.error(operand.position, "the name of this file or command is empty", advice);
            }
            _ => {}
        });
    }
}

fn check_divisor(linter: &mut Linter, operator: Arithmetic, divisor: &Expression, position: Position) {
    if matches!(operator, Arithmetic::Divide | Arithmetic::Remainder) && is_zero(linter, divisor) {
        linter.error(position, "division by zero", "write another divisor; for infinity, write -log(0)");
    }
}

/// Under `-M`, a constant such as `1e-400` is not the 0 that the syntax tree has for it.
fn is_zero(linter: &Linter, expression: &Expression) -> bool {
    if expression.as_number() != Some(0.0) {
        return false;
    }
    let source = &linter.unit.sources.text()[expression.position.offset()..];
    let constant = source.iter().skip_while(|byte| !byte.is_ascii_digit());
    let first_significant = constant.copied().find(|byte| !b"0.xX".contains(byte));
    !(linter.unit.mode.has_big_numbers && first_significant.is_some_and(|byte| byte.is_ascii_digit()))
}

/// An assignment to a special variable.
fn check_setting(linter: &mut Linter, target: &Expression, value: &Expression) {
    if let Some(element) = target.as_element()
        && element.name.text == "PROCINFO"
        && element.brackets[0][0].as_string() == Some(b"sorted_in")
        && linter.unit.mode.dialect.offers(Origin::Gnu)
    {
        return check_order(linter, value);
    }
    let Some(name) = target.as_name().filter(|name| linter.is_global(name)) else { return };
    let is_special = linter.unit.mode.dialect.offers(Origin::Gnu) && linter.unit.mode.csv.is_none();
    match (name.text.as_str(), value.as_number(), value.as_string()) {
        ("NF", Some(count), _) if count <= -1.0 || count > FIELD_LIMIT as f64 => {
            let message = format!("NF must be from 0 to {FIELD_LIMIT}");
            linter.error(value.position, &message, "write `NF -= 1` to drop the last field");
        }
        ("FIELDWIDTHS", _, Some(text)) if is_special && Splitter::from_widths(text, Encoding::Bytes).is_none() => {
            let advice = "write them with blanks between, as in \"3 2:5 *\"";
            linter.error(value.position, "FIELDWIDTHS must be positive numbers", advice);
        }
        _ => {}
    }
}

/// Lowering refuses a wrong call of most built-ins at once, but that of an extension only when it is reached.
fn check_signature(linter: &mut Linter, builtin: &Builtin, name: &Name, arguments: &[Expression]) {
    if let Err(message) = builtin.check_count(arguments.len(), linter.unit.mode.dialect) {
        if builtin.is_extension() {
            linter.error(name.position, &message, "`man awk` lists its arguments");
        }
        return;
    }
    if !builtin.is_extension() && !linter.unit.mode.dialect.settles_kind_on_use() {
        return;
    }
    for (index, (argument, role)) in arguments.iter().zip(builtin.roles).enumerate() {
        let may_be_array = argument.as_name().is_some() || argument.as_element().is_some();
        if matches!(role, Role::ReadArray | Role::FilledArray) && !may_be_array {
            let message = format!("argument {} of {} must be the name of an array", index + 1, builtin.name);
            linter.error(argument.position, &message, "write a name without quotes");
        }
    }
}

fn check_arguments(linter: &mut Linter, builtin: &Builtin, name: &Name, arguments: &[Expression]) {
    let (mode, position) = (linter.unit.mode, name.position);
    match (builtin.name, arguments) {
        ("system", _) if mode.is_sandboxed => {
            linter.error(position, "system is not allowed in sandbox mode", "leave out the call, or --sandbox");
        }
        ("extension", _) => linter.error(position, "extension is not supported", "write @load \"name\""),
        ("bindtextdomain" | "dcgettext" | "dcngettext", _) if !cfg!(feature = "libraries") => {
            linter.error(position, &features::refusal(builtin.name, "libraries"), "write the plain string");
        }
        ("close", [_, how]) => {
            let is_half = |how: &[u8]| how.eq_ignore_ascii_case(b"to") || how.eq_ignore_ascii_case(b"from");
            if how.as_string().is_some_and(|how| !is_half(how)) {
                linter.error(how.position, "close has no such second argument", "write \"to\" or \"from\"");
            }
        }
        ("split" | "patsplit", [_, fields, _, gaps]) if is_same_variable(fields, gaps) => {
            linter.error(gaps.position, "the fields and the separators need an array each", "name another");
        }
        ("asort" | "asorti", [_, _, order]) => check_order(linter, order),
        ("and" | "compl" | "lshift" | "or" | "rshift" | "xor", _) if mode.dialect.has_unsigned_bit_functions() => {
            if let Some(negative) = arguments.iter().find(|it| it.as_number().is_some_and(|number| number < 0.0)) {
                let advice = "write compl(0) for a number with every bit set";
                linter.error(negative.position, "gawk's bit functions take no negative values", advice);
            }
        }
        _ => {}
    }
}

fn is_same_variable(left: &Expression, right: &Expression) -> bool {
    left.as_name().zip(right.as_name()).is_some_and(|(left, right)| left.text == right.text)
}

fn check_order(linter: &mut Linter, order: &Expression) {
    let Some(name) = order.as_string().filter(|name| !name.is_empty()) else { return };
    let function = String::from_utf8_lossy(name.strip_prefix(b"awk::").unwrap_or(name));
    let is_known = name.strip_prefix(b"@").and_then(SortOrder::named).is_some();
    if !is_known && !linter.unit.symbols.functions.contains_key(&function) {
        let message = format!("can't sort by \"{}\"", shown(name));
        linter.error(order.position, &message, "name a function, or an order such as @val_num_asc");
    }
}
