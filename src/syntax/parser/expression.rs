//! Operators between operands, by precedence climbing.

use super::{Parsed, Parser};
use crate::diagnostic::Position;
use crate::dialect::Origin;
use crate::syntax::ast::{Arithmetic, Expression, ExpressionKind, Operation, Redirection, RedirectionKind, Relation};
use crate::syntax::lexer::{Token, syntax_error};
use crate::sys::arena::{List, keep};

/// The levels of precedence, from the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Conditional,
    Or,
    And,
    In,
    Match,
    /// Also `| getline`.
    Comparison,
    Concatenation,
    Sum,
    Product,
    Unary,
}

#[derive(Clone, Copy)]
enum Operator {
    Conditional,
    Or,
    And,
    In,
    Match { is_negated: bool },
    Relation(Relation),
    Getline(RedirectionKind),
    Concatenation,
    Arithmetic(Arithmetic),
}

impl Operator {
    fn level(self) -> Level {
        match self {
            Self::Conditional => Level::Conditional,
            Self::Or => Level::Or,
            Self::And => Level::And,
            Self::In => Level::In,
            Self::Match { .. } => Level::Match,
            Self::Relation(_) | Self::Getline(_) => Level::Comparison,
            Self::Concatenation => Level::Concatenation,
            Self::Arithmetic(Arithmetic::Add | Arithmetic::Subtract) => Level::Sum,
            Self::Arithmetic(_) => Level::Product,
        }
    }
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expression> {
        self.at_least(Level::Conditional)
    }

    /// An expression with nothing looser than concatenation.
    pub(super) fn concatenation(&mut self) -> Parsed<Expression> {
        self.at_least(Level::Concatenation)
    }

    pub(super) fn sum(&mut self) -> Parsed<Expression> {
        self.at_least(Level::Sum)
    }

    /// The expression whose first operand has been parsed already.
    pub(super) fn expression_from(&mut self, operand: Expression) -> Parsed<Expression> {
        let left = self.power_of(operand)?;
        self.operators(left, Level::Conditional)
    }

    /// `list: expression (',' newline* expression)*`
    pub(super) fn list_from(&mut self, first: Expression) -> Parsed<List<Expression>> {
        if !self.is(",") {
            return Ok(List::new(&[first]));
        }
        let mut list = starting_with(first);
        while self.accept(",")? {
            self.skip_newlines()?;
            list.push(self.expression()?);
        }
        Ok(list.into())
    }

    /// An expression whose operators are all of `level` or tighter.
    ///
    /// As in every awk, an assignment may still be the right operand of `&&` or of a comparison.
    fn at_least(&mut self, level: Level) -> Parsed<Expression> {
        let left = self.unary()?;
        match self.assignment_operator() {
            Some(operator) if level <= Level::Concatenation && left.is_assignable() => self.assignment(left, operator),
            _ => self.operators(left, level),
        }
    }

    fn assignment_operator(&self) -> Option<Option<Arithmetic>> {
        let Token::Fixed(symbol) = self.token else { return None };
        match symbol.strip_suffix('=')? {
            "" => Some(None),
            "**" => Some(Some(Arithmetic::Power)),
            symbol => Arithmetic::ALL.into_iter().find(|operator| operator.symbol() == symbol).map(Some),
        }
    }

    /// `assignment: target ('=' | '+=' | ...) expression`
    fn assignment(&mut self, target: Expression, operator: Option<Arithmetic>) -> Parsed<Expression> {
        if self.is("**=") {
            self.extension(Origin::Bsd, "`**=`")?;
        }
        let position = self.advance()?;
        let value = keep(self.nested(Self::expression)?);
        self.node(ExpressionKind::Assignment { target: keep(target), operator, value }, position)
    }

    fn operator(&self, left: &Expression) -> Option<Operator> {
        let Token::Fixed(symbol) = self.token else {
            return (!matches!(self.token, Token::Newline | Token::End)).then_some(Operator::Concatenation);
        };
        Some(match symbol {
            ">" | "|" | "|&" if self.context.is_in_print => return None,
            "?" => Operator::Conditional,
            "||" => Operator::Or,
            "&&" => Operator::And,
            "in" => Operator::In,
            "~" | "!~" => Operator::Match { is_negated: symbol == "!~" },
            "|" | "|&" => Operator::Getline(self.redirection_kind()?),
            "$" | "@" | "(" | "!" | "++" | "--" | "getline" => Operator::Concatenation,
            // In OpenBSD's grammar these are no terms, so a sign after them starts the next string.
            "+" | "-" if self.dialect.starts_string_at_sign() && is_closed_by_name(left) => Operator::Concatenation,
            "^" | ")" | "]" | "," | ";" | "}" => return None,
            _ => {
                let relation = Relation::ALL.into_iter().find(|it| it.symbol() == symbol).map(Operator::Relation);
                relation.or_else(|| {
                    Arithmetic::ALL.into_iter().find(|it| it.symbol() == symbol).map(Operator::Arithmetic)
                })?
            }
        })
    }

    fn operators(&mut self, mut left: Expression, lowest: Level) -> Parsed<Expression> {
        while let Some(operator) = self.operator(&left).filter(|operator| operator.level() >= lowest) {
            left = match operator {
                Operator::Conditional => self.conditional(left)?,
                Operator::Or => self.logical(left, "||", Level::And, ExpressionKind::Or)?,
                Operator::And => self.logical(left, "&&", Level::In, ExpressionKind::And)?,
                Operator::In => self.membership(List::new(&[left]))?,
                Operator::Match { is_negated } => self.matching(left, is_negated)?,
                Operator::Relation(relation) => self.comparison(left, relation)?,
                Operator::Getline(kind) => self.piped_getline(left, kind)?,
                Operator::Concatenation => self.concatenated(left)?,
                Operator::Arithmetic(_) => self.arithmetic(left, operator.level())?,
            };
        }
        if lowest == Level::Conditional && self.assignment_operator().is_some() {
            let error = syntax_error(self.position, "only a variable, an element or a field can be assigned to");
            return Err(if self.is("=") { error.noting("to compare, write `==`") } else { error });
        }
        Ok(left)
    }

    /// `conditional: (condition '?' newline* expression ':' newline*)+ expression`
    fn conditional(&mut self, mut last: Expression) -> Parsed<Expression> {
        let (position, mut branches) = (self.position, Vec::new());
        while self.accept("?")? {
            self.newlines_in_conditional()?;
            branches.push([last, self.nested(Self::expression)?]);
            self.expect(":")?;
            self.newlines_in_conditional()?;
            last = self.at_least(Level::Or)?;
        }
        self.node(ExpressionKind::Conditional { branches: branches.into(), otherwise: keep(last) }, position)
    }

    fn newlines_in_conditional(&mut self) -> Parsed<()> {
        if self.token == Token::Newline {
            self.extension(Origin::Harmless, "a newline after `?` or `:`")?;
        }
        self.skip_newlines()
    }

    /// `logical: operand (symbol newline* operand)+`
    fn logical(
        &mut self,
        first: Expression,
        symbol: &str,
        operand_level: Level,
        join: fn(List<Expression>) -> ExpressionKind,
    ) -> Parsed<Expression> {
        let (position, mut operands) = (self.position, starting_with(first));
        while self.accept(symbol)? {
            self.skip_newlines()?;
            operands.push(self.at_least(operand_level)?);
        }
        self.node(join(operands.into()), position)
    }

    /// `membership: subscripts 'in' reference`
    pub(super) fn membership(&mut self, subscripts: List<Expression>) -> Parsed<Expression> {
        let position = self.expect("in")?;
        let array = keep(self.reference(0)?);
        self.node(ExpressionKind::In(subscripts, array), position)
    }

    /// `matching: subject ('~' | '!~') (regex | comparison)`
    fn matching(&mut self, subject: Expression, is_negated: bool) -> Parsed<Expression> {
        let position = self.advance()?;
        // In `s ~ /a/ == 0` the regular expression is the whole pattern, and not a test of `$0`.
        let pattern = if self.is("/") || self.is("/=") { self.regex()? } else { self.at_least(Level::Comparison)? };
        self.node(ExpressionKind::Match { is_negated, operands: keep([subject, pattern]) }, position)
    }

    /// `comparison: concatenation relation concatenation`
    fn comparison(&mut self, left: Expression, relation: Relation) -> Parsed<Expression> {
        if matches!(left.kind, ExpressionKind::Comparison(..)) {
            return Err(syntax_error(self.position, "comparisons do not chain").noting("write `a < b && b < c`"));
        }
        let position = self.advance()?;
        let right = self.concatenation()?;
        self.node(ExpressionKind::Comparison(relation, keep([left, right])), position)
    }

    /// `piped_getline: concatenation ('|' | '|&') 'getline' target?`
    fn piped_getline(&mut self, name: Expression, kind: RedirectionKind) -> Parsed<Expression> {
        if kind == RedirectionKind::Coprocess {
            self.extension(Origin::Harmless, "`|&`")?;
        }
        self.advance()?;
        let position = self.expect("getline")?;
        let target = self.getline_target()?;
        self.node(ExpressionKind::Getline { target, source: Some(keep(Redirection { kind, name })) }, position)
    }

    /// `concatenated: sum sum+`
    fn concatenated(&mut self, first: Expression) -> Parsed<Expression> {
        let (position, mut parts) = (first.position, starting_with(first));
        while let Some(Operator::Concatenation) = self.operator(&parts[parts.len() - 1]) {
            parts.push(self.sum()?);
        }
        self.node(ExpressionKind::Concatenation(parts.into()), position)
    }

    /// `sum: product (('+' | '-') product)+` or `product: unary (('*' | '/' | '%') unary)+`
    fn arithmetic(&mut self, first: Expression, level: Level) -> Parsed<Expression> {
        let (start, mut operations) = (self.position, Vec::new());
        while let Some(found @ Operator::Arithmetic(operator)) = self.operator(&first)
            && found.level() == level
        {
            let position = self.advance()?;
            let operand = self.at_least(if level == Level::Sum { Level::Product } else { Level::Unary })?;
            operations.push(Operation { operator, position, operand });
        }
        self.node(ExpressionKind::Arithmetic(keep(first), operations.into()), start)
    }

    /// `power: operand (('^' | '**') unary)?`
    pub(super) fn power_of(&mut self, base: Expression) -> Parsed<Expression> {
        if self.is("**") {
            self.extension(Origin::Bsd, "`**`")?;
        } else if !self.is("^") {
            return Ok(base);
        }
        let position = self.advance()?;
        let operation = Operation { operator: Arithmetic::Power, position, operand: self.nested(Self::unary)? };
        self.node(ExpressionKind::Arithmetic(keep(base), List::new(&[operation])), position)
    }

    pub(super) fn node(&mut self, kind: ExpressionKind, position: Position) -> Parsed<Expression> {
        let mut height = 1;
        kind.for_each_operand(|operand| height = height.max(operand.height + 1));
        self.check_height(height as usize)?;
        Ok(Expression { kind, position, height })
    }
}

/// A vector with room for most lists, so that it seldom grows.
fn starting_with(first: Expression) -> Vec<Expression> {
    let mut list = Vec::with_capacity(8);
    list.push(first);
    list
}

/// Whether `expression` is `subscript in array` or `command | getline`.
fn is_closed_by_name(expression: &Expression) -> bool {
    match &expression.kind {
        ExpressionKind::Getline { source: Some(source), .. } => source.kind == RedirectionKind::Command,
        kind => matches!(kind, ExpressionKind::In(..)),
    }
}
