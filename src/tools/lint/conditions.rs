//! Tests that do not test what they seem to: `if (a = 1)`, `$1 == /re/` and `while (getline < file)`.

use super::linter::Linter;
use crate::syntax::ast::{Expression, ExpressionKind, Item, Relation, Statement, StatementKind, Unary};
use crate::tools::usage::{self, Usage};

/// What a condition decides.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Decision {
    Branch,
    Loop,
    /// Whether a rule without an action prints. `$1 = $1` and `$0 = $2` edit a record that way.
    Printing,
}

pub fn check_patterns(linter: &mut Linter, item: &Item) {
    let Item::Rule(rule) = item else { return };
    for pattern in rule.pattern.into_iter().chain(rule.last) {
        check_condition(linter, pattern, if rule.action.is_some() { Decision::Branch } else { Decision::Printing });
    }
}

pub fn check_statement(linter: &mut Linter, statement: &StatementKind) {
    match statement {
        StatementKind::If { branches, .. } => {
            for (condition, body) in branches {
                check_condition(linter, condition, Decision::Branch);
                // `if (!(getline < file)) break` keeps its loop going as `while (getline < file)` does.
                if let ExpressionKind::Unary(Unary::Not, test) = &condition.without_parentheses().kind
                    && matches!(body.statements.last(), Some(Statement { kind: StatementKind::Break, .. }))
                {
                    check_getline(linter, test.without_parentheses(), "write `if ((getline ...) <= 0)`");
                }
            }
        }
        StatementKind::While(condition, _) | StatementKind::DoWhile(_, condition) => {
            check_condition(linter, condition, Decision::Loop);
        }
        StatementKind::For(header) => {
            if let Some(condition) = &header.condition {
                check_condition(linter, condition, Decision::Loop);
            }
        }
        _ => {}
    }
}

pub fn check_expression(linter: &mut Linter, expression: &Expression) {
    match &expression.kind {
        // These parentheses are needed, so only a second pair says that an assignment is meant.
        ExpressionKind::Conditional { branches, .. } => {
            for [condition, _] in branches {
                let inner = if let ExpressionKind::Group(inner) = &condition.kind { inner } else { condition };
                check_condition(linter, inner, Decision::Branch);
            }
        }
        ExpressionKind::Comparison(relation @ (Relation::Equal | Relation::NotEqual), operands) => {
            check_compared_regex(linter, *relation, operands);
        }
        ExpressionKind::Match { operands, .. } if matches!(operands[0].kind, ExpressionKind::Regex(_)) => {
            let message = "on the left of `~`, a regular expression is 1 or 0, by whether it matches $0";
            linter.mistake(operands[0].position, message, "write `text ~ /.../`");
        }
        _ => {}
    }
}

/// Looks at each test that `&&` and `||` join in `condition`.
fn check_condition(linter: &mut Linter, condition: &Expression, decision: Decision) {
    let mut waiting = vec![condition];
    while let Some(test) = waiting.pop() {
        // Parentheses of its own say that an assignment is meant.
        if let ExpressionKind::Assignment { target, operator: None, value } = &test.kind
            && looks_like_comparison(target, value, decision)
        {
            let advice = "write `==` to compare; if the assignment is meant, put it in parentheses of its own";
            linter.mistake(test.position, "an assignment is used as a condition", advice);
        }
        match &test.without_parentheses().kind {
            ExpressionKind::And(operands) | ExpressionKind::Or(operands) => waiting.extend(operands),
            _ if decision == Decision::Loop => {
                check_getline(linter, test.without_parentheses(), "write `while ((getline ...) > 0)`")
            }
            _ => {}
        }
    }
}

/// `if (n = split(s, a))` and `while (node = after[node])` keep a result and test it, and are no slips for `==`.
fn looks_like_comparison(target: &Expression, value: &Expression, decision: Decision) -> bool {
    match &value.kind {
        ExpressionKind::Number(_) | ExpressionKind::String(_) => true,
        ExpressionKind::Unary(Unary::Minus, operand) => matches!(operand.kind, ExpressionKind::Number(_)),
        // `a = 1 && b == 2` assigns the whole of the rest.
        ExpressionKind::And(operands) | ExpressionKind::Or(operands) => {
            looks_like_comparison(target, &operands[0], decision)
        }
        _ if decision == Decision::Printing || is_same_field(target, value) => false,
        ExpressionKind::Variable(_) => true,
        ExpressionKind::Field(_) | ExpressionKind::NamedField(_) | ExpressionKind::Arithmetic(..) => {
            decision == Decision::Branch
        }
        ExpressionKind::Element(_) => decision == Decision::Branch && target.as_name().is_none(),
        _ => false,
    }
}

/// Whether this is the `$1 = $1` that rebuilds a record.
fn is_same_field(target: &Expression, value: &Expression) -> bool {
    let (ExpressionKind::Field(left), ExpressionKind::Field(right)) = (&target.kind, &value.kind) else { return false };
    match (&left.kind, &right.kind) {
        (ExpressionKind::Number(left), ExpressionKind::Number(right)) => left == right,
        (ExpressionKind::Variable(left), ExpressionKind::Variable(right)) => left.text == right.text,
        _ => false,
    }
}

/// `test` keeps a loop going. The main input is no concern, as an error in it ends the program.
fn check_getline(linter: &mut Linter, test: &Expression, advice: &str) {
    let read = match &test.kind {
        ExpressionKind::Comparison(Relation::NotEqual, operands) if operands[1].as_number() == Some(0.0) => {
            operands[0].without_parentheses()
        }
        _ => test,
    };
    let ExpressionKind::Getline { source: Some(source), .. } = &read.kind else { return };
    if !matches!(source.name.as_string(), Some(b"-" | b"/dev/stdin")) {
        let message = "this loop never ends if `getline` fails, as it then gives -1, which is true";
        linter.mistake(read.position, message, advice);
    }
}

/// `/a/ == /b/` and `/a/ == 0` do compare truths.
fn check_compared_regex(linter: &mut Linter, relation: Relation, [left, right]: &[Expression; 2]) {
    let regex = match (&left.kind, &right.kind) {
        (_, ExpressionKind::Regex(_)) if !is_truth(left) => right,
        (ExpressionKind::Regex(_), _) if !is_truth(right) => left,
        _ => return,
    };
    let (written, meant) = (relation.symbol(), if relation == Relation::Equal { "~" } else { "!~" });
    linter.mistake(
        regex.position,
        &format!("beside `{written}`, a regular expression is 1 or 0, by whether it matches $0"),
        &format!("write `text {meant} /.../` to match, or a string in quotes to compare"),
    );
}

/// `pattern = /re/` and `f(/re/)` keep a truth, which is a slip if the variable is used as a regular expression.
pub fn check_kept_regexes(linter: &mut Linter) {
    let unit = linter.unit;
    let (mut is_pattern, mut kept) = (vec![false; unit.symbols.variables.len()], Vec::new());
    for item in &unit.program.items {
        usage::visit(unit, item, &mut |operand, usage| match (&operand.kind, usage) {
            (ExpressionKind::Variable(name), Usage::Pattern) => is_pattern[linter.number_of(name)] = true,
            (ExpressionKind::Regex(_), Usage::Passed(parameter)) => kept.push((parameter, operand.position)),
            (ExpressionKind::Assignment { target, operator: None, value }, _)
                if matches!(value.kind, ExpressionKind::Regex(_)) =>
            {
                kept.extend(target.as_name().map(|name| (linter.number_of(name), value.position)));
            }
            _ => {}
        });
    }
    for (variable, position) in kept {
        if is_pattern[variable] {
            let name = &unit.symbols.variables[variable].name;
            let message =
                format!("`{name}` gets 1 or 0, by whether this matches $0, and is used as a regular expression");
            linter.mistake(position, &message, "write it as a string in quotes, with each backslash doubled");
        }
    }
}

fn is_truth(expression: &Expression) -> bool {
    matches!(
        expression.without_parentheses().kind,
        ExpressionKind::Number(0.0 | 1.0)
            | ExpressionKind::Regex(_)
            | ExpressionKind::Match { .. }
            | ExpressionKind::Comparison(..)
            | ExpressionKind::In(..)
            | ExpressionKind::And(_)
            | ExpressionKind::Or(_)
            | ExpressionKind::Unary(Unary::Not, _)
    )
}
