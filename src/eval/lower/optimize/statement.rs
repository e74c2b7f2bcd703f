//! The choice of a specialised statement for `print`, and for an expression whose value is not used.

use std::rc::Rc;

use bstr::ByteSlice;

use super::peephole::Peephole;
use crate::eval::lower::constants::Constants;
use crate::eval::lower::effects;
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::arithmetic::Operator;
use crate::eval::tree::expression::assign::{Assignment, Target, Update};
use crate::eval::tree::expression::format::Formatting;
use crate::eval::tree::fast::append::append;
use crate::eval::tree::fast::print::Parts;
use crate::eval::tree::statement::Statement;
use crate::eval::tree::statement::print::{Content, Destination, Print};
use crate::syntax::ast::{self, Expression, ExpressionKind};
use crate::value::Text;

impl Peephole {
    pub fn print(self, mut plain: Print, written: &ast::Print) -> Statement {
        let Print { content, destination: Destination::Standard, position } = &mut plain else {
            return Statement::Print(Box::new(plain));
        };
        let (parts, is_record) = match content {
            _ if self.is_off => (None, false),
            Content::List(items) => match &mut items[..] {
                [Node::Line] => return Statement::PrintLine(Box::new(plain)),
                [Node::Concatenation(parts)] => (Some(std::mem::take(parts)), true),
                _ => (None, true),
            },
            // `printf` makes strings of its arguments only after the last, which may change `CONVFMT`.
            Content::Formatted(_) if written.arguments.iter().any(effects::may_act) => (None, false),
            Content::Formatted(formatting) => (self.parts_of(formatting, written.arguments.first()), false),
        };
        match parts {
            Some(parts) => {
                let is_inert = |part: &Node| matches!(part, Node::Variable(_) | Node::FixedField(_) | Node::Line);
                let is_streamed = parts.iter().skip(2).all(is_inert);
                Statement::PrintParts(Box::new(Parts { parts, is_record, is_streamed, position: *position }))
            }
            None => Statement::Print(Box::new(plain)),
        }
    }

    /// Whether a `print` of constant fields may take a row to be like the last, without finding its columns.
    pub fn repeats_rows(self) -> bool {
        !self.is_off
    }

    /// What is to be joined, if `format` is a constant whose conversions are one plain `%s` for each argument.
    fn parts_of(self, formatting: &mut Formatting, format: Option<&Expression>) -> Option<Box<[Node]>> {
        let ExpressionKind::String(format) = &format?.kind else { return None };
        let literals: Vec<&[u8]> = format.split_str("%s").collect();
        if literals.iter().any(|literal| literal.contains(&b'%')) {
            return None;
        }
        let mut arguments = formatting.take_arguments(literals.len() - 1)?.into_iter();
        let mut parts = Vec::new();
        for literal in literals {
            parts.extend((!literal.is_empty()).then(|| Node::constant(Text::new(literal))));
            parts.extend(arguments.next());
        }
        Some(parts.into())
    }

    /// An expression that is evaluated for its effect.
    pub fn effect(self, expression: Node, constants: &mut Constants) -> Statement {
        match expression {
            _ if self.is_off => Statement::Evaluate(expression),
            Node::Assignment(assignment) => self.assignment(*assignment),
            Node::OtherNumber(operation) => Statement::Perform(operation),
            Node::Increment(increment) => Statement::Add(increment.variable, constants.number(increment.amount)),
            Node::Update(update) => match *update {
                Update { target: Target::Variable(slot), operator: Operator::Add, operand, .. } => {
                    Statement::Add(slot, operand)
                }
                update => Statement::Update(Box::new(update)),
            },
            _ => Statement::Evaluate(expression),
        }
    }

    fn assignment(self, Assignment { target, source }: Assignment) -> Statement {
        match target {
            Target::Variable(slot) if source.is_numeric() => Statement::SetNumber(slot, source),
            Target::Variable(slot) => match source {
                Node::Concatenation(parts) if matches!(&parts[0], Node::Variable(first) if Rc::ptr_eq(first, &slot)) => {
                    append(slot, parts)
                }
                source => Statement::Set(slot, source),
            },
            Target::Element(element) => match self.indexed(element) {
                Ok(indexed) => Statement::SetIndexed(Box::new((indexed, source))),
                Err(element) => Statement::Assign(Box::new(Assignment { target: Target::Element(element), source })),
            },
            target => Statement::Assign(Box::new(Assignment { target, source })),
        }
    }
}
