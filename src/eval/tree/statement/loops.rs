//! `while`, `do`, `for` and `for (k in a)`.

use crate::eval::lower::expression::{Builder, Built};
use crate::eval::state::runtime::{Outcome, Runtime};
use crate::eval::tree::expression::node::Node;
use crate::eval::tree::statement::block::{Block, Flow, Statement};
use crate::syntax::ast::{self, Expression, Name};

pub struct Loop {
    condition: Node,
    /// False for `do`.
    is_tested_first: bool,
    body: Block,
    step: Block,
}

impl Loop {
    #[inline(never)]
    pub fn run(&self, runtime: &mut Runtime) -> Outcome<Flow> {
        if self.is_tested_first && !self.condition.truth(runtime)? {
            return Ok(Flow::Normal);
        }
        loop {
            if let Some(flow) = leaves_loop(self.body.run_inline(runtime)?) {
                return Ok(flow);
            }
            match &self.step.0[..] {
                [Statement::Add(counter, Node::Variable(amount))] => counter.add(amount.to_number()),
                [] => {}
                _ => drop(self.step.run(runtime)?),
            }
            if !self.condition.truth(runtime)? {
                return Ok(Flow::Normal);
            }
        }
    }
}

/// How the loop ends, if a body that ended with `flow` ends it.
#[inline(always)]
fn leaves_loop(flow: Flow) -> Option<Flow> {
    match flow {
        Flow::Normal | Flow::Continue => None,
        Flow::Break => Some(Flow::Normal),
        Flow::Return | Flow::Next => Some(flow),
    }
}

impl Builder<'_> {
    pub fn loop_statement(
        &mut self,
        condition: Option<&Expression>,
        step: Option<&ast::Statement>,
        body: &ast::Block,
        is_tested_first: bool,
    ) -> Built<Statement> {
        let condition = self.optional(condition)?.unwrap_or_else(|| Node::And(Box::default()));
        let (step, body) = (self.statements(step)?, self.block(body)?);
        Ok(Statement::Loop(Box::new(Loop { condition, is_tested_first, body, step })))
    }

    pub fn for_in(&mut self, variable: &Expression, array: &Name, body: &ast::Block) -> Built<Statement> {
        let (target, slot, body) = (self.target(variable)?, self.array(array)?, self.block(body)?);
        Ok(Statement::other(move |runtime| {
            let Some(array) = slot.get() else { return Ok(Flow::Normal) };
            let mut tour = array.borrow_mut().begin_tour();
            let mut visit_all = || {
                loop {
                    let Some(key) = array.borrow().continue_tour(&mut tour) else { return Ok(Flow::Normal) };
                    target.set(key.to_text().into(), runtime)?;
                    if let Some(flow) = leaves_loop(body.run(runtime)?) {
                        return Ok(flow);
                    }
                }
            };
            let flow = visit_all();
            array.borrow_mut().end_tour(tour);
            flow
        }))
    }
}
