//! `split`

use std::rc::Rc;

use super::{Arguments, Built};
use crate::diagnostic::Position;
use crate::eval::state::{OrStop, Outcome, Runtime};
use crate::eval::tree::expression::Node;
use crate::eval::tree::memo::Memo;
use crate::record::Splitter;

/// The third argument.
struct Separator {
    source: Node,
    /// Written as `/re/`, even a blank or one character is a regular expression.
    is_regex: bool,
    /// For a string, and for a regular expression.
    memos: [Memo<Splitter>; 2],
    position: Position,
}

impl Separator {
    fn new(call: &mut Arguments, index: usize) -> Built<Self> {
        let regex_text = call.operands.regex_text(index);
        let is_regex = regex_text.is_some();
        let source = match regex_text {
            Some(text) => {
                // A fault in it is found before the program runs.
                call.pattern(index)?;
                Node::constant(text)
            }
            None => call.node(index)?,
        };
        Ok(Self { source, is_regex, memos: Default::default(), position: call.operands.position(index) })
    }

    #[inline]
    fn splitter(&self, runtime: &mut Runtime) -> Outcome<Rc<Splitter>> {
        let source = self.source.value(runtime)?;
        let is_regex = self.is_regex || source.is_regex();
        self.memos[usize::from(is_regex)].get(runtime.to_text(source), runtime, |text, runtime| {
            let splitter = if is_regex && !text.is_empty() {
                runtime.regex(text.clone()).map(Splitter::from_regex)
            } else {
                runtime.splitter_for(text.clone())
            };
            splitter.map(Rc::new).or_stop(runtime, self.position)
        })
    }
}

pub fn split(mut call: Arguments) -> Built<Node> {
    let (string, array) = (call.node(0)?, call.array(1)?);
    let separator = call.has(2).then(|| Separator::new(&mut call, 2)).transpose()?;
    Ok(Node::other(move |runtime| {
        let string = string.text(runtime)?;
        let own = separator.as_ref().map(|separator| separator.splitter(runtime)).transpose()?;
        let array = array.evaluate(runtime)?;
        let mut array = array.borrow_mut();
        let splitter = own.as_deref().unwrap_or(runtime.settings.splitter());
        splitter.split_into(&string, &mut runtime.scratch.spans, array.refill());
        Ok(array.len())
    }))
}
