//! Regular expressions as operands, and the operators `~` and `!~`.
//!
//! Where a regular expression is wanted, any other operand becomes a string, and that is compiled.

use std::rc::Rc;

use super::Node;
use crate::diagnostic::Position;
use crate::eval::state::{OrStop, Outcome, Runtime};
use crate::eval::tree::memo::Memo;
use crate::regex::Regex;
use crate::value::Text;

pub enum Pattern {
    Fixed(Rc<Regex>),
    Computed { source: Node, memo: Memo<Regex>, position: Position },
}

impl Pattern {
    /// As `regex`, without counting a reference to a fixed one. `computed` keeps a computed one alive.
    #[inline(always)]
    pub fn borrowed<'a>(&'a self, computed: &'a mut Option<Rc<Regex>>, runtime: &mut Runtime) -> Outcome<&'a Regex> {
        match self {
            Self::Fixed(regex) => Ok(regex),
            Self::Computed { source, memo, position } => {
                Ok(computed.insert(compute(source, memo, *position, runtime)?))
            }
        }
    }

    #[inline]
    pub fn regex(&self, runtime: &mut Runtime) -> Outcome<Rc<Regex>> {
        match self {
            Self::Fixed(regex) => Ok(regex.clone()),
            Self::Computed { source, memo, position } => compute(source, memo, *position, runtime),
        }
    }
}

#[inline(never)]
fn compute(source: &Node, memo: &Memo<Regex>, position: Position, runtime: &mut Runtime) -> Outcome<Rc<Regex>> {
    source.compiled(memo, runtime, |text, runtime| runtime.regex(text.clone()).or_stop(runtime, position))
}

pub struct Match {
    pub subject: Node,
    pub pattern: Pattern,
    pub is_negated: bool,
}

impl Match {
    #[inline(never)]
    pub fn holds(&self, runtime: &mut Runtime) -> Outcome<bool> {
        let subject = self.subject.operand_text(runtime)?;
        match &self.pattern {
            Pattern::Fixed(regex) => Ok(regex.is_match_in(&subject) != self.is_negated),
            Pattern::Computed { .. } => self.holds_for_computed(subject, runtime),
        }
    }

    #[inline(never)]
    fn holds_for_computed(&self, subject: Text, runtime: &mut Runtime) -> Outcome<bool> {
        Ok(self.pattern.regex(runtime)?.is_match_in(&subject) != self.is_negated)
    }
}
