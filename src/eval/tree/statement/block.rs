//! Statements and blocks. A block runs its statements in order, until one of them jumps.

use std::rc::Rc;
use std::slice::Iter;

use super::loops::Loop;
use super::print::Print;
use crate::dispatch::sparse;
use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::expression::assign::{Assignment, Update};
use crate::eval::tree::expression::{Node, Operation};
use crate::eval::tree::fast::counted_loop::CountedLoop;
use crate::eval::tree::fast::element::Indexed;
use crate::eval::tree::fast::print::{self, Parts};
use crate::value::Slot;

/// How a statement ended, if it did not [`Stop`](crate::eval::state::Stop).
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Normal,
    Break,
    Continue,
    /// The value waits in the state of the calls.
    Return,
    /// `next`, directly in a rule.
    Next,
}

/// The plain kinds are `Evaluate`, `If`, `Loop`, `Print`, `Return`, `Jump` and `Other`. Only `lower::optimize`
/// chooses the rest. The order is that in which `run` tells them apart most cheaply.
#[repr(u16)]
pub enum Statement {
    /// `x = y * z`: no value is made, and no target looked at.
    SetNumber(Rc<Slot>, Node) = sparse(0),
    /// `x++` and `x += y`
    Add(Rc<Slot>, Node) = sparse(1),
    /// `x = anything`
    Set(Rc<Slot>, Node) = sparse(2),
    If(Box<If>) = sparse(3),
    /// `a[i] = anything`
    SetIndexed(Box<(Indexed, Node)>) = sparse(4),
    Assign(Box<Assignment>) = sparse(5),
    Update(Box<Update>) = sparse(6),
    Print(Box<Print>) = sparse(7),
    Evaluate(Node) = sparse(8),
    /// `sub(…)`, `split(…)` and their like
    Perform(Box<Operation<f64>>) = sparse(9),
    Loop(Box<Loop>) = sparse(10),
    Return(Node) = sparse(11),
    Jump(Flow) = sparse(12),
    PrintLine(Box<Print>) = sparse(13),
    PrintParts(Box<Parts>) = sparse(14),
    /// Anything that does enough work for one indirect call not to matter.
    Other(Box<Operation<Flow>>) = sparse(15),
    CountedLoop(Box<CountedLoop>) = sparse(16),
}

impl Statement {
    pub fn other(operation: impl Fn(&mut Runtime) -> Outcome<Flow> + 'static) -> Self {
        Self::Other(Box::new(operation))
    }

    /// `rest` are the statements after it in its block.
    #[inline(always)]
    fn run<'a>(&'a self, rest: &mut Iter<'a, Self>, runtime: &mut Runtime) -> Outcome<Flow> {
        match self {
            Self::SetNumber(slot, source) => slot.set_number(source.number(runtime)?),
            Self::Add(slot, amount) => slot.add(amount.number(runtime)?),
            Self::Set(slot, source) => slot.set(source.value(runtime)?),
            Self::SetIndexed(assignment) => assignment.0.assign(&assignment.1, runtime)?,
            Self::Assign(assignment) => assignment.run(runtime)?,
            Self::Update(update) => drop(update.evaluate(runtime)?),
            Self::If(choice) => {
                let body = choice.choose(runtime)?;
                match &body.0[..] {
                    [] => {}
                    // A body that ends its block takes the block's place, which saves a call.
                    statements if rest.len() == 0 => *rest = statements.iter(),
                    [Self::Jump(flow)] => return Ok(*flow),
                    _ => return body.run(runtime),
                }
            }
            Self::Loop(repeated) => return repeated.run(runtime),
            Self::CountedLoop(repeated) => return repeated.run(runtime),
            Self::Print(print) => print.run(runtime)?,
            Self::PrintLine(plain) => print::print_line(plain, runtime)?,
            Self::PrintParts(parts) => parts.print(runtime)?,
            Self::Evaluate(expression) => drop(expression.value(runtime)?),
            Self::Perform(operation) => drop(operation(runtime)?),
            Self::Return(result) => {
                let result = result.value(runtime)?;
                runtime.calls.set_result(result);
                return Ok(Flow::Return);
            }
            Self::Jump(flow) => return Ok(*flow),
            Self::Other(operation) => return operation(runtime),
        }
        Ok(Flow::Normal)
    }
}

#[derive(Default)]
pub struct Block(pub Vec<Statement>);

impl Block {
    /// The first block is taken over and not copied, as it may be most of a large program.
    pub fn append(&mut self, other: Self) {
        if self.0.capacity() == 0 { *self = other } else { self.0.extend(other.0) }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    #[inline(never)]
    pub fn run(&self, runtime: &mut Runtime) -> Outcome<Flow> {
        self.run_inline(runtime)
    }

    /// For loops, which save a call on each round.
    #[inline(always)]
    pub fn run_inline(&self, runtime: &mut Runtime) -> Outcome<Flow> {
        let mut rest = self.0.iter();
        while let Some(statement) = rest.next() {
            let flow = statement.run(&mut rest, runtime)?;
            if flow != Flow::Normal {
                return Ok(flow);
            }
        }
        Ok(Flow::Normal)
    }
}

pub struct If {
    first: (Node, Block),
    /// Each `else if`.
    others: Box<[(Node, Block)]>,
    otherwise: Block,
}

impl If {
    /// Without branches it is just `otherwise`.
    pub fn statement(branches: Vec<(Node, Block)>, otherwise: Block) -> Statement {
        let mut branches = branches.into_iter();
        let first = branches.next().unwrap_or_else(|| (Node::nothing(), Block::default()));
        Statement::If(Box::new(Self { first, others: branches.collect(), otherwise }))
    }

    #[inline(always)]
    fn choose(&self, runtime: &mut Runtime) -> Outcome<&Block> {
        if self.first.0.truth(runtime)? {
            Ok(&self.first.1)
        } else if self.others.is_empty() {
            Ok(&self.otherwise)
        } else {
            self.choose_among_others(runtime)
        }
    }

    #[inline(never)]
    fn choose_among_others(&self, runtime: &mut Runtime) -> Outcome<&Block> {
        for (condition, body) in &self.others {
            if condition.truth(runtime)? {
                return Ok(body);
            }
        }
        Ok(&self.otherwise)
    }
}
