//! A run from end to end: `BEGIN`, the rules for each record, and `END`.

use std::cell::Cell;

use crate::diagnostic::Diagnostic;
use crate::eval::lower::expression::{Builder, Built};
use crate::eval::state::runtime::{Outcome, Reason, Runtime};
use crate::eval::tree::expression::node::Node;
use crate::eval::tree::statement::block::{Block, If, Statement};
use crate::syntax::ast::{Item, Rule};

#[derive(Default)]
pub struct Rules {
    begin: Block,
    /// Each rule is an `if`.
    main: Block,
    end: Block,
    /// A program of nothing but `BEGIN` does not read its input.
    reads_input: bool,
}

impl Rules {
    pub fn run(&self, runtime: &mut Runtime) -> Result<(), Diagnostic> {
        if goes_on(self.begin.run(runtime), runtime)? && self.reads_input {
            let outcome = self.run_for_records(runtime);
            goes_on(outcome, runtime).map_err(|error| runtime.with_place_in_input(error))?;
        }
        goes_on(self.end.run(runtime), runtime).map(drop)
    }

    #[inline(never)]
    fn run_for_records(&self, runtime: &mut Runtime) -> Outcome<()> {
        while let Some(line) = runtime.next_record()? {
            runtime.record.set_line(line);
            if self.main.is_empty() {
                runtime.skip_records();
            } else if let Err(stop) = self.main.run_inline(runtime) {
                match runtime.reason(&stop) {
                    Reason::Next(_) => {}
                    Reason::NextFile(_) => runtime.input.close_file(),
                    Reason::Exit | Reason::Error(_) => return Err(stop),
                }
            }
        }
        Ok(())
    }
}

/// Whether a phase ended by itself, and not by `exit`.
fn goes_on<T>(outcome: Outcome<T>, runtime: &mut Runtime) -> Result<bool, Diagnostic> {
    match outcome {
        Ok(_) => Ok(true),
        Err(stop) if matches!(runtime.reason(&stop), Reason::Exit) => Ok(false),
        Err(stop) => Err(runtime.take_error(stop)),
    }
}

impl Builder<'_> {
    pub fn rules(mut self) -> Built<Rules> {
        let mut rules = Rules::default();
        for item in &self.unit.program.items {
            self.is_in_rule = matches!(item, Item::Rule(_));
            rules.reads_input |= matches!(item, Item::Rule(_) | Item::End(_));
            match item {
                Item::Begin(block) => rules.begin.0.append(&mut self.block(block)?.0),
                Item::End(block) => rules.end.0.append(&mut self.block(block)?.0),
                Item::Rule(rule) => rules.main.0.append(&mut self.rule(rule)?.0),
                Item::Function(_) => {}
            }
        }
        Ok(rules)
    }

    fn rule(&mut self, rule: &Rule) -> Built<Block> {
        let (pattern, last) = (self.optional(rule.pattern.as_ref())?, self.optional(rule.last.as_ref())?);
        let action = match &rule.action {
            Some(action) => self.block(action)?,
            None => Block(vec![self.print_record(rule.position)]),
        };
        let condition = match (pattern, last) {
            (None, _) => return Ok(action),
            (Some(first), Some(last)) => range(first, last),
            (Some(pattern), None) => pattern,
        };
        let choice = If { branches: Box::new([(condition, action)]), otherwise: Block::default() };
        Ok(self.traced(Block(vec![Statement::If(Box::new(choice))]), rule.position))
    }
}

/// `first, last`. One record can both start and end the range.
fn range(first: Node, last: Node) -> Node {
    let is_open = Cell::new(false);
    Node::other(move |runtime| {
        if !is_open.get() && !first.truth(runtime)? {
            return Ok(false);
        }
        is_open.set(!last.truth(runtime)?);
        Ok(true)
    })
}
