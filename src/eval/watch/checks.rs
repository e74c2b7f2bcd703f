//! The checks of `--lint` at run time. None of them may change what the program does.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::rc::Rc;

use super::integers::IntegerCheck;
use super::operands::{Changed, Recorder, changed_by, identity};
use crate::diagnostic::Diagnostic;
use crate::eval::builtin::Built;
use crate::eval::lower::{Lowering, Unit};
use crate::eval::tree::expression::Node;
use crate::syntax::ast::{Expression, ExpressionKind, Name};

/// What is to be checked. Operands are known by their [`identity`], and variables by their number.
#[derive(Default)]
pub struct Checks {
    reads: BTreeSet<usize>,
    read_variables: BTreeSet<usize>,
    numbers: BTreeSet<usize>,
    watches_integers: bool,
}

impl Checks {
    /// Asks for a warning if this read finds its variable unset.
    pub fn watch_read(&mut self, read: &Expression, variable: usize) {
        self.reads.insert(identity(read));
        self.read_variables.insert(variable);
    }

    /// Asks for a warning if an inexact integer is compared, updated, or given by an operand of [`Self::watch_number`].
    pub fn watch_integers(&mut self) {
        self.watches_integers = true;
    }

    /// Says that an operand is taken for a number.
    pub fn watch_number(&mut self, operand: &Expression) {
        if may_be_input(operand) {
            self.numbers.insert(identity(operand));
        }
    }
}

pub struct Checker {
    checks: Checks,
    /// For each variable, whether no more is to be said of it.
    is_silent: Rc<[Cell<bool>]>,
    integers: IntegerCheck,
    recorder: Recorder,
}

impl Checker {
    pub fn new(checks: Checks, unit: Unit) -> Self {
        let is_silent = vec![Cell::new(false); unit.symbols.variables.len()].into();
        Self { checks, is_silent, integers: IntegerCheck::default(), recorder: Recorder::default() }
    }

    /// Is called before the operands of `expression` are lowered.
    pub fn prepare(&self, expression: &Expression) {
        for operand in self.compared_operands(expression).into_iter().flatten() {
            if !is_read_again(operand) {
                self.recorder.want(operand);
            }
        }
    }

    pub fn wrap(&self, expression: &Expression, mut node: Node, lowering: &mut Lowering) -> Built<Node> {
        if let ExpressionKind::Variable(name) = &expression.kind
            && self.checks.reads.contains(&identity(expression))
        {
            node = self.read(name, node, lowering);
        }
        if let ExpressionKind::Assignment { target, .. } = &expression.kind
            && let Some(name) = target.as_name().filter(|_| self.checks.reads.contains(&identity(target)))
        {
            let old = Node::Variable(lowering.variables.binding(name).scalar.clone());
            let (old, update) = (self.read(name, old, lowering), node);
            node = Node::other(move |runtime| old.value(runtime).and_then(|_| update.value(runtime)));
        }
        if self.checks.watches_integers {
            node = self.update(expression, node, lowering)?;
            node = self.comparison(expression, node, lowering)?;
            node = self.number(expression, node);
        }
        node = self.assignment(expression, node, lowering);
        Ok(self.recorder.wrap(expression, node))
    }

    /// Each variable warns once.
    fn read(&self, name: &Name, read: Node, lowering: &Lowering) -> Node {
        let (number, is_silent) = (lowering.variables.number_of(name), self.is_silent.clone());
        let place = if lowering.variables.is_global(name) { "first, in BEGIN or with -v" } else { "first" };
        let (name, position) = (name.text, name.position);
        Node::other(move |runtime| {
            let value = read.value(runtime)?;
            if value.is_unset() && runtime.is_linting() && !is_silent[number].replace(true) {
                let finding = Diagnostic::new(format!("variable `{name}` is read while it is unset")).at(position);
                let advice = format!("set it {place}; if it may be unset, write {name} + 0 or {name} \"\"");
                runtime.advise(finding.noting(advice))?;
            }
            Ok(value)
        })
    }

    /// An assignment can leave a variable unset, as in `x = a["missing"]` or a `getline x` at the end of a file. The
    /// program has not forgotten that variable.
    fn assignment(&self, expression: &Expression, node: Node, lowering: &Lowering) -> Node {
        match &expression.kind {
            ExpressionKind::Assignment { operator: None, value, .. } if may_be_input(value) => {}
            ExpressionKind::Getline { .. } | ExpressionKind::Call(..) => {}
            _ => return node,
        }
        let [Changed::Scalar(target)] = changed_by(expression, lowering.unit)[..] else { return node };
        let number = target.as_name().map(|name| lowering.variables.number_of(name));
        let Some(number) = number.filter(|number| self.checks.read_variables.contains(number)) else { return node };
        let (variable, is_silent) = (lowering.variables.numbered(number), self.is_silent.clone());
        Node::other(move |runtime| {
            let result = node.value(runtime)?;
            if variable.scalar.is_unset() {
                is_silent[number].set(true);
            }
            Ok(result)
        })
    }

    fn number(&self, operand: &Expression, node: Node) -> Node {
        if !self.checks.numbers.contains(&identity(operand)) || node.is_numeric() {
            return node;
        }
        let (integers, position) = (self.integers.clone(), operand.position);
        // A column has a warning of its own, for which the parent can no longer ask.
        if let Node::Column(column) = &node {
            column.set_taken_as_number(true);
        }
        Node::other(move |runtime| {
            let value = node.value(runtime)?;
            integers.check(&value, position, runtime).map(|()| value)
        })
    }

    /// The old value of the target of `+=`, `++` and their like.
    fn update(&self, expression: &Expression, node: Node, lowering: &mut Lowering) -> Built<Node> {
        let (ExpressionKind::Assignment { target, operator: Some(_), .. } | ExpressionKind::Increment { target, .. }) =
            &expression.kind
        else {
            return Ok(node);
        };
        let old = match &target.kind {
            // Nothing can change the `i` of `$i += 1` between the two reads.
            ExpressionKind::Field(number) if number.as_name().is_some() && is_by_constant(expression) => {
                lowering.usual_expression(target)?
            }
            // The right side comes first, and may read the header.
            ExpressionKind::NamedField(_) if !has_simple_operand(expression) => return Ok(node),
            _ => match read_again(target, lowering)? {
                Some(old) => old,
                None => return Ok(node),
            },
        };
        let (integers, position) = (self.integers.clone(), target.position);
        Ok(Node::other(move |runtime| {
            integers.check(&old.value(runtime)?, position, runtime)?;
            node.value(runtime)
        }))
    }

    /// The operands of a comparison that may take input for a number.
    fn compared_operands<'a>(&self, expression: &'a Expression) -> Option<&'a [Expression; 2]> {
        let ExpressionKind::Comparison(_, operands) = &expression.kind else { return None };
        let may_be_numeric = operands.iter().all(|operand| operand.as_string().is_none());
        // A column whose name is computed can neither be read again nor be hidden from the comparison by a recorder.
        let is_column =
            |operand: &Expression| matches!(operand.without_parentheses().kind, ExpressionKind::NamedField(_));
        if operands.iter().any(|operand| is_column(operand) && !is_read_again(operand)) {
            return None;
        }
        (self.checks.watches_integers && may_be_numeric && operands.iter().any(may_be_input)).then_some(operands)
    }

    fn comparison(&self, expression: &Expression, node: Node, lowering: &mut Lowering) -> Built<Node> {
        let Some([left, right]) = self.compared_operands(expression) else { return Ok(node) };
        let again = [read_again(left, lowering)?, read_again(right, lowering)?];
        let (log, integers) = (self.recorder.log.clone(), self.integers.clone());
        let positions = [left.position, right.position];
        Ok(Node::other(move |runtime| {
            let (result, entries) = log.during(&node, runtime)?;
            let mut logged = entries.into_iter().map(|(_, value)| value);
            let mut value_of = |again: &Option<Node>| match again {
                Some(operand) => operand.value(runtime),
                None => Ok(logged.next().unwrap_or_default()),
            };
            let values = [value_of(&again[0])?, value_of(&again[1])?];
            if values.iter().all(|value| value.to_numeric().is_some()) {
                integers.check(&values[0], positions[0], runtime)?;
                integers.check(&values[1], positions[1], runtime)?;
            }
            Ok(result.is_true())
        }))
    }
}

/// Whether the value may be one that was stored or read, and is not computed on the spot.
fn may_be_input(expression: &Expression) -> bool {
    use ExpressionKind::{Assignment, Call, Conditional, Element, Field, IndirectCall, NamedField, Variable};
    matches!(
        expression.without_parentheses().kind,
        Variable(_)
            | Element(_)
            | Field(_)
            | NamedField(_)
            | Call(..)
            | IndirectCall(..)
            | Conditional { .. }
            | Assignment { operator: None, .. }
    )
}

fn has_simple_operand(update: &Expression) -> bool {
    match &update.kind {
        ExpressionKind::Assignment { value, .. } => is_read_again(value),
        _ => true,
    }
}

fn is_by_constant(update: &Expression) -> bool {
    match &update.kind {
        ExpressionKind::Assignment { value, .. } => value.as_number().is_some(),
        _ => true,
    }
}

/// Whether an operand can be read a second time with no effect. Its own node is then left as it is, which matters:
/// a comparison treats a bare variable and a column in ways of their own.
fn is_read_again(operand: &Expression) -> bool {
    match &operand.without_parentheses().kind {
        ExpressionKind::Number(_) | ExpressionKind::Variable(_) => true,
        ExpressionKind::Field(inner) | ExpressionKind::NamedField(inner) => {
            inner.as_string().is_some() || inner.as_number().is_some()
        }
        _ => false,
    }
}

/// A second node for `operand`, if it [`is_read_again`].
fn read_again(operand: &Expression, lowering: &mut Lowering) -> Built<Option<Node>> {
    if let Some(name) = operand.as_name() {
        // Unlike a true read, this one neither fails nor settles the variable's kind.
        return Ok(Some(Node::Variable(lowering.variables.binding(name).scalar.clone())));
    }
    is_read_again(operand).then(|| lowering.usual_expression(operand.without_parentheses())).transpose()
}
