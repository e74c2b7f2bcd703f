//! `split`

use std::rc::Rc;

use super::Arguments;
use crate::diagnostic::Position;
use crate::eval::lower::expression::Built;
use crate::eval::state::runtime::{OrStop, Outcome, Runtime};
use crate::eval::tree::expression::node::Node;
use crate::eval::tree::memo::Memo;
use crate::record::Splitter;
use crate::syntax::ast::ExpressionKind;
use crate::value::Text;

/// The third argument.
struct Separator {
    source: Node,
    /// Written as `/re/`, even a blank or one character is a regular expression.
    is_regex: bool,
    memo: Memo<Splitter>,
    position: Position,
}

impl Separator {
    #[inline(always)]
    fn splitter(&self, runtime: &mut Runtime) -> Outcome<Rc<Splitter>> {
        self.memo.get(self.source.text(runtime)?, runtime, |text, runtime| {
            let splitter = if self.is_regex && !text.is_empty() {
                runtime.regexes.get(text.clone()).map(Splitter::from_regex)
            } else {
                runtime.splitter_for(text.clone())
            };
            splitter.map(Rc::new).or_stop(runtime, self.position)
        })
    }
}

pub fn split(mut call: Arguments) -> Built<Node> {
    let (string, array) = (call.node(0)?, call.array(1)?);
    let separator = call.list.get(2).map(|argument| {
        let (source, is_regex) = match &argument.kind {
            ExpressionKind::Regex(text) => call.pattern(2).map(|_| (Node::constant(Text::new(text)), true))?,
            _ => (call.node(2)?, false),
        };
        Ok(Separator { source, is_regex, memo: Memo::default(), position: argument.position })
    });
    let separator = separator.transpose()?;
    Ok(Node::other(move |runtime| {
        let string = string.text(runtime)?;
        let own = separator.as_ref().map(|separator| separator.splitter(runtime)).transpose()?;
        let splitter = own.as_deref().unwrap_or(&runtime.settings.splitter);
        Ok(array.with(|array| {
            splitter.split_into(&string, &mut runtime.builtins.spans, array.refill());
            array.len()
        }))
    }))
}
