//! A whole program: its functions, and its rules by the phase in which they run.

use std::cell::Cell;
use std::rc::Rc;

use super::header_plan;
use super::lowering::{Lowering, Rewriter, Scope};
use super::optimize::requirement;
use super::unit::Unit;
use crate::eval::builtin::{Built, Libraries};
use crate::eval::state::Runtime;
use crate::eval::tree::expression::logic;
use crate::eval::tree::statement::trace::Tracer;
use crate::eval::tree::statement::{Block, If};
use crate::record::Requirement;
use crate::syntax::ast::{Function, Item, Rule};

#[derive(Default)]
pub struct Rules {
    pub begin: Block,
    /// Each rule is an `if`.
    pub main: Block,
    pub end: Block,
    /// `None` if the program has neither `BEGINFILE` nor `ENDFILE`.
    pub files: Option<FileBlocks>,
    /// A program of nothing but `BEGIN` does not read its input.
    pub reads_input: bool,
    /// For a record that fails this requirement the rules do nothing but bookkeeping, unless a range is open.
    pub requirement: Option<Requirement>,
    /// `None` if there is no bookkeeping, and else the statements of it that must run for each such record.
    pub counters: Option<Block>,
    /// For each range, whether it is open.
    pub ranges: Vec<Rc<Cell<bool>>>,
}

#[derive(Default)]
pub struct FileBlocks {
    /// `None` if the program has no `BEGINFILE`, not even an empty one.
    pub begin: Option<Block>,
    pub end: Block,
}

/// Makes the tree that is run, whose variables live in `runtime`.
pub fn lower(
    unit: Unit,
    runtime: &mut Runtime,
    tracer: Option<Rc<dyn Tracer>>,
    rewriter: Option<&dyn Rewriter>,
) -> Built<Rules> {
    Libraries::check(&unit.program.loads, unit.mode)?;
    let mut lowering = Lowering::new(unit, runtime, tracer, rewriter.map(|rewriter| rewriter as _));
    lowering.runtime.headings.plan = header_plan::of(unit, lowering.runtime);
    // A function that nothing calls is lowered for its errors and warnings alone. A hook must see each part only once.
    let drops_uncalled = lowering.peephole.drops_uncalled() && rewriter.is_none() && lowering.tracer.is_none();
    let mut dropped = Vec::new();
    for function in unit.program.functions() {
        if drops_uncalled && !unit.symbols.functions[&function.name.text].is_called {
            lowering.function_body(function)?;
            dropped.push(function);
        } else {
            lowering.define(function)?;
        }
    }
    let mut rules = Rules::default();
    for item in unit.program.items.iter().filter(|item| rewriter.is_none_or(|rewriter| rewriter.keeps(item))) {
        lowering.scope = if matches!(item, Item::Rule(_)) { Scope::Rule } else { Scope::BeginOrEnd };
        rules.reads_input |= !matches!(item, Item::Begin(_) | Item::Function(_));
        match item {
            Item::Begin(block) => rules.begin.append(lowering.block(block)?),
            Item::End(block) => rules.end.append(lowering.block(block)?),
            Item::BeginFile(block) => {
                let files = rules.files.get_or_insert_default();
                files.begin.get_or_insert_default().append(lowering.block(block)?);
            }
            Item::EndFile(block) => rules.files.get_or_insert_default().end.append(lowering.block(block)?),
            Item::Rule(rule) => rules.main.append(lowering.rule(rule)?),
            Item::Function(_) => {}
        }
    }
    // A node that has kept the table of functions may call any of them, by a name that the program computes.
    if Rc::strong_count(&lowering.functions) > 1 {
        for function in dropped {
            lowering.define(function)?;
        }
    }
    // A tracer sees every rule tested, and `IGNORECASE` changes what a record must contain.
    if lowering.peephole.prefilters_records()
        && lowering.tracer.is_none()
        && !lowering.may_ignore_case
        && let Some(summary) = requirement::of_rules(unit, lowering.runtime)
    {
        rules.requirement = Some(summary.requirement);
        lowering.scope = Scope::Rule;
        rules.counters = summary.counters.map(|counters| lowering.statements(counters)).transpose()?;
    }
    rules.ranges = lowering.ranges;
    Ok(rules)
}

impl Lowering<'_> {
    fn function_body(&mut self, function: &Function) -> Built<Block> {
        self.scope = Scope::Function;
        self.block(&function.body)
    }

    fn define(&mut self, function: &Function) -> Built<()> {
        let statements = self.function_body(function)?;
        self.functions.0[&function.name.text].body.get_or_init(|| self.peephole.body(statements));
        Ok(())
    }

    fn rule(&mut self, rule: &Rule) -> Built<Block> {
        match self.rewriter {
            Some(rewriter) => rewriter.rule(rule, self),
            None => self.usual_rule(rule),
        }
    }

    pub fn usual_rule(&mut self, rule: &Rule) -> Built<Block> {
        let pattern = self.optional(rule.pattern)?;
        let last = self.optional(rule.last)?;
        let action = match &rule.action {
            Some(action) => self.block(action)?,
            None => Block(vec![self.print_record(rule.position)?]),
        };
        let condition = match (pattern, last) {
            (None, _) => return Ok(action),
            (Some(first), Some(last)) => {
                let is_open = Rc::new(Cell::new(false));
                self.ranges.push(is_open.clone());
                logic::range(first, last, is_open)
            }
            (Some(_), None) if self.peephole.always_holds(rule.pattern) => {
                return Ok(self.traced(action, rule.position));
            }
            (Some(pattern), None) => pattern,
        };
        let choice = If::statement(vec![(condition, action)], Block::default());
        Ok(self.traced(Block(vec![choice]), rule.position))
    }
}
