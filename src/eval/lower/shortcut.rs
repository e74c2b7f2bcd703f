//! Every choice of a specialised node. None changes what a program means, and all can be switched off.

use crate::eval::state::ColumnNumber;
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::arithmetic::{Arithmetic, Link, Operator};
use crate::eval::tree::expression::assign::{Assignment, Target, Update};
use crate::eval::tree::expression::call::{Body, MOST_UNROLLED};
use crate::eval::tree::expression::compare::Operands;
use crate::eval::tree::expression::element::{Element, Indexed};
use crate::eval::tree::expression::field::Field;
use crate::eval::tree::expression::formula::{Formula, Step};
use crate::eval::tree::expression::pattern::{Match, Pattern};
use crate::eval::tree::statement::switch::Directory;
use crate::eval::tree::statement::{Block, Statement};
use crate::syntax::ast::{Case, Expression, ExpressionKind, Relation};
use crate::value::{Key, Table, Text};

/// Each method takes the parts of a plain node, and gives the node to run.
#[derive(Clone, Copy)]
pub struct Shortcuts {
    are_off: bool,
}

impl Shortcuts {
    pub fn new(are_off: bool) -> Self {
        Self { are_off }
    }

    pub fn field(self, field: Box<Field>, number: &Expression) -> Node {
        match number.kind {
            _ if self.are_off => Node::Field(field),
            ExpressionKind::Number(..1.0) => Node::Line,
            ExpressionKind::Number(number) => Node::FixedField(number as usize),
            _ => Node::Field(field),
        }
    }

    /// Where a column whose name is constant keeps its number.
    pub fn column(self, number: ColumnNumber) -> Option<ColumnNumber> {
        (!self.are_off).then_some(number)
    }

    pub fn element(self, element: Box<Element>) -> Node {
        match self.indexed(element) {
            Ok(indexed) => Node::Indexed(Box::new(indexed)),
            Err(element) => Node::Element(element),
        }
    }

    fn indexed(self, element: Box<Element>) -> Result<Indexed, Box<Element>> {
        match &element.subscript {
            Node::Variable(index) if !self.are_off => Ok(Indexed { index: index.clone(), plain: *element }),
            _ => Err(element),
        }
    }

    pub fn arithmetic(self, left: Node, link: Link) -> Node {
        let step = if self.are_off { None } else { as_step(&link) };
        match (left, step) {
            (Node::Variable(first), Some(step)) => Node::Formula(Box::new(Formula { first, steps: vec![step] })),
            (Node::Formula(mut formula), Some(step)) => {
                formula.steps.push(step);
                Node::Formula(formula)
            }
            (left, _) => {
                let Link { operator, operand: right, position } = link;
                Node::Arithmetic(Box::new(Arithmetic { operator, left, right, position }))
            }
        }
    }

    pub fn comparison(self, relation: Relation, left: &Node, right: &Node, is_against_string: bool) -> Operands {
        let is_likely_number = |node: &Node| node.is_numeric() || matches!(node, Node::Variable(_));
        match relation {
            _ if self.are_off => Operands::Any,
            Relation::Equal | Relation::NotEqual if is_against_string => Operands::AgainstString,
            _ if is_likely_number(left) && is_likely_number(right) => Operands::LikelyNumbers,
            _ => Operands::Any,
        }
    }

    pub fn matching(self, matching: Match) -> Node {
        match matching {
            Match { subject: Node::Line, pattern: Pattern::Fixed(regex), is_negated } if !self.are_off => {
                let test = Node::LineMatch(regex);
                if is_negated { Node::Not(Box::new(test)) } else { test }
            }
            _ => Node::Match(Box::new(matching)),
        }
    }

    /// For a `switch` in which case matters.
    pub fn directory(self, cases: &[Case]) -> Directory {
        let (mut strings, mut integers) = (Table::default(), Table::default());
        for (body, case) in cases.iter().enumerate() {
            match case.label.as_ref().map(|label| &label.kind) {
                None => continue,
                Some(ExpressionKind::String(text)) => strings.entry(Text::new(text).into(), || body),
                Some(ExpressionKind::Number(number)) => match Key::of_whole_number(*number) {
                    Some(key) => integers.entry(key, || body),
                    None => return Directory::None,
                },
                Some(_) => return Directory::None,
            };
        }
        match (strings.len(), integers.len()) {
            _ if self.are_off => Directory::None,
            (2.., 0) => Directory::Strings(strings),
            (0, 4..) => Directory::Integers(integers),
            _ => Directory::None,
        }
    }

    /// For a call that passes so many scalars.
    pub fn unrolled(self, count: usize) -> Option<u8> {
        u8::try_from(count).ok().filter(|&count| count <= MOST_UNROLLED && !self.are_off)
    }

    pub fn body(self, mut statements: Block) -> Body {
        let last = statements.0.pop_if(|last| matches!(last, Statement::Return(_)) && !self.are_off);
        let result = if let Some(Statement::Return(result)) = last { result } else { Node::nothing() };
        Body { statements, result }
    }

    /// Whether records need only be counted, as no rule would see them.
    pub fn skips_records(self, rules: &Block) -> bool {
        rules.is_empty() && !self.are_off
    }

    /// Whether records that no rule can match may be passed over.
    pub fn sifts_records(self) -> bool {
        !self.are_off
    }

    /// An expression that is evaluated for its effect.
    pub fn effect(self, expression: Node) -> Statement {
        match expression {
            _ if self.are_off => Statement::Evaluate(expression),
            Node::Assignment(assignment) => self.assignment(*assignment),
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
            Target::Variable(slot) => Statement::Set(slot, source),
            Target::Element(element) => match self.indexed(element) {
                Ok(indexed) => Statement::SetIndexed(Box::new((indexed, source))),
                Err(element) => Statement::Assign(Box::new(Assignment { target: Target::Element(element), source })),
            },
            target => Statement::Assign(Box::new(Assignment { target, source })),
        }
    }
}

/// The link as a step of a formula, if its operand is a variable or the product of two.
fn as_step(link: &Link) -> Option<Step> {
    if !matches!(link.operator, Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide) {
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
