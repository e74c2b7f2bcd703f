//! What evaluating an expression may change. Every answer errs towards "it may".

use crate::eval::builtin::{Effect, find_builtin};
use crate::resolve::Role;
use crate::syntax::ast::{Expression, ExpressionKind, Name, Print};

/// Whether evaluating `expression` may change `place`, which is a variable, an element or a field.
pub fn may_change(expression: &Expression, place: &Expression) -> bool {
    let mut waiting = vec![expression];
    while let Some(part) = waiting.pop() {
        let changes = match &part.kind {
            ExpressionKind::Assignment { target, .. } | ExpressionKind::Increment { target, .. } => {
                may_be_one(target, place)
            }
            // To OpenBSD's awk, a new record changes `NF` only once a field of it has been asked for.
            ExpressionKind::Getline { target: None, .. } => place.as_name().is_none_or(|name| name.text != "NF"),
            ExpressionKind::Getline { .. } | ExpressionKind::IndirectCall(..) => true,
            ExpressionKind::Call(name, _) => !assigns_nothing(&name.text),
            _ => false,
        };
        if changes {
            return true;
        }
        part.kind.for_each_operand(|operand| waiting.push(operand));
    }
    false
}

/// Whether finding `target` may change `source`, which OpenBSD's awk then reads afterwards.
pub fn may_change_source(target: &Expression, source: &Expression) -> bool {
    let source = source.without_parentheses();
    source.is_assignable() && may_change(target, source)
}

/// Whether reading the old value of `target` may be what splits a new record, and so changes `place`.
pub fn may_recount(target: &Expression, place: &Expression) -> bool {
    let is_field = matches!(target.without_parentheses().kind, ExpressionKind::Field(_));
    is_field && place.as_name().is_some_and(|name| name.text == "NF") && may_act(target)
}

/// Whether it can matter when the items of `print` are written, or when `printf` evaluates its destination.
pub fn shows_order(print: &Print) -> bool {
    match &print.redirection {
        _ if !print.is_formatted => print.arguments.iter().skip(1).any(may_act),
        Some(redirection) => {
            let is_constant = matches!(redirection.name.kind, ExpressionKind::String(_));
            !is_constant && print.arguments.iter().chain([&redirection.name]).any(may_act)
        }
        None => false,
    }
}

/// Whether evaluating `expression` may assign, read input, write output or run a command.
pub fn may_act(expression: &Expression) -> bool {
    let mut waiting = vec![expression];
    while let Some(part) = waiting.pop() {
        let acts = match &part.kind {
            ExpressionKind::Assignment { .. } | ExpressionKind::Increment { .. } => true,
            ExpressionKind::Getline { .. } | ExpressionKind::IndirectCall(..) => true,
            ExpressionKind::Call(name, _) => {
                !assigns_nothing(&name.text) || find_builtin(&name.text).is_some_and(|it| it.effect >= Effect::Io)
            }
            _ => false,
        };
        if acts {
            return true;
        }
        part.kind.for_each_operand(|operand| waiting.push(operand));
    }
    false
}

/// Whether to evaluate `expression` twice may give two values, though nothing acts: as `rand` does.
pub fn may_vary(expression: &Expression) -> bool {
    expression.contains(&|part| match &part.kind {
        ExpressionKind::Call(Name { text, .. }, _) | ExpressionKind::Variable(Name { text, .. }) => {
            find_builtin(text).is_some_and(|builtin| builtin.effect >= Effect::SetsMatch)
        }
        _ => false,
    })
}

/// Whether an assignment to `target` may change `place`.
fn may_be_one(target: &Expression, place: &Expression) -> bool {
    match (target.as_name(), &place.kind) {
        (Some(name), ExpressionKind::Variable(other)) => name.text == other.text,
        (Some(name), ExpressionKind::Element(element)) => {
            element.name.text == "SYMTAB" || name.text == element.name.text
        }
        (Some(name), ExpressionKind::Field(_) | ExpressionKind::NamedField(_)) => name.text == "NF",
        _ => true,
    }
}

/// Whether the function is a built-in that changes no variable. Only a reserved name is sure to mean the built-in.
fn assigns_nothing(name: &str) -> bool {
    let only_reads = |roles: &[Role]| roles.iter().all(|role| matches!(role, Role::Read | Role::Measured));
    find_builtin(name).is_some_and(|builtin| builtin.is_reserved() && only_reads(builtin.roles))
}
