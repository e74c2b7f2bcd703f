//! What is lowered otherwise for a worker, by the [`Plan`].

use std::cell::RefCell;
use std::rc::Rc;

use super::analysis::{Action, MinMaxSite, Plan, Site};
use super::lookup::Lookup;
use super::reduce::accumulator::Accumulator;
use super::reduce::statement::{self, Cell, Extreme};
use crate::diagnostic::Position;
use crate::eval::builtin::Built;
use crate::eval::lower::lowering::Lowering;
use crate::eval::tree::expression::Node;
use crate::eval::tree::statement::{Block, Statement};
use crate::syntax::ast::{Expression, ExpressionKind, Name};
use crate::value::FrozenReader;

#[derive(Clone, Copy)]
pub struct Rewrite<'a> {
    pub plan: &'a Plan<'a>,
    /// One for each of the plan's reductions.
    pub accumulators: &'a [Rc<RefCell<Accumulator>>],
    /// One for each of its tables. `None` where the worker gets a copy of its own.
    pub borrowers: &'a [Option<Rc<RefCell<FrozenReader>>>],
}

pub fn giving_up() -> Statement {
    Statement::other(|runtime| Err(statement::give_up(runtime)))
}

impl Lowering<'_> {
    /// Whether only the main thread may run the body at `position`, and this is not for it.
    pub fn is_excluded(&self, position: Position) -> bool {
        self.rewrite.is_some_and(|rewrite| rewrite.plan.excluded.contains(&position))
    }

    /// What stands for `table[subscripts]` or `subscripts in table`, if the table is lent.
    pub fn lookup(&mut self, table: &Name, subscripts: &[Expression]) -> Built<Option<Lookup>> {
        let Some(Rewrite { plan, borrowers, .. }) = self.rewrite else { return Ok(None) };
        let Some(index) = plan.tables.iter().position(|&name| name == table.text) else { return Ok(None) };
        let variable = self.variables.binding(table);
        let is_global = self.runtime.globals.find(&table.text).is_some_and(|global| Rc::ptr_eq(global, &variable));
        let Some(borrower) = borrowers[index].clone().filter(|_| is_global) else { return Ok(None) };
        let is_watched = plan.watched.contains(&&*table.text);
        Ok(Some(Lookup { table: borrower, subscript: self.subscript(subscripts)?, is_watched }))
    }

    /// What stands for the statement or the rule at `position`, if it is reduced.
    pub fn reduced(&mut self, position: Position) -> Built<Option<Statement>> {
        let Some(Rewrite { plan, accumulators, .. }) = self.rewrite else { return Ok(None) };
        let Some((reduction, site)) = plan.sites.get(&position) else { return Ok(None) };
        let subscript = site.subscripts().map(|subscripts| self.subscript(subscripts)).transpose()?;
        self.accumulator(site, Cell { accumulator: accumulators[*reduction].clone(), subscript }).map(Some)
    }

    fn accumulator(&mut self, site: &Site, cell: Cell) -> Built<Statement> {
        Ok(match site.action {
            Action::Add { amount, sign } => self.addition(site.target, amount, sign, cell)?,
            Action::Set(source) => {
                let source = self.expression(source)?;
                Statement::other(move |runtime| cell.set(&source, runtime))
            }
            Action::Touch => Statement::other(move |runtime| cell.touch(runtime)),
            Action::Extreme(ref site) => self.extreme(site, cell)?,
        })
    }

    fn addition(
        &mut self,
        target: &Expression,
        amount: Option<&Expression>,
        sign: f64,
        cell: Cell,
    ) -> Built<Statement> {
        let is_read_last = amount.is_some_and(|amount| self.is_read_last(target, amount));
        let is_constant_count = amount.is_none_or(is_whole_constant);
        let amount = self.optional(amount)?.unwrap_or_else(|| Node::constant(1.0));
        let is_count =
            is_constant_count || matches!(amount, Node::FieldCount | Node::Length(_) | Node::LengthOfVariable(_));
        let counter = cell.accumulator.borrow().counter();
        Ok(match counter.filter(|_| is_count && sign > 0.0 && cell.subscript.is_none()) {
            Some(counter) => Statement::Add(counter, amount),
            None => cell.addition(amount, sign, is_read_last),
        })
    }

    fn extreme(&mut self, site: &MinMaxSite, cell: Cell) -> Built<Statement> {
        let extreme = Extreme {
            cell,
            min_max: site.min_max,
            candidate: self.expression(site.candidate)?,
            stored: self.expression(site.stored)?,
            payloads: site.payloads.iter().map(|(_, value)| self.expression(value)).collect::<Built<_>>()?,
            values: RefCell::default(),
        };
        let mut statement = extreme.statement();
        if let Some(opening) = self.optional(site.opening)? {
            statement = self.peephole.choice(vec![(opening, Block(vec![giving_up()]))], Block(vec![statement]));
        }
        if !site.guards.is_empty() {
            let guard = Node::And(self.expressions(site.guards)?);
            statement = self.peephole.choice(vec![(guard, Block(vec![statement]))], Block::default());
        }
        Ok(statement)
    }
}

fn is_whole_constant(expression: &Expression) -> bool {
    matches!(expression.kind, ExpressionKind::Number(number @ 0.0..) if number.fract() == 0.0)
}
