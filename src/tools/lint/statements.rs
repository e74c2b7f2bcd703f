//! Statements that do nothing: a result that is dropped, and a body that a stray `;` has left empty.

use super::linter::Linter;
use crate::syntax::ast::{Block, Expression, ExpressionKind, Relation, Statement, StatementKind};

/// The built-ins that might be taken to change their argument. `length(a)` is left out: it can settle a kind.
const CALLED_FOR_RESULT: [&str; 6] = ["gensub", "int", "sprintf", "substr", "tolower", "toupper"];

pub fn check(linter: &mut Linter, statement: &Statement) {
    match &statement.kind {
        StatementKind::Expression(expression) => check_dropped(linter, expression.without_parentheses()),
        // `if (c); else ...` is a way to say "unless".
        StatementKind::If { otherwise: Some(body), .. } => check_branch(linter, "else", body),
        StatementKind::If { branches, .. } => {
            if let Some((_, body)) = branches.last() {
                check_branch(linter, "if", body);
            }
        }
        StatementKind::While(_, body) | StatementKind::ForIn { body, .. } => check_loop(linter, statement, body),
        StatementKind::For(header) => check_loop(linter, statement, &header.body),
        _ => {}
    }
}

fn check_dropped(linter: &mut Linter, expression: &Expression) {
    const KEEP: &str = "assign the result to a variable, or print it";
    let (subject, advice) = match &expression.kind {
        // `getline line < file > 0` is there for its reading.
        ExpressionKind::Comparison(_, operands) if operands.iter().any(|operand| acts(linter, operand)) => return,
        ExpressionKind::Comparison(Relation::Equal, _) => ("comparison", "write `=` to assign"),
        ExpressionKind::Comparison(..) | ExpressionKind::Match { .. } => {
            ("comparison", "to act on it, write `if (...)` around it")
        }
        ExpressionKind::Arithmetic(_, rest) if rest.iter().any(|operation| acts(linter, &operation.operand)) => return,
        // `a -= b + c` is not `a = a - b + c`.
        ExpressionKind::Arithmetic(first, rest) if first.is_assignable() && rest.len() > 1 => ("arithmetic", KEEP),
        ExpressionKind::Arithmetic(first, rest) if first.is_assignable() => {
            ("arithmetic", &*format!("write `{}=` to change the variable", rest[0].operator.symbol()))
        }
        ExpressionKind::Call(name, _) if is_called_for_result(linter, &name.text) => ("call", KEEP),
        _ => return,
    };
    linter.mistake(expression.position, &format!("this {subject} has no effect, as its result is not used"), advice);
}

fn is_called_for_result(linter: &Linter, function: &str) -> bool {
    linter.unit.builtin(function).is_some_and(|builtin| CALLED_FOR_RESULT.contains(&builtin.name))
}

fn acts(linter: &Linter, operand: &Expression) -> bool {
    match &operand.without_parentheses().kind {
        ExpressionKind::Call(name, _) => !is_called_for_result(linter, &name.text) && name.text != "length",
        ExpressionKind::Getline { .. } | ExpressionKind::IndirectCall(..) | ExpressionKind::Assignment { .. } => true,
        _ => false,
    }
}

fn check_branch(linter: &mut Linter, keyword: &str, body: &Block) {
    if after_semicolon(linter, body).is_some() {
        let message = format!("this `;` is the whole body of the `{keyword}`, so what follows always runs");
        linter.mistake(body.position, &message, "remove the `;`, or write `{}` if the body is meant to be empty");
    }
}

/// A loop often does all its work in its head, so only a block or an indented line after the `;` gives a slip away.
fn check_loop(linter: &mut Linter, statement: &Statement, body: &Block) {
    let Some(rest) = after_semicolon(linter, body) else { return };
    if rest.trim_ascii_start().starts_with(b"{") || is_indented_under(linter, statement, rest) {
        let message = "this `;` is the whole body of the loop, so the block after it runs only once";
        linter.mistake(body.position, message, "remove the `;`, or write `{}` if the body is meant to be empty");
    }
}

/// Whether `statement` starts a line, and `rest` starts with a line of code that is indented further.
fn is_indented_under(linter: &Linter, statement: &Statement, rest: &[u8]) -> bool {
    let is_blank = |byte: &&u8| b" \t".contains(byte);
    let before = &linter.unit.sources.text()[..statement.position.offset()];
    let (above, indentation) = before.split_at(before.len() - before.iter().rev().take_while(is_blank).count());
    let further = rest.strip_prefix(b"\n").and_then(|line| line.strip_prefix(indentation)).unwrap_or_default();
    let depth = further.iter().take_while(is_blank).count();
    above.ends_with(b"\n") && depth > 0 && further.get(depth).is_some_and(|first| !b"#}\r\n".contains(first))
}

/// The source after `body`, if that is just a `;`. One on a line of its own is taken to be meant.
fn after_semicolon<'a>(linter: &Linter<'a>, body: &Block) -> Option<&'a [u8]> {
    let (before, from) = linter.unit.sources.text().split_at(body.position.offset());
    let rest = from.strip_prefix(b";")?;
    let previous = before.iter().rfind(|byte| !b" \t".contains(byte));
    (previous != Some(&b'\n')).then_some(rest)
}
