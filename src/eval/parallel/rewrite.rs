//! What is lowered otherwise for a worker, by the [`Plan`].

use std::cell::RefCell;
use std::rc::Rc;

use super::analysis::{Action, MinMaxSite, Plan, Site};
use super::lookup::Lookup;
use super::reduce::accumulator::Accumulator;
use super::reduce::statement::{self, Cell, Extreme};
use crate::eval::builtin::Built;
use crate::eval::lower::{Lowering, Rewriter};
use crate::eval::tree::expression::Node;
use crate::eval::tree::statement::{Block, Statement};
use crate::syntax::ast::{self, Expression, ExpressionKind, Item, Name, Rule, StatementKind};
use crate::value::FrozenReader;

#[derive(Clone, Copy)]
pub struct Rewrite<'a> {
    pub plan: &'a Plan<'a>,
    /// One for each of the plan's reductions.
    pub accumulators: &'a [Rc<RefCell<Accumulator>>],
    /// One for each of its tables. `None` where the worker gets a copy of its own.
    pub borrowers: &'a [Option<Rc<RefCell<FrozenReader>>>],
}

fn giving_up() -> Statement {
    Statement::other(|runtime| Err(statement::give_up(runtime)))
}

impl Rewriter for Rewrite<'_> {
    fn keeps(&self, item: &Item) -> bool {
        matches!(item, Item::Rule(_))
    }

    fn rule(&self, rule: &Rule, lowering: &mut Lowering) -> Built<Block> {
        match self.plan.sites.get(&rule.position).filter(|_| rule.pattern.is_some()) {
            Some((reduction, site)) => self.reduction(*reduction, site, lowering),
            None => lowering.usual_rule(rule),
        }
    }

    fn block(&self, block: &ast::Block, lowering: &mut Lowering) -> Built<Block> {
        if self.plan.excluded.contains(&block.position) {
            Ok(Block(vec![giving_up()]))
        } else {
            lowering.usual_block(block)
        }
    }

    fn statement(&self, statement: &ast::Statement, lowering: &mut Lowering) -> Built<Block> {
        match self.plan.sites.get(&statement.position) {
            Some((reduction, site)) => self.reduction(*reduction, site, lowering),
            None if matches!(statement.kind, StatementKind::NextFile) => Ok(Block(vec![giving_up()])),
            None => lowering.usual_statement(statement),
        }
    }

    fn expression(&self, expression: &Expression, lowering: &mut Lowering) -> Built<Node> {
        match &expression.kind {
            ExpressionKind::Element(element) => {
                if let Some(lookup) = self.lookup(&element.name, &element.brackets[0], lowering)? {
                    return Ok(Node::other(move |runtime| lookup.value(runtime)));
                }
            }
            ExpressionKind::In(subscripts, array) => {
                if let Some(lookup) = self.lookup(&array.name, subscripts, lowering)? {
                    return Ok(Node::other(move |runtime| lookup.exists(runtime)));
                }
            }
            _ => {}
        }
        lowering.usual_expression(expression)
    }
}

impl Rewrite<'_> {
    /// What stands for `table[subscripts]` or `subscripts in table`, if the table is frozen.
    fn lookup(&self, table: &Name, subscripts: &[Expression], lowering: &mut Lowering) -> Built<Option<Lookup>> {
        let Some(index) = self.plan.tables.iter().position(|&name| name == table.text) else { return Ok(None) };
        let Some(reader) = self.borrowers[index].clone().filter(|_| lowering.variables.is_global(table)) else {
            return Ok(None);
        };
        let is_watched = self.plan.watched.contains(&&*table.text);
        Ok(Some(Lookup { table: reader, subscript: lowering.subscript(subscripts)?, is_watched }))
    }

    fn reduction(&self, reduction: usize, site: &Site, lowering: &mut Lowering) -> Built<Block> {
        let subscript = site.subscripts().map(|subscripts| lowering.subscript(subscripts)).transpose()?;
        let cell = Cell { accumulator: self.accumulators[reduction].clone(), subscript };
        Ok(Block(vec![lowering.accumulator(site, cell)?]))
    }
}

impl Lowering<'_> {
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
