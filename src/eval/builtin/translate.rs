//! `_"text"`, `dcgettext`, `dcngettext` and `bindtextdomain`.

use super::arguments::{Arguments, Built};
use crate::diagnostic::{Position, shown};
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

/// Where a message is looked up: the last two arguments.
struct Source {
    domain: Option<Node>,
    category: Node,
    position: Position,
}

impl Source {
    fn new(call: &mut Arguments, index: usize) -> Built<Self> {
        let domain = call.optional(index)?;
        let category = call.optional(index + 1)?.unwrap_or_else(|| Node::constant(CATEGORIES[0]));
        Ok(Self { domain, category, position: call.position })
    }

    fn translate(&self, message: &Text, count: Option<u64>, runtime: &mut Runtime) -> Outcome<Option<Text>> {
        let (domain, name) = (domain(self.domain.as_ref(), runtime)?, self.category.text(runtime)?);
        let Some(category) = CATEGORIES.iter().find(|category| category.as_bytes() == name.bytes()) else {
            return Err(runtime.fail(self.position, format!("{} is not a locale category", shown(name.bytes()))));
        };
        Ok(look_up(message, &domain, category, count, runtime))
    }
}

fn look_up(message: &Text, domain: &Text, category: &str, count: Option<u64>, runtime: &mut Runtime) -> Option<Text> {
    runtime.streams.settings().export_language();
    runtime.catalogues.find(message, domain, category).map(|translation| translation.text(count))
}

/// `_"text"`
pub fn translation(message: &[u8], _: Position) -> Node {
    let message = Text::new(message);
    Node::other(move |runtime| {
        let domain = domain(None, runtime)?;
        Ok(look_up(&message, &domain, CATEGORIES[0], None, runtime).unwrap_or_else(|| message.clone()))
    })
}

pub fn dcgettext(mut call: Arguments) -> Built<Node> {
    let (message, source) = (call.node(0)?, Source::new(&mut call, 1)?);
    Ok(Node::other(move |runtime| {
        let message = message.text(runtime)?.into_plain();
        Ok(source.translate(&message, None, runtime)?.unwrap_or(message))
    }))
}

pub fn dcngettext(mut call: Arguments) -> Built<Node> {
    let (singular, plural, count, source) = (call.node(0)?, call.node(1)?, call.node(2)?, Source::new(&mut call, 3)?);
    Ok(Node::other(move |runtime| {
        let (singular, plural) = (singular.text(runtime)?.into_plain(), plural.text(runtime)?.into_plain());
        // As in C, a negative count wraps around.
        let count = count.number(runtime)? as i128 as u64;
        let translated = source.translate(&singular, Some(count), runtime)?;
        Ok(translated.unwrap_or(if count == 1 { singular } else { plural }))
    }))
}

pub fn bindtextdomain(mut call: Arguments) -> Built<Node> {
    let (directory, given) = (call.node(0)?, call.optional(1)?);
    Ok(Node::other(move |runtime| {
        let (directory, domain) = (directory.text(runtime)?, domain(given.as_ref(), runtime)?);
        Ok(runtime.catalogues.bind(domain, directory.into_plain()))
    }))
}
