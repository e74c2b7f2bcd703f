//! The arguments of one call, for a built-in to make its node from.

use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Position};
use crate::dialect::Dialect;
use crate::eval::state::Mode;
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::assign::Target;
use crate::eval::tree::expression::call::Functions;
use crate::eval::tree::expression::nested::ArrayOperand;
use crate::eval::tree::expression::passing::Argument;
use crate::eval::tree::expression::pattern::Pattern;
use crate::eval::tree::fast::search::Search;
use crate::value::Text;

/// A part of the tree, or why the program is refused before it runs.
pub type Built<T> = Result<T, Diagnostic>;

/// How an argument is written, for the few built-ins to which that matters.
#[derive(PartialEq, Eq)]
pub enum Form {
    Constant,
    Field,
    /// A variable of which the program may ask whether it is still untyped.
    Inspected,
    Other,
}

/// The fast paths that `lower::optimize` has chosen for one call. The default is to take none.
#[derive(Clone, Copy, Default)]
pub struct FastPaths {
    /// `sub`, `gsub` and `gensub` may use [`replace`](crate::eval::tree::fast::replace).
    pub replaces: bool,
    /// How `index` searches.
    pub search: Option<Search>,
}

/// Gives each argument in the form that the built-in asks for, which must agree with the roles in its row.
pub trait Operands {
    fn count(&self) -> usize;

    fn position(&self, index: usize) -> Position;

    fn form(&self, index: usize) -> Form;

    fn node(&mut self, index: usize) -> Built<Node>;

    fn pattern(&mut self, index: usize) -> Built<Pattern>;

    fn target(&mut self, index: usize) -> Built<Target>;

    /// `None` if the argument is something else.
    fn array(&mut self, index: usize) -> Built<Option<ArrayOperand>>;

    /// For an argument that may be a scalar or an array.
    fn anything(&mut self, index: usize) -> Built<Argument>;

    /// The text between the slashes, if the argument is written as `/re/`.
    fn regex_text(&self, index: usize) -> Option<Text>;
}

/// Arguments count from 0. The table has made sure that the required ones are there.
pub struct Arguments<'a> {
    pub operands: &'a mut dyn Operands,
    pub name: &'static str,
    pub position: Position,
    pub mode: Mode,
    pub fast_paths: FastPaths,
    pub functions: &'a Rc<Functions>,
}

impl Arguments<'_> {
    pub(super) fn dialect(&self) -> Dialect {
        self.mode.dialect
    }

    pub fn has(&self, index: usize) -> bool {
        index < self.operands.count()
    }

    pub fn node(&mut self, index: usize) -> Built<Node> {
        self.operands.node(index)
    }

    pub(super) fn nodes(&mut self) -> Built<Vec<Node>> {
        (0..self.operands.count()).map(|index| self.node(index)).collect()
    }

    pub fn optional(&mut self, index: usize) -> Built<Option<Node>> {
        self.has(index).then(|| self.node(index)).transpose()
    }

    /// The argument, or `$0` if it is missing.
    pub fn or_record(&mut self, index: usize) -> Built<Node> {
        Ok(self.optional(index)?.unwrap_or(Node::Line))
    }

    pub(super) fn pattern(&mut self, index: usize) -> Built<Pattern> {
        self.operands.pattern(index)
    }

    pub fn array(&mut self, index: usize) -> Built<ArrayOperand> {
        self.operands.array(index)?.ok_or_else(|| {
            let message = format!("syntax error: argument {} of {} must be the name of an array", index + 1, self.name);
            Diagnostic::new(message).at(self.operands.position(index))
        })
    }

    pub(super) fn optional_array(&mut self, index: usize) -> Built<Option<ArrayOperand>> {
        self.has(index).then(|| self.array(index)).transpose()
    }

    /// For a function of two that has fewer: a warning, and the `result` that OpenBSD's awk gives.
    pub(super) fn lacking_second(&mut self, result: f64) -> Built<Node> {
        let warning = format!("{} requires two arguments; returning {result}", self.name);
        Ok(Node::constant(result).with_surplus(self.nodes()?, self.position, warning))
    }
}

/// Under `--sandbox`, what stands in for the name of a command or a file: an error when it is reached.
pub fn refusal_in_sandbox(mode: Mode, action: &'static str, position: Position) -> Option<Node> {
    let refusal = move || Diagnostic::new(format!("{action} is not allowed in sandbox mode")).at(position);
    mode.is_sandboxed.then(|| Node::other(move |runtime| Err::<f64, _>(runtime.fail_with(refusal()))))
}

/// Under `-safe`, refuses the program before any of it runs.
pub fn refuse_if_safe(mode: Mode, action: &str, position: Position) -> Built<()> {
    if mode.is_safe {
        return Err(Diagnostic::new(format!("{action} is unsafe, and -safe is in effect")).at(position));
    }
    Ok(())
}
