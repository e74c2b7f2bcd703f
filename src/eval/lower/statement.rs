//! Statements and blocks.

use super::effects;
use super::lowering::{Lowering, Scope};
use crate::diagnostic::Position;
use crate::eval::builtin::{Built, refuse_if_safe};
use crate::eval::state::Reason;
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::format::Formatting;
use crate::eval::tree::statement::eager::EagerOperands;
use crate::eval::tree::statement::loops::{ForIn, Loop, Sorting};
use crate::eval::tree::statement::print::{Content, Destination, Print};
use crate::eval::tree::statement::switch::Switch;
use crate::eval::tree::statement::{Block, Flow, Statement, trace};
use crate::syntax::ast::{
    self, Expression, ExpressionKind, Redirection, RedirectionKind, Reference, Relation, StatementKind,
};

impl Lowering<'_> {
    pub fn block(&mut self, block: &ast::Block) -> Built<Block> {
        match self.rewriter {
            Some(rewriter) => rewriter.block(block, self),
            None => self.usual_block(block),
        }
    }

    pub fn usual_block(&mut self, block: &ast::Block) -> Built<Block> {
        let built = self.statements(&block.statements)?;
        // A body without braces starts where its one statement does, which is traced already.
        let is_bare = block.statements.first().is_some_and(|first| first.position == block.position);
        Ok(if is_bare { built } else { self.traced(built, block.position) })
    }

    pub(super) fn statements<'s>(&mut self, statements: impl IntoIterator<Item = &'s ast::Statement>) -> Built<Block> {
        let statements = statements.into_iter();
        let mut all = Block(Vec::with_capacity(statements.size_hint().0));
        for statement in statements {
            let start = all.0.len();
            match self.rewriter {
                Some(rewriter) => all.0.extend(rewriter.statement(statement, self)?.0),
                None => self.add_statement(statement, &mut all)?,
            }
            if self.tracer.is_some() {
                let own = Block(all.0.split_off(start));
                all.append(self.traced(own, statement.position));
            }
        }
        all.0.shrink_to_fit();
        Ok(all)
    }

    pub fn traced(&self, block: Block, position: Position) -> Block {
        match &self.tracer {
            Some(tracer) => Block(vec![trace::traced(block, position, tracer.clone())]),
            None => block,
        }
    }

    pub fn usual_statement(&mut self, statement: &ast::Statement) -> Built<Block> {
        let mut block = Block::default();
        self.add_statement(statement, &mut block)?;
        Ok(block)
    }

    /// One statement may become several.
    fn add_statement(&mut self, statement: &ast::Statement, block: &mut Block) -> Built<()> {
        let position = statement.position;
        let built = match &statement.kind {
            StatementKind::Block(inner) => return self.statements(&inner.statements).map(|inner| block.append(inner)),
            StatementKind::Expression(expression) => {
                self.expression(expression).map(|node| self.peephole.effect(node, &mut self.constants))
            }
            StatementKind::Print(print) => self.print(print, position),
            StatementKind::If { branches, otherwise } => self.if_statement(branches, otherwise.as_ref()),
            StatementKind::While(condition, body) => self.loop_statement(Some(condition), None, body, true),
            StatementKind::DoWhile(body, condition) => self.loop_statement(Some(condition), None, body, false),
            StatementKind::For(header) => {
                block.append(self.statements(header.first.as_slice())?);
                self.loop_statement(header.condition.as_ref(), header.step.as_ref(), &header.body, true)
            }
            StatementKind::ForIn { variable, array, body } => self.for_in(variable, array, body, position),
            StatementKind::Switch(subject, cases) => self.switch(subject, cases),
            StatementKind::Delete(deleted) => self.delete(deleted),
            StatementKind::DeleteColumn(column) => self.delete_column(column),
            StatementKind::Exit(status) => self.exit(*status),
            StatementKind::Return(None) => Ok(Statement::Jump(Flow::Return)),
            StatementKind::Return(Some(result)) => self.expression(result).map(Statement::Return),
            StatementKind::Break => Ok(Statement::Jump(Flow::Break)),
            StatementKind::Continue => Ok(Statement::Jump(Flow::Continue)),
            StatementKind::Next if self.scope == Scope::Rule => Ok(Statement::Jump(Flow::Next)),
            StatementKind::Next => Ok(Statement::other(move |runtime| Err(runtime.stop(Reason::Next(position))))),
            StatementKind::NextFile => {
                Ok(Statement::other(move |runtime| Err(runtime.stop(Reason::NextFile(position)))))
            }
        };
        block.0.push(built?);
        Ok(())
    }

    fn print(&mut self, print: &ast::Print, position: Position) -> Built<Statement> {
        let mut arguments = self.expressions(&print.arguments)?;
        let mut destination = self.destination(print.redirection.as_ref(), position)?;
        let headed = self.headed(print, &mut arguments, &mut destination, position)?;
        let mut eager =
            (!self.unit.mode.dialect.prints_item_by_item() && effects::shows_order(print)).then(EagerOperands::default);
        if let Some(eager) = &mut eager {
            if let Destination::Named(name, _) | Destination::Reversible(name, _) = &mut destination {
                eager.take(name);
            }
            arguments.iter_mut().for_each(|argument| eager.take(argument));
        }
        let content = match arguments.len() {
            _ if print.is_formatted => Content::Formatted(Box::new(Formatting::new(arguments.into(), position))),
            0 => Content::List(Box::new([Node::Line])),
            _ => Content::List(arguments),
        };
        let plain = Print { content, destination, position };
        let statement = match self.unit.mode.tables.output {
            _ if self.prints_saved_row(&plain, &print.arguments) => self.print_saved_row(plain),
            Some(_) => self.print_in_style(plain, &print.arguments),
            None if self.heads_text(&plain) => self.print_in_style(plain, &print.arguments),
            None => self.peephole.print(plain, print),
        };
        let statement = match eager {
            Some(eager) => eager.before(statement),
            None => statement,
        };
        Ok(match headed {
            Some(headed) => headed.before(statement),
            None => statement,
        })
    }

    /// The action of a rule that has none.
    pub fn print_record(&mut self, position: Position) -> Built<Statement> {
        let print =
            ast::Print { is_formatted: false, is_parenthesized: false, arguments: ast::List::EMPTY, redirection: None };
        self.print(&print, position)
    }

    fn destination(&mut self, redirection: Option<&Redirection>, position: Position) -> Built<Destination> {
        let Some(redirection) = redirection else {
            return Ok(Destination::Standard);
        };
        let is_file = matches!(redirection.kind, RedirectionKind::File | RedirectionKind::AppendedFile);
        refuse_if_safe(self.unit.mode, if is_file { "printing to a file" } else { "printing to a command" }, position)?;
        let (name, channel) = self.redirection(redirection)?;
        if self.runtime.streams.reversal.is_possible() {
            return Ok(Destination::Reversible(name, channel));
        }
        Ok(Destination::Named(name, channel))
    }

    fn if_statement(
        &mut self,
        branches: &[(Expression, ast::Block)],
        otherwise: Option<&ast::Block>,
    ) -> Built<Statement> {
        let mut pairs = Vec::with_capacity(branches.len());
        for (condition, body) in branches {
            pairs.push((self.expression(condition)?, self.block(body)?));
        }
        let otherwise = match otherwise {
            Some(body) => self.block(body)?,
            None => Block::default(),
        };
        Ok(self.peephole.choice(pairs, otherwise))
    }

    /// A case is tested by `==`, or by `~` if it is a regular expression.
    fn switch(&mut self, subject: &Expression, cases: &[ast::Case]) -> Built<Statement> {
        let mut switch = Switch {
            subject: self.expression(subject)?,
            held: Default::default(),
            tests: Vec::new(),
            default: cases.iter().position(|case| case.label.is_none()).unwrap_or(cases.len()),
            bodies: Vec::new(),
        };
        for (index, case) in cases.iter().enumerate() {
            if let Some(label) = &case.label {
                let held = Node::Variable(switch.held.clone());
                let test = match label.kind {
                    ExpressionKind::Regex(_) | ExpressionKind::TypedRegex(_) => {
                        self.matching_with(held, label, false)?
                    }
                    _ => self.comparison_with(held, Relation::Equal, label)?,
                };
                switch.tests.push((test, index));
            }
            switch.bodies.push(self.block(&case.body)?);
        }
        let compares_otherwise = self.may_ignore_case || self.unit.mode.has_big_numbers;
        Ok(self.peephole.switch(switch, cases, compares_otherwise))
    }

    fn loop_statement(
        &mut self,
        condition: Option<&Expression>,
        step: Option<&ast::Statement>,
        body: &ast::Block,
        is_tested_first: bool,
    ) -> Built<Statement> {
        let always = || Node::And(Box::default());
        let condition = self.optional(condition)?.unwrap_or_else(always);
        let (step, body) = (self.statements(step)?, self.block(body)?);
        Ok(self.peephole.repetition(Loop { condition, is_tested_first, body, step }))
    }

    fn for_in(
        &mut self,
        variable: &Expression,
        array: &Reference,
        body: &ast::Block,
        position: Position,
    ) -> Built<Statement> {
        let for_in =
            ForIn { variable: self.target(variable)?, array: self.array_operand(array)?, body: self.block(body)? };
        let (default, inspected) = (self.unit.mode.order, self.inspected_target(variable));
        if default.is_none() && inspected.is_none() && !self.unit.uses_predefined("PROCINFO") {
            return Ok(Statement::other(move |runtime| for_in.run(runtime)));
        }
        let sorting = Sorting { default, functions: self.functions.clone(), position };
        Ok(Statement::other(move |runtime| {
            let flow = for_in.run_sorted(&sorting, runtime);
            if let Some(variable) = &inspected {
                variable.settle_if_untyped();
            }
            flow
        }))
    }

    fn exit(&mut self, status: Option<&Expression>) -> Built<Statement> {
        let status = self.optional(status)?;
        Ok(Statement::other(move |runtime| {
            let status = status.as_ref().map(|status| status.number(runtime)).transpose()?;
            Err(runtime.exit(status.map(|status| status as i64 as i32)))
        }))
    }
}
