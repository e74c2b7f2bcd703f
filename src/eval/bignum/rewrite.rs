//! Which syntax is lowered otherwise: all that makes or compares numbers.

use super::arithmetic::{minus, plus};
use super::number::Number;
use super::operators::{self, Operator, Source, Update, numeric};
use super::read::Syntax;
use super::values::Conversions;
use super::{functions, variables};
use crate::diagnostic::{Diagnostic, Position};
use crate::eval::builtin::{Builder, Built};
use crate::eval::lower::{Lowering, Rewriter, Unit, column_comparison};
use crate::eval::state::Runtime;
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::compare::Comparison;
use crate::syntax::ast::{self, Arithmetic, Expression, ExpressionKind, Relation, Unary};
use crate::value;

/// Turns big numbers on for this process, and gives what the program must be lowered with.
pub fn start(unit: Unit, runtime: &mut Runtime) -> &'static dyn Rewriter {
    value::adopt_big_numbers(&Conversions);
    variables::define(unit, runtime);
    &Rewrite
}

struct Rewrite;

impl Rewriter for Rewrite {
    fn expression(&self, expression: &Expression, lowering: &mut Lowering) -> Built<Node> {
        let position = expression.position;
        match &expression.kind {
            ExpressionKind::Number(_) => constant(position, false, lowering),
            ExpressionKind::Unary(Unary::Minus, operand) if matches!(operand.kind, ExpressionKind::Number(_)) => {
                constant(operand.position, true, lowering)
            }
            ExpressionKind::Unary(sign @ (Unary::Minus | Unary::Plus), operand) => signed(*sign, operand, lowering),
            ExpressionKind::Arithmetic(first, rest) => arithmetic(first, rest, lowering),
            ExpressionKind::Assignment { target, operator: Some(operator), value } => {
                update(target, Operator::new(*operator, position, lowering.unit.mode.is_plain), value, lowering)
            }
            ExpressionKind::Increment { target, amount, is_prefix } => increment(target, *amount, *is_prefix, lowering),
            _ => lowering.usual_expression(expression),
        }
    }

    fn comparison(&self, plain: Comparison, relation: Relation, right: &Expression, lowering: &mut Lowering) -> Node {
        if matches!(right.kind, ExpressionKind::String(_)) {
            return lowering.usual_comparison(plain, relation, right);
        }
        let comparison = operators::Comparison {
            has_column: plain.has_column(),
            usual: column_comparison(plain, relation),
            may_ignore_case: lowering.may_ignore_case,
            position: right.position,
        };
        Node::other(move |runtime| comparison.holds(runtime))
    }

    fn builder(&self) -> Builder {
        functions::build
    }
}

/// The syntax tree has only a double, so the constant is read again from the program's text.
#[inline(never)]
fn constant(position: Position, is_negated: bool, lowering: &Lowering) -> Built<Node> {
    let dialect = lowering.unit.mode.dialect;
    let syntax = Syntax {
        has_non_decimals: dialect.has_non_decimal_constants(),
        has_hexadecimal_fractions: dialect.has_hexadecimal_fractions(),
        ..Syntax::DECIMAL
    };
    let number = syntax.read(&lowering.unit.sources.text()[position.offset()..]);
    let number = number.map_err(|fault| Diagnostic::from(fault).at(position))?;
    Ok(Node::constant(if is_negated { minus(&number, dialect.has_negative_zero()) } else { number }))
}

#[inline(never)]
fn signed(sign: Unary, operand: &Expression, lowering: &mut Lowering) -> Built<Node> {
    let compute: fn(&Number) -> _ = match sign {
        Unary::Minus if lowering.unit.mode.dialect.has_negative_zero() => |number| Ok(minus(number, true)),
        Unary::Minus => |number| Ok(minus(number, false)),
        _ => |number| Ok(plus(number)),
    };
    Ok(operators::unary(numeric(lowering.expression(operand)?), operand.position, compute))
}

#[inline(never)]
fn arithmetic(first: &Expression, rest: &[ast::Operation], lowering: &mut Lowering) -> Built<Node> {
    let (first, mut links) = (numeric(lowering.expression(first)?), Vec::new());
    for operation in rest {
        let operand = numeric(lowering.expression(&operation.operand)?);
        links.push((Operator::new(operation.operator, operation.position, lowering.unit.mode.is_plain), operand));
    }
    Ok(operators::chain(first, links))
}

#[inline(never)]
fn update(target: &Expression, operator: Operator, source: &Expression, lowering: &mut Lowering) -> Built<Node> {
    let is_read_last = lowering.is_operand_read_last(target, source);
    let target = lowering.numeric_target(target)?;
    let source = match is_read_last {
        true => Source::ReadLast(lowering.numeric_target(source)?),
        false => Source::Value(numeric(lowering.expression(source)?)),
    };
    Ok(node_of(Update { target, operator, source, yields_old_value: false }))
}

#[inline(never)]
fn increment(target: &Expression, amount: f64, is_prefix: bool, lowering: &mut Lowering) -> Built<Node> {
    Ok(node_of(Update {
        target: lowering.numeric_target(target)?,
        operator: Operator::new(Arithmetic::Add, target.position, lowering.unit.mode.is_plain),
        source: Source::Value(Node::constant(amount)),
        yields_old_value: !is_prefix,
    }))
}

fn node_of(update: Update) -> Node {
    Node::other(move |runtime| update.evaluate(runtime))
}
