//! Lowering the rules for a worker, by the [`Plan`].
//!
//! It does not trust the plan to be whole. Lowering tells it of every global that a node gets at, and a statement
//! that gets at one against the plan, or does what no worker can, becomes a fallback. So a worker never sees its own
//! empty variable behind a frozen array, a reduction, or a global that the analysis has missed.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use super::analysis::{Action, MinMaxSite, Plan, Role, Site};
use super::lookup::Lookup;
use super::reduce::{Accumulator, Extreme, ReducedCell};
use super::support;
use crate::diagnostic::{Diagnostic, Position};
use crate::eval::builtin::Built;
use crate::eval::lower::{Access, Lowering, Rewriter, Unit};
use crate::eval::state::Reason;
use crate::eval::tree::expression::Node;
use crate::eval::tree::statement::{Block, Flow, If, Statement};
use crate::sort::set_of;
use crate::syntax::ast::{self, Expression, ExpressionKind, Item, Name, Part, Rule, StatementKind};
use crate::sys::budget::Budget;
use crate::value::FrozenReader;

pub struct Rewrite<'a> {
    unit: Unit<'a>,
    plan: &'a Plan<'a>,
    /// One for each of the plan's reductions.
    accumulators: &'a [Rc<RefCell<Accumulator>>],
    frozen_readers: &'a BTreeMap<&'a str, Rc<RefCell<FrozenReader>>>,
    budget: Arc<Budget>,
    /// The bodies of loops and functions, which look for an interruption each time that they start.
    repeated: BTreeSet<*const ast::Block>,
    /// The first rule is to look too, as a single record may take long.
    checks_each_record: Cell<bool>,
    /// The innermost statement or rule that is being lowered must become a fallback.
    is_poisoned: Cell<bool>,
}

fn fallback() -> Block {
    Block(vec![Statement::other(|runtime| Err(runtime.stop(Reason::Fallback)))])
}

impl<'a> Rewrite<'a> {
    pub fn new(
        unit: Unit<'a>,
        plan: &'a Plan<'a>,
        accumulators: &'a [Rc<RefCell<Accumulator>>],
        frozen_readers: &'a BTreeMap<&'a str, Rc<RefCell<FrozenReader>>>,
        budget: Arc<Budget>,
    ) -> Self {
        let mut repeated = set_of(unit.program.functions().map(|function| &raw const function.body));
        let mut may_take_long = false;
        for item in unit.program.items.iter().filter(|item| matches!(item, Item::Rule(_) | Item::Function(_))) {
            item.visit(|part| match part {
                Part::Statement(statement) => repeated.extend(loop_body(statement).map(std::ptr::from_ref)),
                Part::Expression(expression) => may_take_long |= !support::is_bounded(expression),
            });
        }
        let (checks_each_record, is_poisoned) = (may_take_long.into(), false.into());
        Self { unit, plan, accumulators, frozen_readers, budget, repeated, checks_each_record, is_poisoned }
    }

    /// Lowers a statement or a rule, and puts a fallback in its place if its own expressions call for that.
    fn guarded(&self, lower: impl FnOnce() -> Built<Block>) -> Built<Block> {
        let outer = self.is_poisoned.replace(false);
        let lowered = lower()?;
        Ok(if self.is_poisoned.replace(outer) { fallback() } else { lowered })
    }

    fn require(&self, support: Result<(), Diagnostic>) {
        self.is_poisoned.set(self.is_poisoned.get() || support.is_err());
    }

    fn with_interruption_check(&self, mut block: Block) -> Block {
        let budget = self.budget.clone();
        let check = Statement::other(move |runtime| match budget.is_interrupted() {
            true => Err(runtime.stop(Reason::Fallback)),
            false => Ok(Flow::Normal),
        });
        block.0.insert(0, check);
        block
    }
}

fn loop_body(statement: &ast::Statement) -> Option<&ast::Block> {
    match &statement.kind {
        StatementKind::While(_, body) | StatementKind::DoWhile(body, _) | StatementKind::ForIn { body, .. } => {
            Some(body)
        }
        StatementKind::For(header) => Some(&header.body),
        _ => None,
    }
}

impl Rewriter for Rewrite<'_> {
    fn keeps(&self, item: &Item) -> bool {
        matches!(item, Item::Rule(_))
    }

    fn rule(&self, rule: &Rule, lowering: &mut Lowering) -> Built<Block> {
        let lowered = self.guarded(|| {
            self.require(support::check_rule(rule));
            match self.site_at(rule.position).filter(|_| rule.pattern.is_some()) {
                Some((accumulator, site)) => self.reduction(accumulator, site, lowering),
                None => lowering.usual_rule(rule),
            }
        })?;
        Ok(if self.checks_each_record.replace(false) { self.with_interruption_check(lowered) } else { lowered })
    }

    fn block(&self, block: &ast::Block, lowering: &mut Lowering) -> Built<Block> {
        if self.plan.excluded.contains(&block.position) {
            return Ok(fallback());
        }
        let lowered = lowering.usual_block(block)?;
        Ok(if self.repeated.contains(&std::ptr::from_ref(block)) {
            self.with_interruption_check(lowered)
        } else {
            lowered
        })
    }

    fn statement(&self, statement: &ast::Statement, lowering: &mut Lowering) -> Built<Block> {
        self.guarded(|| {
            self.require(support::check_statement(statement, self.unit));
            match self.site_at(statement.position) {
                Some((accumulator, site)) => self.reduction(accumulator, site, lowering),
                None if matches!(statement.kind, StatementKind::NextFile) => Ok(fallback()),
                None => lowering.usual_statement(statement),
            }
        })
    }

    fn expression(&self, expression: &Expression, lowering: &mut Lowering) -> Built<Node> {
        match self.special_expression(expression, lowering)? {
            Some(node) => Ok(node),
            None => lowering.usual_expression(expression),
        }
    }

    fn note_global(&self, name: &str, access: Access) {
        let is_given = match self.plan.role(name) {
            // `NF` belongs to the record.
            _ if name == "NF" => true,
            Some(Role::Private) => true,
            Some(Role::ReadOnly { .. } | Role::RecordCount) => {
                access == Access::Read && !self.frozen_readers.contains_key(name)
            }
            Some(Role::Reduced) | None => false,
        };
        self.is_poisoned.set(self.is_poisoned.get() || !is_given);
    }
}

/// Frozen arrays.
impl Rewrite<'_> {
    /// It is a function of its own, to keep small the frame that every level of a program costs.
    #[inline(never)]
    fn special_expression(&self, expression: &Expression, lowering: &mut Lowering) -> Built<Option<Node>> {
        self.require(support::check_expression(expression, self.unit));
        for name in support::implied_targets(expression, self.unit) {
            self.note_global(name, Access::Write);
        }
        Ok(match &expression.kind {
            ExpressionKind::Element(element) if element.brackets.len() == 1 => {
                let lookup = self.lookup(&element.name, &element.brackets[0], lowering)?;
                lookup.map(|lookup| Node::other(move |runtime| lookup.value(runtime)))
            }
            ExpressionKind::In(subscripts, array) if array.brackets.is_empty() => {
                let lookup = self.lookup(&array.name, subscripts, lowering)?;
                lookup.map(|lookup| Node::other(move |runtime| lookup.exists(runtime)))
            }
            _ => None,
        })
    }

    /// What stands for `array[subscripts]` or `subscripts in array`, if the array is frozen.
    fn lookup(&self, array: &Name, subscripts: &[Expression], lowering: &mut Lowering) -> Built<Option<Lookup>> {
        let Some(reader) = self.frozen_readers.get(&*array.text).filter(|_| lowering.variables.is_global(array)) else {
            return Ok(None);
        };
        let is_watched = self.plan.role(&array.text).is_some_and(Role::is_watched);
        Ok(Some(Lookup { array: reader.clone(), subscript: lowering.subscript(subscripts)?, is_watched }))
    }
}

/// Reductions.
impl Rewrite<'_> {
    fn site_at(&self, position: Position) -> Option<(&Rc<RefCell<Accumulator>>, &Site<'_>)> {
        let (index, site) = self.plan.sites.get(&position)?;
        Some((&self.accumulators[*index], site))
    }

    fn reduction(&self, accumulator: &Rc<RefCell<Accumulator>>, site: &Site, lowering: &mut Lowering) -> Built<Block> {
        let subscript = site.subscripts().map(|subscripts| lowering.subscript(subscripts)).transpose()?;
        let cell = ReducedCell { accumulator: accumulator.clone(), subscript };
        let statement = match site.action {
            Action::Add { amount, sign } => addition(site.target, amount, sign, cell, lowering)?,
            Action::Set(source) => {
                let source = lowering.expression(source)?;
                Statement::other(move |runtime| cell.set(&source, runtime))
            }
            Action::Touch => Statement::other(move |runtime| cell.touch(runtime)),
            Action::Extreme(ref site) => extreme(site, cell, lowering)?,
        };
        Ok(Block(vec![statement]))
    }
}

fn addition(
    target: &Expression,
    amount: Option<&Expression>,
    sign: f64,
    cell: ReducedCell,
    lowering: &mut Lowering,
) -> Built<Statement> {
    let is_read_last = amount.is_some_and(|amount| lowering.is_read_last(target, amount));
    let is_count = amount.is_none_or(is_count) && sign > 0.0 && cell.subscript.is_none();
    let amount = lowering.optional(amount)?.unwrap_or_else(|| Node::constant(1.0));
    let counter = cell.accumulator.borrow().counter();
    Ok(match counter.filter(|_| is_count) {
        Some(counter) => Statement::Add(counter, amount),
        None => cell.addition(amount, sign, is_read_last),
    })
}

/// Whether it is always a whole number, and never negative.
fn is_count(amount: &Expression) -> bool {
    match &amount.kind {
        ExpressionKind::Number(number) => *number >= 0.0 && number.fract() == 0.0,
        ExpressionKind::Call(name, _) => name.text == "length",
        _ => false,
    }
}

fn extreme(site: &MinMaxSite, cell: ReducedCell, lowering: &mut Lowering) -> Built<Statement> {
    let extreme = Extreme {
        cell,
        min_max: site.min_max,
        candidate: lowering.expression(site.candidate)?,
        stored: lowering.expression(site.stored)?,
        payloads: site.payloads.iter().map(|(_, value)| lowering.expression(value)).collect::<Built<_>>()?,
        payload_values: RefCell::default(),
    };
    let mut statement = extreme.statement();
    if let Some(opening) = lowering.optional(site.opening)? {
        statement = If::statement(vec![(opening, fallback())], Block(vec![statement]));
    }
    if !site.guards.is_empty() {
        let guard = Node::And(lowering.expressions(site.guards)?);
        statement = If::statement(vec![(guard, Block(vec![statement]))], Block::default());
    }
    Ok(statement)
}
