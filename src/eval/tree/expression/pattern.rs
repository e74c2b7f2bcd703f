//! Regular expressions as operands, and the operators `~` and `!~`.

use std::rc::Rc;

use crate::diagnostic::Position;
use crate::eval::lower::expression::{Builder, Built};
use crate::eval::state::runtime::{OrStop, Outcome, Runtime};
use crate::eval::tree::expression::node::Node;
use crate::eval::tree::memo::Memo;
use crate::regex::Regex;
use crate::syntax::ast::{Expression, ExpressionKind};
use crate::value::Text;

pub enum Pattern {
    Fixed(Rc<Regex>),
    Computed { source: Node, memo: Memo<Regex>, position: Position },
}

impl Pattern {
    #[inline(always)]
    pub fn regex(&self, runtime: &mut Runtime) -> Outcome<Rc<Regex>> {
        match self {
            Self::Fixed(regex) => Ok(regex.clone()),
            Self::Computed { source, memo, position } => compute(source, memo, *position, runtime),
        }
    }
}

#[inline(never)]
fn compute(source: &Node, memo: &Memo<Regex>, position: Position, runtime: &mut Runtime) -> Outcome<Rc<Regex>> {
    memo.get(source.text(runtime)?, runtime, |text, runtime| {
        runtime.regexes.get(text.clone()).or_stop(runtime, position)
    })
}

pub struct Match {
    subject: Node,
    pattern: Pattern,
    is_negated: bool,
}

impl Match {
    #[inline(never)]
    pub fn holds(&self, runtime: &mut Runtime) -> Outcome<bool> {
        let is_match = match (&self.subject, &self.pattern) {
            (Node::Line, Pattern::Fixed(regex)) => regex.is_match(runtime.line().bytes()),
            (subject, pattern) => {
                let subject = subject.text(runtime)?;
                pattern.regex(runtime)?.is_match(subject.bytes())
            }
        };
        Ok(is_match != self.is_negated)
    }
}

impl Builder<'_> {
    /// Here `/re/` is the expression itself. Anything else is a string to be read as one.
    pub fn pattern(&mut self, pattern: &Expression) -> Built<Pattern> {
        let position = pattern.position;
        let source = match &pattern.kind {
            ExpressionKind::Regex(text) => {
                let regex = self.runtime.regexes.get(Text::new(text)).map_err(|error| error.at(position))?;
                if !self.may_ignore_case {
                    return Ok(Pattern::Fixed(regex));
                }
                Node::constant(Text::new(text))
            }
            _ => self.expression(pattern)?,
        };
        Ok(Pattern::Computed { source, memo: Memo::default(), position })
    }

    /// Without a subject, it is `$0`.
    pub fn matching(&mut self, subject: Option<&Expression>, pattern: &Expression, is_negated: bool) -> Built<Node> {
        let subject = self.optional(subject)?.unwrap_or(Node::Line);
        Ok(Node::Match(Box::new(Match { subject, pattern: self.pattern(pattern)?, is_negated })))
    }
}
