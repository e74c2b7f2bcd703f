//! Expressions.

use super::lowering::Lowering;
use super::table::{is_field, is_whole_record};
use super::{effects, table};
use crate::diagnostic::{Diagnostic, Position};
use crate::dialect::Dialect;
use crate::eval::builtin::{self, Built, refusal_in_sandbox, refuse_if_safe};
use crate::eval::state::ColumnUse;
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::arithmetic::{self, Arithmetic, Link, Operator};
use crate::eval::tree::expression::assign::{Assignment, ReadLast, Target, Update};
use crate::eval::tree::expression::compare::{Accepted, Comparison, Rule};
use crate::eval::tree::expression::field::Field;
use crate::eval::tree::expression::getline::Getline;
use crate::eval::tree::expression::logic::Conditional;
use crate::eval::tree::expression::pattern::{Match, Pattern};
use crate::eval::tree::memo::Memo;
use crate::stream::Channel;
use crate::syntax::ast::{self, Expression, ExpressionKind, Redirection, RedirectionKind, Relation, Unary};
use crate::text::collation;
use crate::value::{Object, Order, Text, decimal_point};

/// A longer chain is evaluated by a loop, so that it takes no stack.
const LONGEST_NESTED_CHAIN: usize = 8;

impl Lowering<'_> {
    pub fn expression(&mut self, expression: &Expression) -> Built<Node> {
        match self.rewriter {
            Some(rewriter) => rewriter.expression(expression, self),
            None => self.usual_expression(expression),
        }
    }

    /// The arms of this `match` only call, to keep small the frame that every level of a program costs.
    pub fn usual_expression(&mut self, expression: &Expression) -> Built<Node> {
        let position = expression.position;
        match &expression.kind {
            ExpressionKind::Number(number) => Ok(self.constants.number(*number)),
            ExpressionKind::String(bytes) => Ok(Node::constant(Text::new(bytes))),
            ExpressionKind::Translated(bytes) => Ok(builtin::translation(bytes, position)),
            ExpressionKind::Regex(_) => self.matching(None, expression, false),
            ExpressionKind::TypedRegex(text) => self.typed_regex(text, position),
            ExpressionKind::IndirectCall(variable, arguments) => self.indirect_call(variable, arguments, position),
            ExpressionKind::Variable(name) if self.variables.is_bare_call(name) => self.call(name, &[]),
            ExpressionKind::Variable(name) => Ok(self.variables.scalar(name)),
            ExpressionKind::Element(element) => self.element_value(element),
            ExpressionKind::In(subscripts, array) => self.membership(subscripts, array),
            ExpressionKind::Field(number) => {
                self.field(number, position).map(|field| self.peephole.field(field, number))
            }
            ExpressionKind::NamedField(name) => self.column(name, position).map(Node::Column),
            ExpressionKind::Group(inner) => self.expression(inner),
            ExpressionKind::Call(name, arguments) => self.call(name, arguments),
            ExpressionKind::Assignment { target, operator: None, value } if self.is_read_last(target, value) => {
                self.assignment_read_last(target, None, value, position)
            }
            ExpressionKind::Assignment { target, operator: operator @ Some(_), value }
                if self.is_operand_read_last(target, value) =>
            {
                self.assignment_read_last(target, *operator, value, position)
            }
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
        let mut nodes = Vec::with_capacity(expressions.len());
        for expression in expressions {
            nodes.push(self.expression(expression)?);
        }
        Ok(nodes.into())
    }

    pub fn optional(&mut self, expression: Option<&Expression>) -> Built<Option<Node>> {
        expression.map(|expression| self.expression(expression)).transpose()
    }

    fn field(&mut self, number: &Expression, position: Position) -> Built<Box<Field>> {
        Ok(Box::new(Field { number: self.expression(number)?, position }))
    }

    pub fn target(&mut self, target: &Expression) -> Built<Target> {
        match &target.without_parentheses().kind {
            ExpressionKind::Variable(name) => Ok(self.variables.target(name)),
            ExpressionKind::Element(element) => self.element_target(element),
            ExpressionKind::Field(number) => self.field(number, target.position).map(Target::Field),
            ExpressionKind::NamedField(name) => self.column_target(name, ColumnUse::Change, target.position),
            _ => {
                let message = "syntax error: expected a variable, an element or a field to change";
                Err(Diagnostic::new(message).at(target.position))
            }
        }
    }

    fn assignment(&mut self, target: &Expression, source: &Expression) -> Built<Node> {
        let lower = match target.as_element() {
            Some(_) => Self::copied_value,
            None if is_field(target) && !is_whole_record(target) => Self::cell_value,
            None => Self::expression,
        };
        Ok(Node::Assignment(Box::new(Assignment {
            target: self.assigned_target(target)?,
            source: lower(self, source)?,
        })))
    }

    /// gawk reads the source first, like any other right side.
    pub fn is_read_last(&self, target: &Expression, source: &Expression) -> bool {
        let is_call = source.without_parentheses().as_name().is_some_and(|name| self.variables.is_bare_call(name));
        !is_call && self.unit.mode.dialect.reads_assigned_source_last() && effects::may_change_source(target, source)
    }

    /// As `is_read_last`, for `+=` and its like.
    pub fn is_operand_read_last(&self, target: &Expression, operand: &Expression) -> bool {
        self.is_read_last(target, operand)
            || self.unit.mode.dialect.reads_assigned_source_last() && effects::may_recount(target, operand)
    }

    fn assignment_read_last(
        &mut self,
        target: &Expression,
        operator: Option<ast::Arithmetic>,
        source: &Expression,
        position: Position,
    ) -> Built<Node> {
        let lower = if operator.is_some() { Self::numeric_target } else { Self::target };
        let target = if operator.is_none() { self.assigned_target(target)? } else { lower(self, target)? };
        let source = lower(self, source)?;
        let operator = operator.map(|operator| operator_for(operator, self.unit.mode.dialect));
        let assignment = ReadLast { target, operator, source, position };
        Ok(Node::other(move |runtime| assignment.evaluate(runtime)))
    }

    fn update(
        &mut self,
        target: &Expression,
        operator: ast::Arithmetic,
        operand: &Expression,
        position: Position,
    ) -> Built<Node> {
        let (target, operand) = (self.numeric_target(target)?, self.expression(operand)?);
        let operator = operator_for(operator, self.unit.mode.dialect);
        Ok(Node::Update(Box::new(Update { target, operator, operand, yields_old_value: false, position })))
    }

    fn increment(&mut self, target: &Expression, amount: f64, is_prefix: bool) -> Built<Node> {
        let update = Update {
            target: self.numeric_target(target)?,
            operator: Operator::Add,
            operand: self.constants.number(amount),
            yields_old_value: !is_prefix,
            position: target.position,
        };
        Ok(self.peephole.increment(update, amount))
    }

    fn unary(&mut self, operator: Unary, operand: &Expression) -> Built<Node> {
        Ok(match (operator, &operand.kind) {
            (Unary::Minus, ExpressionKind::Number(0.0)) if self.unit.mode.dialect.has_negative_zero() => {
                Node::constant(-0.0)
            }
            (Unary::Minus, ExpressionKind::Number(number)) => Node::constant(0.0 - number),
            (Unary::Minus, _) => Arithmetic::unary(Operator::Negate, self.expression(operand)?),
            (Unary::Plus, _) => {
                let plus_zero =
                    Link { operator: Operator::Add, operand: Node::constant(0.0), position: operand.position };
                self.peephole.arithmetic(self.expression(operand)?, plus_zero)
            }
            (Unary::Not, _) => Node::Not(Box::new(self.expression(operand)?)),
        })
    }

    fn arithmetic(&mut self, first: &Expression, rest: &[ast::Operation]) -> Built<Node> {
        let mut result = self.expression(first)?;
        let mut links = Vec::with_capacity(rest.len());
        for operation in rest {
            let operand = self.expression(&operation.operand)?;
            let operator = operator_for(operation.operator, self.unit.mode.dialect);
            links.push(Link { operator, operand, position: operation.position });
        }
        if let Some(constant) = self.peephole.constant((first, rest), &links) {
            return Ok(constant);
        }
        if links.len() > LONGEST_NESTED_CHAIN {
            return Ok(arithmetic::chain(result, links));
        }
        for link in links {
            result = self.peephole.arithmetic(result, link);
        }
        Ok(result)
    }

    fn comparison(&mut self, relation: Relation, [left, right]: &[Expression; 2]) -> Built<Node> {
        let is_read_first = !self.unit.mode.dialect.reads_compared_variable_last()
            && left.as_name().is_some()
            && effects::may_change(right, left);
        let mut left = self.expression(left)?;
        // A comparison may read a bare variable last, as OpenBSD's awk does and gawk does not.
        if is_read_first {
            let variable = left;
            left = Node::other(move |runtime| variable.value(runtime));
        }
        self.comparison_with(left, relation, right)
    }

    pub fn comparison_with(&mut self, left: Node, relation: Relation, right: &Expression) -> Built<Node> {
        let (accepted, rule) = (orders_for(relation), comparison_rule(relation));
        let plain = Comparison { accepted, left, right: self.expression(right)?, rule };
        Ok(match self.rewriter {
            Some(rewriter) => rewriter.comparison(plain, relation, right, self),
            None => self.usual_comparison(plain, relation, right),
        })
    }

    /// `right` is what the right operand of `plain` was made from.
    pub fn usual_comparison(&self, plain: Comparison, relation: Relation, right: &Expression) -> Node {
        let string = if let ExpressionKind::String(text) = &right.kind { Some(Text::new(text)) } else { None };
        if string.is_none() && plain.has_column() {
            return Node::ColumnComparison(Box::new(table::column_comparison(plain, relation)));
        }
        if self.may_ignore_case {
            return Node::other(move |runtime| plain.holds_in_any_case(runtime));
        }
        self.peephole.comparison(plain, relation, string)
    }

    /// Here `/re/` is the expression itself. Anything else is a string to be read as one.
    pub fn pattern(&mut self, pattern: &Expression) -> Built<Pattern> {
        let position = pattern.position;
        let source = match &pattern.kind {
            ExpressionKind::Regex(text) | ExpressionKind::TypedRegex(text) => {
                let regex = self.runtime.constant_regex(text, position)?;
                if !self.may_ignore_case {
                    return Ok(Pattern::Fixed(regex));
                }
                Node::constant(Text::new(text))
            }
            _ => self.expression(pattern)?,
        };
        Ok(Pattern::Computed { source, memo: Memo::default(), position })
    }

    fn typed_regex(&mut self, text: &[u8], position: Position) -> Built<Node> {
        self.runtime.constant_regex(text, position)?;
        Ok(Node::constant(Object::Regex(Text::new(text))))
    }

    /// A missing subject is `$0`.
    fn matching(&mut self, subject: Option<&Expression>, pattern: &Expression, is_negated: bool) -> Built<Node> {
        let subject = self.optional(subject)?.unwrap_or(Node::Line);
        self.matching_with(subject, pattern, is_negated)
    }

    pub fn matching_with(&mut self, subject: Node, pattern: &Expression, is_negated: bool) -> Built<Node> {
        let pattern = self.pattern(pattern)?;
        Ok(self.peephole.matching(Match { subject, pattern, is_negated }))
    }

    fn conditional(&mut self, branches: &[[Expression; 2]], otherwise: &Expression) -> Built<Node> {
        let mut pairs = Vec::with_capacity(branches.len());
        for [condition, result] in branches {
            pairs.push((self.expression(condition)?, self.expression(result)?));
        }
        Ok(Node::Conditional(Box::new(Conditional { branches: pairs.into(), otherwise: self.expression(otherwise)? })))
    }

    fn getline(
        &mut self,
        target: Option<&Expression>,
        source: Option<&Redirection>,
        position: Position,
    ) -> Built<Node> {
        let inspected = target.and_then(|target| self.inspected_target(target));
        let target = target.map(|target| self.assigned_target(target)).transpose()?;
        let source = source.map(|source| self.redirection(source)).transpose()?;
        if let Some((_, Channel::Command | Channel::Coprocess)) = source {
            refuse_if_safe(self.unit.mode, "reading from a command", position)?;
        }
        let getline =
            Getline { target, source, locates_first: self.unit.mode.dialect.locates_getline_target_first(), position };
        let Some(variable) = inspected else { return Ok(Node::other(move |runtime| getline.evaluate(runtime))) };
        Ok(Node::other(move |runtime| {
            let result = getline.evaluate(runtime);
            variable.settle_if_untyped();
            result
        }))
    }

    /// The name of a stream, and what it is opened as.
    pub fn redirection(&mut self, redirection: &Redirection) -> Built<(Node, Channel)> {
        let channel = match redirection.kind {
            RedirectionKind::File => Channel::File,
            RedirectionKind::AppendedFile => Channel::AppendedFile,
            RedirectionKind::Command => Channel::Command,
            RedirectionKind::Coprocess => Channel::Coprocess,
        };
        let name = self.expression(&redirection.name)?;
        let refusal = refusal_in_sandbox(self.unit.mode, "redirection", redirection.name.position);
        Ok((refusal.unwrap_or(name), channel))
    }
}

fn operator_for(operator: ast::Arithmetic, dialect: Dialect) -> Operator {
    match operator {
        ast::Arithmetic::Add => Operator::Add,
        ast::Arithmetic::Subtract => Operator::Subtract,
        ast::Arithmetic::Multiply => Operator::Multiply,
        ast::Arithmetic::Divide => Operator::Divide,
        ast::Arithmetic::Remainder => Operator::Remainder,
        ast::Arithmetic::Power if dialect.raises_from_lowest_bit() => Operator::GawkPower,
        ast::Arithmetic::Power => Operator::Power,
    }
}

fn orders_for(relation: Relation) -> Accepted {
    Accepted::of(match relation {
        Relation::Less => &[Order::LESS],
        Relation::LessOrEqual => &[Order::LESS, Order::EQUAL],
        Relation::Equal => &[Order::EQUAL],
        Relation::NotEqual => &[Order::LESS, Order::GREATER, Order::UNORDERED],
        Relation::GreaterOrEqual => &[Order::GREATER, Order::EQUAL],
        Relation::Greater => &[Order::GREATER],
    })
}

fn comparison_rule(relation: Relation) -> Rule {
    if collation::is_adopted() && !matches!(relation, Relation::Equal | Relation::NotEqual) {
        Comparison::by_collation
    } else if decimal_point().is_some_and(|point| !point.is_ascii()) {
        Comparison::by_bytes_after_parsing
    } else {
        Comparison::by_bytes
    }
}
