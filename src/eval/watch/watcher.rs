//! What is put around each node of a program that is watched.

use std::cell::RefCell;
use std::rc::Rc;

use super::checks::{Checker, Checks};
use super::stores::{StoreTracer, Stores};
use crate::diagnostic::Position;
use crate::eval::builtin::{Builder, Built};
use crate::eval::lower::{Lowering, Rewriter, Unit};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::compare::Comparison;
use crate::eval::tree::statement::{Block, Statement};
use crate::syntax::ast::{self, Expression, Relation, StatementKind};

/// What the tools want to see of a run. By default that is nothing.
#[derive(Default)]
pub struct Watch {
    pub checks: Option<Checks>,
    pub stores: Option<Rc<dyn StoreTracer>>,
}

impl Watch {
    /// `None` if there is nothing to watch. The nodes that are watched are those of `inner`, or else the usual ones.
    pub(in crate::eval) fn into_rewriter(
        self,
        unit: Unit,
        inner: Option<&'static dyn Rewriter>,
    ) -> Option<Box<dyn Rewriter>> {
        if self.checks.is_none() && self.stores.is_none() {
            return None;
        }
        let checker = self.checks.map(|checks| Checker::new(checks, unit));
        Some(Box::new(Watcher {
            inner: inner.unwrap_or(&Usual),
            checker,
            stores: self.stores.map(Stores::new),
            prologue: RefCell::new(None),
        }))
    }
}

struct Usual;

impl Rewriter for Usual {}

struct Watcher {
    inner: &'static dyn Rewriter,
    checker: Option<Checker>,
    stores: Option<Stores>,
    /// What the body at this position is to start with, which is the next block to be lowered.
    prologue: RefCell<Option<(Position, Statement)>>,
}

/// The work is done out of line, to keep small the frames that every level of a program costs.
impl Rewriter for Watcher {
    fn expression(&self, expression: &Expression, lowering: &mut Lowering) -> Built<Node> {
        self.prepare(expression, lowering);
        let node = self.inner.expression(expression, lowering)?;
        self.wrap(expression, node, lowering)
    }

    fn statement(&self, statement: &ast::Statement, lowering: &mut Lowering) -> Built<Block> {
        if let (Some(stores), StatementKind::ForIn { variable, body, .. }) = (&self.stores, &statement.kind) {
            self.prologue.replace(Some((body.position, stores.loop_variable(variable, lowering))));
        }
        self.inner.statement(statement, lowering)
    }

    fn block(&self, block: &ast::Block, lowering: &mut Lowering) -> Built<Block> {
        let prologue = self.prologue.borrow_mut().take_if(|(position, _)| *position == block.position);
        let mut built = self.inner.block(block, lowering)?;
        if let Some((_, statement)) = prologue {
            built.0.insert(0, statement);
        }
        Ok(built)
    }

    fn comparison(&self, plain: Comparison, relation: Relation, right: &Expression, lowering: &mut Lowering) -> Node {
        self.inner.comparison(plain, relation, right, lowering)
    }

    fn builder(&self) -> Builder {
        self.inner.builder()
    }
}

impl Watcher {
    #[inline(never)]
    fn prepare(&self, expression: &Expression, lowering: &mut Lowering) {
        if let Some(checker) = &self.checker {
            checker.prepare(expression);
        }
        if let Some(stores) = &self.stores {
            stores.prepare(expression, lowering);
        }
    }

    #[inline(never)]
    fn wrap(&self, expression: &Expression, mut node: Node, lowering: &mut Lowering) -> Built<Node> {
        if let Some(checker) = &self.checker {
            node = checker.wrap(expression, node, lowering)?;
        }
        if let Some(stores) = &self.stores {
            node = stores.wrap(expression, node, lowering);
        }
        Ok(node)
    }
}
