//! Every choice of a specialised node. None changes what a program means, and all can be switched off.

use std::rc::Rc;

use bstr::ByteSlice;

use crate::eval::lower::effects;
use crate::eval::state::ColumnNumber;
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::arithmetic::{Arithmetic, Link, Operator};
use crate::eval::tree::expression::assign::{Assignment, Target, Update};
use crate::eval::tree::expression::call::{Body, Count};
use crate::eval::tree::expression::compare::Operands;
use crate::eval::tree::expression::element::Element;
use crate::eval::tree::expression::field::Field;
use crate::eval::tree::expression::format::Formatting;
use crate::eval::tree::expression::pattern::{Match, Pattern};
use crate::eval::tree::fast::branch::Chain;
use crate::eval::tree::fast::element::Indexed;
use crate::eval::tree::fast::formula::{Formula, Step, Sum};
use crate::eval::tree::fast::increment::Increment;
use crate::eval::tree::fast::print::Parts;
use crate::eval::tree::fast::string::SubstrOfVariables;
use crate::eval::tree::statement::print::{Content, Destination, Print};
use crate::eval::tree::statement::switch::JumpTable;
use crate::eval::tree::statement::{Block, If, Statement};
use crate::syntax::ast::{self, Case, Expression, ExpressionKind, Relation};
use crate::value::{Key, OrderedMap, Slot, Text};

/// Each method takes the parts of a plain node, and gives the node to run.
#[derive(Clone, Copy)]
pub struct Peephole {
    are_off: bool,
}

impl Peephole {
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
        let Some(step) = as_step(&link).filter(|_| !self.are_off) else { return plain_arithmetic(left, link) };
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
                _ => Box::new(Formula { first: left, steps: Vec::new() }),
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
            Update { target: Target::Variable(variable), yields_old_value, .. } if !self.are_off => {
                Node::Increment(Box::new(Increment { variable, amount, yields_old_value }))
            }
            _ => Node::Update(Box::new(update)),
        }
    }

    /// `string` is the right side, if that is a string constant.
    pub fn comparison(self, relation: Relation, left: &Node, right: &Node, string: Option<Text>) -> Operands {
        let string = string.filter(|_| matches!(relation, Relation::Equal | Relation::NotEqual));
        match (left, right, string) {
            _ if self.are_off => Operands::Any,
            (Node::Variable(left), _, Some(string)) if string.as_inline().is_some() => {
                Operands::VariableAndString(left.clone(), string)
            }
            (_, _, Some(string)) => Operands::AgainstString(string),
            (Node::Variable(left), Node::Variable(right), _) => Operands::Variables(left.clone(), right.clone()),
            (Node::Variable(left), Node::FieldCount, _) => Operands::VariableAndFieldCount(left.clone()),
            (Node::Variable(left), _, _) if right.is_numeric() => Operands::VariableAndNumber(left.clone()),
            (_, Node::Variable(right), _) if left.is_numeric() => Operands::NumberAndVariable(right.clone()),
            (_, Node::Variable(right), _) => Operands::AgainstVariable(right.clone()),
            _ => Operands::Any,
        }
    }

    /// Takes the node that a built-in function has made.
    pub fn builtin(self, call: Node) -> Node {
        match call {
            _ if self.are_off => call,
            Node::Length(operand) => match *operand {
                Node::Variable(variable) => Node::LengthOfVariable(variable),
                _ => Node::Length(operand),
            },
            Node::Substring(plain) => match (&plain.string, &plain.start, &plain.count) {
                (Node::Variable(string), Node::Variable(start), Node::Variable(count)) => {
                    let (string, start, count) = (string.clone(), start.clone(), count.clone());
                    Node::SubstrOfVariables(Box::new(SubstrOfVariables { string, start, count, plain: *plain }))
                }
                _ => Node::Substring(plain),
            },
            _ => call,
        }
    }

    /// `if`, with all its `else if`.
    pub fn choice(self, mut branches: Vec<(Node, Block)>, mut otherwise: Block) -> Statement {
        const SHORTEST_CHAIN: usize = 6;
        let mut subject = None;
        let labels: Vec<Vec<Text>> = branches.iter().map_while(|(test, _)| labels_of(test, &mut subject)).collect();
        let Some(subject) = subject.filter(|_| labels.iter().flatten().count() >= SHORTEST_CHAIN) else {
            return If::statement(branches, otherwise);
        };
        let rest = branches.split_off(labels.len());
        if !rest.is_empty() {
            otherwise = Block(vec![If::statement(rest, otherwise)]);
        }
        let mut jump_table = OrderedMap::default();
        for (body, labels) in labels.into_iter().enumerate() {
            for label in labels {
                jump_table.entry(label.into(), || body);
            }
        }
        let chain =
            Chain { subject, jump_table, bodies: branches.into_iter().map(|(_, body)| body).collect(), otherwise };
        Statement::other(move |runtime| chain.run(runtime))
    }

    /// Whether a call may treat the parameters that get no argument apart from the others.
    pub fn keeps_locals_apart(self) -> bool {
        !self.are_off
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
    pub fn jump_table(self, cases: &[Case]) -> JumpTable {
        let (mut strings, mut integers) = (OrderedMap::default(), OrderedMap::default());
        for (body, case) in cases.iter().enumerate() {
            match case.label.as_ref().map(|label| &label.kind) {
                None => continue,
                Some(ExpressionKind::String(text)) => strings.entry(Text::new(text).into(), || body),
                Some(ExpressionKind::Number(number)) => match Key::of_whole_number(*number) {
                    Some(key) => integers.entry(key, || body),
                    None => return JumpTable::None,
                },
                Some(_) => return JumpTable::None,
            };
        }
        match (strings.len(), integers.len()) {
            _ if self.are_off => JumpTable::None,
            (2.., 0) => JumpTable::Strings(strings),
            (0, 4..) => JumpTable::Integers(integers),
            _ => JumpTable::None,
        }
    }

    /// For a call that passes so many scalars.
    pub fn count(self, count: usize) -> Count {
        let few = [Count::None, Count::One, Count::Two, Count::Three, Count::Four];
        few.get(count).copied().filter(|_| !self.are_off).unwrap_or(Count::Any)
    }

    pub fn body(self, mut statements: Block) -> Body {
        let last = statements.0.pop_if(|last| matches!(last, Statement::Return(_)) && !self.are_off);
        let result = if let Some(Statement::Return(result)) = last { result } else { Node::nothing() };
        Body { statements, result }
    }

    /// Whether a rule's pattern need not be tested, as it is the `1` of `{ … } 1`.
    pub fn always_holds(self, pattern: Option<&Expression>) -> bool {
        !self.are_off && pattern.is_some_and(|it| matches!(it.kind, ExpressionKind::Number(number) if number != 0.0))
    }

    /// Whether records need only be counted, as no rule would see them.
    pub fn skips_records(self, rules: &Block) -> bool {
        rules.is_empty() && !self.are_off
    }

    /// Whether records that no rule can match may be passed over.
    pub fn prefilters_records(self) -> bool {
        !self.are_off
    }

    pub fn print(self, mut plain: Print, written: &ast::Print) -> Statement {
        let Print { content, destination: Destination::Standard, position } = &mut plain else {
            return Statement::Print(Box::new(plain));
        };
        let (parts, is_record) = match content {
            _ if self.are_off => (None, false),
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
    pub fn effect(self, expression: Node) -> Statement {
        match expression {
            _ if self.are_off => Statement::Evaluate(expression),
            Node::Assignment(assignment) => self.assignment(*assignment),
            Node::OtherNumber(operation) => Statement::Perform(operation),
            Node::Increment(increment) => Statement::Add(increment.variable, Node::constant(increment.amount)),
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

/// The strings, if `test` only asks whether `subject` equals one of them. The first test settles the subject.
fn labels_of(test: &Node, subject: &mut Option<Rc<Slot>>) -> Option<Vec<Text>> {
    let alternatives = if let Node::Or(operands) = test { operands } else { std::slice::from_ref(test) };
    let mut labels = Vec::new();
    for alternative in alternatives {
        let Node::Comparison(comparison) = alternative else { return None };
        let Operands::VariableAndString(variable, label) = &comparison.operands else { return None };
        if !comparison.wants_equality() || !Rc::ptr_eq(variable, subject.get_or_insert_with(|| variable.clone())) {
            return None;
        }
        labels.push(label.clone());
    }
    Some(labels)
}
