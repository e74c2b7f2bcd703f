//! Statements and blocks.

use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Position};
use crate::dispatch::sparse;
use crate::eval::lower::expression::{Builder, Built};
use crate::eval::state::runtime::{OrStop, Outcome, Reason, Runtime};
use crate::eval::tree::expression::arithmetic::Operator;
use crate::eval::tree::expression::assign::{Assignment, Target, Update};
use crate::eval::tree::expression::node::Node;
use crate::eval::tree::statement::loops::Loop;
use crate::eval::tree::statement::print::Print;
use crate::syntax::ast::{self, Expression, Name, StatementKind};
use crate::value::Slot;

/// How a statement ended, if it did not [`Stop`](crate::eval::state::runtime::Stop).
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Normal,
    Break,
    Continue,
    /// The value waits in [`Calls`](crate::eval::tree::expression::call::Calls).
    Return,
    /// `next`, directly in a rule.
    Next,
}

/// Watches a run for `--profile`. Without one, no node is built to tell it anything.
pub trait Tracer {
    /// The rule, block or statement at `position` starts to run.
    fn enter(&self, position: Position);

    /// What was entered last has ended.
    fn leave(&self);

    /// Called often, and when a signal has interrupted a read.
    fn attend_to_signals(&self) -> Result<(), Diagnostic>;
}

type Operation = dyn Fn(&mut Runtime) -> Outcome<Flow>;

#[repr(u16)]
pub enum Statement {
    /// `x = y * z`: no value is made, and no target looked at.
    SetNumber(Rc<Slot>, Node) = sparse(0),
    /// `x++` and `x += y`
    Add(Rc<Slot>, Node) = sparse(1),
    /// `x = anything`
    Set(Rc<Slot>, Node) = sparse(2),
    If(Box<If>) = sparse(3),
    Assign(Box<Assignment>) = sparse(4),
    Update(Box<Update>) = sparse(5),
    Print(Box<Print>) = sparse(6),
    Evaluate(Node) = sparse(7),
    Loop(Box<Loop>) = sparse(8),
    Return(Node) = sparse(9),
    Jump(Flow) = sparse(10),
    /// Anything that does enough work for one indirect call not to matter.
    Other(Box<Operation>) = sparse(11),
}

impl Statement {
    pub fn other(operation: impl Fn(&mut Runtime) -> Outcome<Flow> + 'static) -> Self {
        Self::Other(Box::new(operation))
    }

    #[inline(always)]
    pub fn run(&self, runtime: &mut Runtime) -> Outcome<Flow> {
        match self {
            Self::SetNumber(slot, source) => slot.set_number(source.number(runtime)?),
            Self::Add(slot, amount) => slot.add(amount.number(runtime)?),
            Self::Set(slot, source) => slot.set(source.value(runtime)?),
            Self::Assign(assignment) => assignment.run(runtime)?,
            Self::Update(update) => drop(update.evaluate(runtime)?),
            Self::If(choice) => {
                let body = choice.choose(runtime)?;
                match &body.0[..] {
                    [] => {}
                    [Self::Jump(flow)] => return Ok(*flow),
                    _ => return body.run(runtime),
                }
            }
            Self::Loop(repeated) => return repeated.run(runtime),
            Self::Print(print) => print.run(runtime)?,
            Self::Evaluate(expression) => drop(expression.value(runtime)?),
            Self::Return(result) => {
                runtime.calls.returned = result.value(runtime)?;
                return Ok(Flow::Return);
            }
            Self::Jump(flow) => return Ok(*flow),
            Self::Other(operation) => return operation(runtime),
        }
        Ok(Flow::Normal)
    }

    /// An expression evaluated for its effect.
    fn effect(expression: Node) -> Self {
        match expression {
            Node::Assignment(assignment) => match *assignment {
                Assignment { target: Target::Variable(slot), source } if source.is_numeric() => {
                    Self::SetNumber(slot, source)
                }
                Assignment { target: Target::Variable(slot), source } => Self::Set(slot, source),
                assignment => Self::Assign(Box::new(assignment)),
            },
            Node::Update(update) => match *update {
                Update { target: Target::Variable(slot), operator: Operator::Add, operand, .. } => {
                    Self::Add(slot, operand)
                }
                update => Self::Update(Box::new(update)),
            },
            _ => Self::Evaluate(expression),
        }
    }
}

#[derive(Default)]
pub struct Block(pub Vec<Statement>);

impl Block {
    #[inline(always)]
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
        for statement in &self.0 {
            let flow = statement.run(runtime)?;
            if flow != Flow::Normal {
                return Ok(flow);
            }
        }
        Ok(Flow::Normal)
    }
}

pub struct If {
    pub branches: Box<[(Node, Block)]>,
    pub otherwise: Block,
}

impl If {
    #[inline(always)]
    fn choose(&self, runtime: &mut Runtime) -> Outcome<&Block> {
        for (condition, body) in &self.branches {
            if condition.truth(runtime)? {
                return Ok(body);
            }
        }
        Ok(&self.otherwise)
    }
}

impl Builder<'_> {
    pub fn block(&mut self, block: &ast::Block) -> Built<Block> {
        let built = self.statements(&block.statements)?;
        // A body without braces starts where its one statement does, which is traced already.
        let is_bare = block.statements.first().is_some_and(|first| first.position == block.position);
        Ok(if is_bare { built } else { self.traced(built, block.position) })
    }

    pub fn statements<'s>(&mut self, statements: impl IntoIterator<Item = &'s ast::Statement>) -> Built<Block> {
        let mut all = Block::default();
        for statement in statements {
            let mut own = Block::default();
            self.statement(statement, &mut own)?;
            all.0.append(&mut self.traced(own, statement.position).0);
        }
        Ok(all)
    }

    pub fn traced(&self, block: Block, position: Position) -> Block {
        let Some(tracer) = self.tracer.clone() else { return block };
        Block(vec![Statement::other(move |runtime| {
            tracer.enter(position);
            let flow = tracer.attend_to_signals().or_stop(runtime, None).and_then(|()| block.run(runtime));
            tracer.leave();
            flow
        })])
    }

    fn statement(&mut self, statement: &ast::Statement, block: &mut Block) -> Built<()> {
        let position = statement.position;
        let built = match &statement.kind {
            StatementKind::Block(inner) => {
                return self.statements(&inner.statements).map(|inner| block.0.extend(inner.0));
            }
            StatementKind::Expression(expression) => self.expression(expression).map(Statement::effect),
            StatementKind::Print(print) => self.print(print, position),
            StatementKind::If { branches, otherwise } => self.if_statement(branches, otherwise.as_ref()),
            StatementKind::While(condition, body) => self.loop_statement(Some(condition), None, body, true),
            StatementKind::DoWhile(body, condition) => self.loop_statement(Some(condition), None, body, false),
            StatementKind::For(header) => {
                block.0.append(&mut self.statements(&header.first)?.0);
                self.loop_statement(header.condition.as_ref(), header.step.as_ref(), &header.body, true)
            }
            StatementKind::ForIn { variable, array, body } => self.for_in(variable, array, body),
            StatementKind::Delete(array, subscripts) => self.delete(array, subscripts),
            StatementKind::Exit(status) => self.exit(status.as_ref()),
            StatementKind::Return(None) => Ok(Statement::Jump(Flow::Return)),
            StatementKind::Return(Some(result)) => self.expression(result).map(Statement::Return),
            StatementKind::Break => Ok(Statement::Jump(Flow::Break)),
            StatementKind::Continue => Ok(Statement::Jump(Flow::Continue)),
            StatementKind::Next if self.is_in_rule => Ok(Statement::Jump(Flow::Next)),
            StatementKind::Next => Ok(Statement::other(move |runtime| Err(runtime.stop(Reason::Next(position))))),
            StatementKind::NextFile => {
                Ok(Statement::other(move |runtime| Err(runtime.stop(Reason::NextFile(position)))))
            }
        };
        built.map(|built| block.0.push(built))
    }

    fn if_statement(
        &mut self,
        branches: &[(Expression, ast::Block)],
        otherwise: Option<&ast::Block>,
    ) -> Built<Statement> {
        let branches = branches.iter().map(|(condition, body)| Ok((self.expression(condition)?, self.block(body)?)));
        let branches = branches.collect::<Built<_>>()?;
        let otherwise = otherwise.map(|body| self.block(body)).transpose()?.unwrap_or_default();
        Ok(Statement::If(Box::new(If { branches, otherwise })))
    }

    fn delete(&mut self, array: &Name, subscripts: &[Expression]) -> Built<Statement> {
        if subscripts.is_empty() {
            let array = self.array(array)?;
            return Ok(Statement::other(move |_| {
                // A parameter that holds a scalar stays one.
                array.get().inspect(|array| array.borrow_mut().clear());
                Ok(Flow::Normal)
            }));
        }
        let element = self.element(array, subscripts)?;
        Ok(Statement::other(move |runtime| element.delete(runtime).map(|()| Flow::Normal)))
    }

    fn exit(&mut self, status: Option<&Expression>) -> Built<Statement> {
        let status = self.optional(status)?;
        Ok(Statement::other(move |runtime| {
            if let Some(status) = &status {
                runtime.exit_status = status.number(runtime)? as i64 as i32;
            }
            Err(runtime.stop(Reason::Exit))
        }))
    }
}
