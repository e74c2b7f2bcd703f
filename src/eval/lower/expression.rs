//! From the syntax tree to nodes. The files of the nodes add a method each for their own kind.

use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Position};
use crate::eval::state::runtime::Runtime;
use crate::eval::state::variable::Binding;
use crate::eval::tree::expression::call::Function;
use crate::eval::tree::expression::node::Node;
use crate::eval::{Tracer, Unit};
use crate::syntax::ast::{Expression, ExpressionKind};
use crate::value::Text;

pub type Built<T> = Result<T, Diagnostic>;

pub struct Builder<'a> {
    pub unit: Unit<'a>,
    pub runtime: &'a mut Runtime,
    pub tracer: Option<Rc<dyn Tracer>>,
    /// By the numbers that `resolve` gave.
    pub bindings: Vec<Rc<Binding>>,
    pub functions: Vec<Rc<Function>>,
    /// The function being built.
    pub function: Option<&'a str>,
    /// What is being built runs for each record, and is not a function.
    pub is_in_rule: bool,
    /// `IGNORECASE` may change, so regular expressions and comparisons must ask each time.
    pub may_ignore_case: bool,
}

impl<'a> Builder<'a> {
    pub fn new(unit: Unit<'a>, runtime: &'a mut Runtime, tracer: Option<Rc<dyn Tracer>>) -> Built<Self> {
        let may_ignore_case = unit.uses_gnu_variable("IGNORECASE");
        let bindings = runtime.bind_variables(&unit);
        let mut builder = Self {
            unit,
            runtime,
            tracer,
            bindings,
            functions: Vec::new(),
            function: None,
            is_in_rule: false,
            may_ignore_case,
        };
        builder.functions()?;
        Ok(builder)
    }

    /// Its arms only call, to keep small the frame that every level of a program costs.
    pub fn expression(&mut self, expression: &Expression) -> Built<Node> {
        let position = expression.position;
        match &expression.kind {
            ExpressionKind::Number(number) => Ok(Node::constant(*number)),
            ExpressionKind::String(bytes) => Ok(Node::constant(Text::new(bytes))),
            ExpressionKind::Translated(bytes) => Ok(crate::eval::builtin::translation(bytes)),
            ExpressionKind::Regex(_) => self.matching(None, expression, false),
            ExpressionKind::Variable(name) => self.variable(name),
            ExpressionKind::Element(array, subscripts) => self.element(array, subscripts).map(Node::Element),
            ExpressionKind::In(subscripts, array) => self.element(array, subscripts).map(Node::In),
            ExpressionKind::Field(number) => self.field(number, position),
            ExpressionKind::Group(inner) => self.expression(inner),
            ExpressionKind::Call(name, arguments) => self.call(name, arguments),
            ExpressionKind::Assignment { target, operator: None, value } => self.assignment(target, value),
            ExpressionKind::Assignment { target, operator: Some(operator), value } => {
                self.update(target, *operator, value, position)
            }
            ExpressionKind::Increment { target, amount, is_prefix } => self.increment(target, *amount, *is_prefix),
            ExpressionKind::Unary(operator, operand) => self.unary(*operator, operand),
            ExpressionKind::Arithmetic(first, rest) => self.arithmetic(first, rest),
            ExpressionKind::Concatenation(parts) => self.expressions(parts).map(Node::Concatenation),
            ExpressionKind::Comparison(relation, operands) => self.comparison(*relation, operands),
            ExpressionKind::Match { is_negated, operands } => {
                self.matching(Some(&operands[0]), &operands[1], *is_negated)
            }
            ExpressionKind::And(operands) => self.expressions(operands).map(Node::And),
            ExpressionKind::Or(operands) => self.expressions(operands).map(Node::Or),
            ExpressionKind::Conditional { branches, otherwise } => self.conditional(branches, otherwise),
            ExpressionKind::Getline { target, source } => self.getline(target.as_deref(), source.as_deref(), position),
        }
    }

    pub fn expressions(&mut self, expressions: &[Expression]) -> Built<Box<[Node]>> {
        expressions.iter().map(|expression| self.expression(expression)).collect()
    }

    pub fn optional(&mut self, expression: Option<&Expression>) -> Built<Option<Node>> {
        expression.map(|expression| self.expression(expression)).transpose()
    }

    /// Under `-safe`, refuses the program before any of it runs.
    pub fn refuse_if_safe(&self, action: &str, position: Position) -> Built<()> {
        if self.unit.mode.is_safe {
            return Err(Diagnostic::new(format!("{action} is unsafe, and -safe is in effect")).at(position));
        }
        Ok(())
    }
}
