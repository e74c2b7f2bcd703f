//! The hook through which a feature has parts of a program lowered in its own way.

use super::Lowering;
use crate::eval::builtin::Built;
use crate::eval::tree::expression::Node;
use crate::eval::tree::statement::Block;
use crate::syntax::ast::{self, Expression, Item, Rule};

/// What the code being lowered does with a variable that it names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Read,
    /// It assigns to it or to an element, deletes from it, or has a built-in fill it.
    Write,
}

/// Lowering hands each piece of syntax to its rewriter, which may hand it back, as the provided methods do.
pub trait Rewriter {
    /// Whether an item is wanted in the tree at all. Functions always are.
    fn keeps(&self, _item: &Item) -> bool {
        true
    }

    fn rule(&self, rule: &Rule, lowering: &mut Lowering) -> Built<Block> {
        lowering.usual_rule(rule)
    }

    fn block(&self, block: &ast::Block, lowering: &mut Lowering) -> Built<Block> {
        lowering.usual_block(block)
    }

    fn statement(&self, statement: &ast::Statement, lowering: &mut Lowering) -> Built<Block> {
        lowering.usual_statement(statement)
    }

    fn expression(&self, expression: &Expression, lowering: &mut Lowering) -> Built<Node> {
        lowering.usual_expression(expression)
    }

    /// Is told whenever a node gets at a global variable.
    fn note_global(&self, _name: &str, _access: Access) {}
}
