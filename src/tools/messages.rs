//! `--gen-po`: the strings to translate, as a gettext template.

use std::collections::BTreeMap;

use crate::diagnostic::Sources;
use crate::syntax::ast::{Expression, ExpressionKind, Part, Program};
use crate::text::escape;

/// A message that stands in several places is listed once, as `msgfmt` demands.
pub fn template(program: &Program, sources: &Sources) -> Vec<u8> {
    let mut places: BTreeMap<&[u8], Vec<_>> = BTreeMap::new();
    for item in &program.items {
        item.visit(|part| {
            if let Part::Expression(expression) = part
                && let Some(message) = message(expression).filter(|message| !message.is_empty())
            {
                places.entry(message).or_default().push(expression.position);
            }
        });
    }
    let mut messages = Vec::from_iter(places);
    messages.sort_by_key(|(_, positions)| positions[0]);
    let mut template = Vec::new();
    for (message, positions) in messages {
        for (file, line) in positions.into_iter().map(|position| sources.file_and_line(position)) {
            template.extend(format!("#: {file}:{line}\n").bytes());
        }
        template.extend(b"msgid ");
        escape::quote(message, &mut template);
        template.extend(b"\nmsgstr \"\"\n\n");
    }
    template
}

fn message(expression: &Expression) -> Option<&[u8]> {
    match &expression.kind {
        ExpressionKind::Translated(message) => Some(message),
        ExpressionKind::Call(name, arguments) if name.text == "dcgettext" => match &arguments.first()?.kind {
            ExpressionKind::String(message) => Some(message),
            _ => None,
        },
        _ => None,
    }
}
