//! `--gen-po`: the strings to translate, as a gettext template.

use std::collections::BTreeMap;

use crate::diagnostic::Sources;
use crate::sort::stable_sort;
use crate::syntax::ast::{Expression, ExpressionKind, Part, Program};
use crate::text::escape;

/// A text, and its plural if it has one.
type Message<'a> = (&'a [u8], Option<&'a [u8]>);

/// A message that stands in several places is listed once, as `msgfmt` demands.
pub fn template(program: &Program, sources: &Sources) -> Vec<u8> {
    let mut places: BTreeMap<Message, Vec<_>> = BTreeMap::new();
    for item in &program.items {
        item.visit(|part| {
            if let Part::Expression(expression) = part
                && let Some(message) = message(expression).filter(|(singular, _)| !singular.is_empty())
            {
                places.entry(message).or_default().push(expression.position);
            }
        });
    }
    let mut messages = Vec::from_iter(places);
    stable_sort(&mut messages, |(_, left), (_, right)| left[0].cmp(&right[0]));
    let mut template = Vec::new();
    for ((singular, plural), positions) in messages {
        for (file, line) in positions.into_iter().map(|position| sources.file_and_line(position)) {
            template.extend(format!("#: {file}:{line}\n").bytes());
        }
        template.extend(b"msgid ");
        escape::quote(singular, &mut template);
        if let Some(plural) = plural {
            template.extend(b"\nmsgid_plural ");
            escape::quote(plural, &mut template);
            template.extend(b"\nmsgstr[0] \"\"\nmsgstr[1] \"\"\n\n");
        } else {
            template.extend(b"\nmsgstr \"\"\n\n");
        }
    }
    template
}

fn message(expression: &Expression) -> Option<Message<'_>> {
    match &expression.kind {
        ExpressionKind::Translated(message) => Some((message, None)),
        ExpressionKind::Call(name, arguments) => match (name.text.as_str(), &arguments[..]) {
            ("dcgettext", [message, ..]) => Some((constant(message)?, None)),
            ("dcngettext", [singular, plural, ..]) => Some((constant(singular)?, Some(constant(plural)?))),
            _ => None,
        },
        _ => None,
    }
}

fn constant(argument: &Expression) -> Option<&[u8]> {
    if let ExpressionKind::String(text) = &argument.kind { Some(text) } else { None }
}
