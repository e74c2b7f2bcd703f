//! The choice of a specialised node for an expression.

use super::peephole::Peephole;
use crate::eval::state::ColumnNumber;
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::arithmetic::{Arithmetic, Link, Operator};
use crate::eval::tree::expression::assign::{Target, Update};
use crate::eval::tree::expression::compare::Comparison;
use crate::eval::tree::expression::element::Element;
use crate::eval::tree::expression::field::Field;
use crate::eval::tree::expression::pattern::{Match, Pattern};
use crate::eval::tree::fast::compare::{FastComparison, Operands};
use crate::eval::tree::fast::element::Indexed;
use crate::eval::tree::fast::formula::{Formula, Index, Step, Sum};
use crate::eval::tree::fast::increment::Increment;
use crate::eval::tree::fast::record::VariableField;
use crate::syntax::ast::{Expression, ExpressionKind, Operation, Relation};
use crate::value::Text;

impl Peephole {
    pub fn field(self, field: Box<Field>, number: &Expression) -> Node {
        match (&number.kind, as_index(&field.number)) {
            _ if self.is_off => Node::Field(field),
            (ExpressionKind::Number(..1.0), _) => Node::Line,
            (ExpressionKind::Number(number), _) => Node::FixedField(*number as usize),
            (_, Some(number)) => Node::VariableField(Box::new(VariableField { number, plain: *field })),
            (_, None) => Node::Field(field),
        }
    }

    /// Where a column whose name is constant keeps its number.
    pub fn column(self, number: ColumnNumber) -> Option<ColumnNumber> {
        (!self.is_off).then_some(number)
    }

    pub fn element(self, element: Box<Element>) -> Node {
        match self.indexed(element) {
            Ok(indexed) => Node::Indexed(Box::new(indexed)),
            Err(element) => Node::Element(element),
        }
    }

    pub(super) fn indexed(self, element: Box<Element>) -> Result<Indexed, Box<Element>> {
        match as_index(&element.subscript) {
            Some(index) if !self.is_off => Ok(Indexed { index, plain: *element }),
            _ => Err(element),
        }
    }

    /// The value of a chain of nothing but numerals, such as `2 ^ 32` or `60 * 60`, unless it divides by zero.
    pub fn constant(self, (first, rest): (&Expression, &[Operation]), links: &[Link]) -> Option<Node> {
        let numeral = |operand: &Expression| match operand.kind {
            ExpressionKind::Number(number) if !self.is_off => Some(number),
            _ => None,
        };
        let mut result = numeral(first)?;
        for (operation, link) in rest.iter().zip(links) {
            result = link.operator.apply(result, numeral(&operation.operand)?)?;
        }
        Some(Node::constant(result))
    }

    pub fn arithmetic(self, left: Node, link: Link) -> Node {
        let Some(step) = as_step(&link).filter(|_| !self.is_off) else { return plain_arithmetic(left, link) };
        let mut formula = match left {
            Node::Variable(left) => match step {
                Step {
                    operator: operator @ (Operator::Add | Operator::Subtract),
                    operand: right,
                    factor: None,
                    ..
                } => {
                    return Node::Sum(Box::new(Sum { left, right, is_difference: operator == Operator::Subtract }));
                }
                _ => Box::new(Formula { first: left, steps: Vec::with_capacity(1) }),
            },
            Node::Sum(sum) => {
                let operator = if sum.is_difference { Operator::Subtract } else { Operator::Add };
                let first_step = Step { operator, operand: sum.right, factor: None, position: link.position };
                Box::new(Formula { first: sum.left, steps: vec![first_step] })
            }
            Node::Formula(formula) => formula,
            _ => return plain_arithmetic(left, link),
        };
        formula.steps.push(step);
        Node::Formula(formula)
    }

    pub fn increment(self, update: Update, amount: f64) -> Node {
        match update {
            Update { target: Target::Variable(variable), yields_old_value, .. } if !self.is_off => {
                Node::Increment(Box::new(Increment { variable, amount, yields_old_value }))
            }
            _ => Node::Update(Box::new(update)),
        }
    }

    /// `string` is the right side, if that is a string constant.
    pub fn comparison(self, plain: Comparison, relation: Relation, string: Option<Text>) -> Node {
        let string = string.filter(|_| matches!(relation, Relation::Equal | Relation::NotEqual));
        let operands = match (&plain.left, &plain.right, string) {
            _ if self.is_off => return Node::Comparison(Box::new(plain)),
            (Node::Variable(left), _, Some(string)) if string.as_inline().is_some() => {
                Operands::VariableAndString(left.clone(), string)
            }
            (_, _, Some(string)) => Operands::AgainstString(string),
            (Node::Variable(left), Node::Variable(right), _) => Operands::Variables(left.clone(), right.clone()),
            (Node::Variable(left), right, _) if right.is_numeric() => Operands::VariableAndNumber(left.clone()),
            (left, Node::Variable(right), _) if left.is_numeric() => Operands::NumberAndVariable(right.clone()),
            (_, Node::Variable(right), _) => Operands::AgainstVariable(right.clone()),
            _ => return Node::Comparison(Box::new(plain)),
        };
        Node::FastComparison(Box::new(FastComparison { operands, plain }))
    }

    pub fn matching(self, matching: Match) -> Node {
        match matching {
            Match { subject: Node::Line, pattern: Pattern::Fixed(regex), is_negated } if !self.is_off => {
                let test = Node::LineMatch(regex);
                if is_negated { Node::Not(Box::new(test)) } else { test }
            }
            _ => Node::Match(Box::new(matching)),
        }
    }
}

fn as_index(node: &Node) -> Option<Index> {
    match node {
        Node::Variable(variable) => Some(Index::Variable(variable.clone())),
        Node::Sum(sum) => Some(Index::Sum(Sum::clone(sum))),
        _ => None,
    }
}

/// The link as a step of a formula, if its operand is a variable or the product of two.
fn as_step(link: &Link) -> Option<Step> {
    if !matches!(
        link.operator,
        Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide | Operator::Remainder
    ) {
        return None;
    }
    let (operand, factor) = match &link.operand {
        Node::Variable(slot) => (slot.clone(), None),
        Node::Formula(product) => match &product.steps[..] {
            [Step { operator: Operator::Multiply, operand, factor: None, .. }] => {
                (product.first.clone(), Some(operand.clone()))
            }
            _ => return None,
        },
        _ => return None,
    };
    Some(Step { operator: link.operator, operand, factor, position: link.position })
}

fn plain_arithmetic(left: Node, Link { operator, operand: right, position }: Link) -> Node {
    Node::Arithmetic(Box::new(Arithmetic { operator, left, right, position }))
}
