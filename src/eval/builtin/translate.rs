//! `_"text"`, `dcgettext` and `bindtextdomain`.

use super::{Arguments, Built};
use crate::diagnostic::shown;
use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::expression::Node;
use crate::value::Text;

const CATEGORIES: [&str; 7] =
    ["LC_MESSAGES", "LC_ALL", "LC_COLLATE", "LC_CTYPE", "LC_MONETARY", "LC_NUMERIC", "LC_TIME"];

fn domain(given: Option<&Node>, runtime: &mut Runtime) -> Outcome<Text> {
    match given {
        Some(domain) => domain.text(runtime),
        None => Ok(runtime.to_text(runtime.specials.text_domain())),
    }
}

/// `_"text"`
pub fn translation(message: &[u8]) -> Node {
    let message = Text::new(message);
    Node::other(move |runtime| {
        let domain = domain(None, runtime)?;
        Ok(runtime.catalogues.translate(message.clone(), &domain, CATEGORIES[0]))
    })
}

pub fn dcgettext(mut call: Arguments) -> Built<Node> {
    let (message, given, position) = (call.node(0)?, call.optional(1)?, call.position);
    let category = call.optional(2)?.unwrap_or_else(|| Node::constant(CATEGORIES[0]));
    Ok(Node::other(move |runtime| {
        let (message, domain, name) =
            (message.text(runtime)?, domain(given.as_ref(), runtime)?, category.text(runtime)?);
        match CATEGORIES.iter().find(|category| category.as_bytes() == name.bytes()) {
            Some(category) => Ok(runtime.catalogues.translate(message.into_plain(), &domain, category)),
            None => Err(runtime.fail(position, format!("dcgettext: {} is not a locale category", shown(name.bytes())))),
        }
    }))
}

pub fn bindtextdomain(mut call: Arguments) -> Built<Node> {
    let (directory, given) = (call.node(0)?, call.optional(1)?);
    Ok(Node::other(move |runtime| {
        let (directory, domain) = (directory.text(runtime)?, domain(given.as_ref(), runtime)?);
        Ok(runtime.catalogues.bind(domain, directory.into_plain()))
    }))
}
