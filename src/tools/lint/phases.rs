//! Statements that have no meaning in the phase in which they are reached, such as `next` in `BEGIN`.

use super::linter::Linter;
use crate::diagnostic::Position;
use crate::resolve::reached;
use crate::syntax::ast::{Expression, ExpressionKind, Item, Part, Statement, StatementKind};

/// A construct that only some rules may run, themselves or through the functions that they call.
struct Restriction {
    find: fn(Part) -> Option<Position>,
    is_allowed_in: fn(&Item) -> bool,
    message: &'static str,
    advice: &'static str,
}

const RESTRICTIONS: [Restriction; 3] = [
    Restriction {
        find: |part| match part {
            Part::Statement(Statement { kind: StatementKind::Next, position }) => Some(*position),
            _ => None,
        },
        is_allowed_in: |item| matches!(item, Item::Rule(_)),
        message: "this `next` is reached only where there is no record to skip",
        advice: "write `exit` to leave BEGIN or END, or `return` to leave a function",
    },
    Restriction {
        find: |part| match part {
            Part::Statement(Statement { kind: StatementKind::NextFile, position }) => Some(*position),
            _ => None,
        },
        is_allowed_in: |item| matches!(item, Item::Rule(_) | Item::BeginFile(_)),
        message: "this `nextfile` is reached only where there is no file to skip",
        advice: "write `exit` to leave BEGIN or END, or `return` to leave a function",
    },
    Restriction {
        find: |part| match part {
            Part::Expression(Expression { kind: ExpressionKind::Getline { source: None, .. }, position, .. }) => {
                Some(*position)
            }
            _ => None,
        },
        is_allowed_in: |item| matches!(item, Item::Rule(_) | Item::Begin(_) | Item::End(_)),
        message: "in BEGINFILE and ENDFILE, `getline` must name what it reads",
        advice: "write `getline line < FILENAME`",
    },
];

pub fn check(linter: &mut Linter) {
    let (items, functions) = (&linter.unit.program.items, &linter.unit.symbols.functions);
    let calls = calls_between_items(linter);
    let reached_from = |is_start: &dyn Fn(&Item) -> bool| {
        reached((0..items.len()).filter(|&index| is_start(&items[index])).collect(), &calls)
    };
    let used = reached_from(&|item| item.function_name().is_none());
    for restriction in &RESTRICTIONS {
        let allowed = reached_from(&|item| match item.function_name() {
            Some(name) => functions[name].is_called_by_name,
            None => (restriction.is_allowed_in)(item),
        });
        for &index in used.iter().filter(|index| !allowed.contains(index)) {
            items[index].visit(|part| {
                if let Some(position) = (restriction.find)(part) {
                    linter.error(position, restriction.message, restriction.advice);
                }
            });
        }
    }
}

/// Pairs of a caller and its function, each by its index among the items.
fn calls_between_items(linter: &Linter) -> Vec<(usize, usize)> {
    let (items, functions) = (&linter.unit.program.items, &linter.unit.symbols.functions);
    let definitions: Vec<usize> = (0..items.len()).filter(|&index| items[index].function_name().is_some()).collect();
    let mut calls = Vec::new();
    for (caller, item) in items.iter().enumerate() {
        item.visit(|part| {
            if let Part::Expression(Expression { kind: ExpressionKind::Call(name, _), .. }) = part
                && let Some(function) = functions.get(&name.text)
            {
                calls.push((caller, definitions[function.index]));
            }
        });
    }
    calls
}
