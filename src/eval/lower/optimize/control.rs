//! The choice of a specialised statement for a loop, an `if` or a `switch`.

use std::rc::Rc;

use super::peephole::Peephole;
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::compare::Comparison;
use crate::eval::tree::fast::branch::{Chain, JumpTable, TableSwitch};
use crate::eval::tree::fast::compare::Operands;
use crate::eval::tree::fast::counted_loop::{CountedLoop, Limit};
use crate::eval::tree::statement::loops::Loop;
use crate::eval::tree::statement::switch::Switch;
use crate::eval::tree::statement::{Block, If, Statement};
use crate::syntax::ast::{Case, ExpressionKind};
use crate::value::{Key, OrderedMap, Slot, Text};

impl Peephole {
    /// `while`, `do` and `for`.
    pub fn repetition(self, plain: Loop) -> Statement {
        match &plain.step.0[..] {
            [Statement::Add(counter, Node::Variable(amount))] if !self.is_off => {
                Statement::CountedLoop(Box::new(CountedLoop {
                    counter: counter.clone(),
                    amount: amount.clone(),
                    limit: limit_of(counter, &plain.condition),
                    plain,
                }))
            }
            _ => Statement::Loop(Box::new(plain)),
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

    /// A jump table knows only the usual `==`.
    pub fn switch(self, plain: Switch, cases: &[Case], compares_otherwise: bool) -> Statement {
        let Some(jump_table) = jump_table(cases).filter(|_| !self.is_off && !compares_otherwise) else {
            return Statement::other(move |runtime| plain.run(runtime));
        };
        let switch = TableSwitch { jump_table, plain };
        Statement::other(move |runtime| switch.run(runtime))
    }
}

/// The strings, if `test` only asks whether `subject` equals one of them. The first test settles the subject.
fn labels_of(test: &Node, subject: &mut Option<Rc<Slot>>) -> Option<Vec<Text>> {
    let alternatives = if let Node::Or(operands) = test { operands } else { std::slice::from_ref(test) };
    let mut labels = Vec::new();
    for alternative in alternatives {
        let Node::FastComparison(comparison) = alternative else { return None };
        let Operands::VariableAndString(variable, label) = &comparison.operands else { return None };
        if !comparison.wants_equality() || !Rc::ptr_eq(variable, subject.get_or_insert_with(|| variable.clone())) {
            return None;
        }
        labels.push(label.clone());
    }
    Some(labels)
}

/// `None` unless the labels are all of one kind, and enough for a look-up to beat the tests.
fn jump_table(cases: &[Case]) -> Option<JumpTable> {
    let (mut strings, mut integers) = (OrderedMap::default(), OrderedMap::default());
    for (body, case) in cases.iter().enumerate() {
        match case.label.as_ref().map(|label| &label.kind) {
            None => continue,
            Some(ExpressionKind::String(text)) => strings.entry(Text::new(text).into(), || body),
            Some(ExpressionKind::Number(number)) => integers.entry(Key::of_whole_number(*number)?, || body),
            Some(_) => return None,
        };
    }
    match (strings.len(), integers.len()) {
        (2.., 0) => Some(JumpTable::Strings(strings)),
        (0, 4..) => Some(JumpTable::Integers(integers)),
        _ => None,
    }
}

fn limit_of(counter: &Rc<Slot>, condition: &Node) -> Limit {
    let Node::FastComparison(comparison) = condition else { return Limit::Other };
    let Comparison { accepted, left, right, .. } = &comparison.plain;
    if !matches!(left, Node::Variable(left) if Rc::ptr_eq(left, counter)) {
        return Limit::Other;
    }
    match right {
        Node::Variable(variable) => Limit::Variable(*accepted, variable.clone()),
        Node::FieldCount => Limit::FieldCount(*accepted),
        Node::LengthOfVariable(string) => Limit::Length(*accepted, string.clone()),
        _ => Limit::Other,
    }
}
