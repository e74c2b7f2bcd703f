//! The values that an operation's operands had, and the targets that it changes.
//!
//! A watcher must not evaluate an operand again, as `a[i++]` shows. So it has the operand write its value to a log.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use crate::eval::lower::Unit;
use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::expression::Node;
use crate::resolve::Role;
use crate::syntax::ast::{Expression, ExpressionKind};
use crate::value::Value;

/// What tells an expression from every other. Its position does not: `a b` starts where `a` does.
pub fn identity(expression: &Expression) -> usize {
    std::ptr::from_ref(expression).addr()
}

/// Values, each with the identity of the operand that gave it, in the order of evaluation.
pub type Entries = Vec<(usize, Value)>;

/// A stack: each operation takes off what its own operands have put on.
#[derive(Clone, Default)]
pub struct Log(Rc<RefCell<Entries>>);

impl Log {
    /// Evaluates `operation`, and gives its result with what its operands have logged.
    pub fn during(&self, operation: &Node, runtime: &mut Runtime) -> Outcome<(Value, Entries)> {
        let height = self.0.borrow().len();
        let result = operation.value(runtime);
        let entries = self.0.borrow_mut().split_off(height);
        Ok((result?, entries))
    }
}

/// Makes the operands that are asked for write to a [`Log`].
#[derive(Default)]
pub struct Recorder {
    pub log: Log,
    wanted: RefCell<BTreeSet<usize>>,
}

impl Recorder {
    /// Asks for the values of an operand that is yet to be lowered, and returns its identity.
    pub fn want(&self, operand: &Expression) -> usize {
        let identity = identity(operand.without_parentheses());
        self.wanted.borrow_mut().insert(identity);
        identity
    }

    pub fn wrap(&self, expression: &Expression, node: Node) -> Node {
        let (identity, log) = (identity(expression), self.log.clone());
        if !self.wanted.borrow().contains(&identity) {
            return node;
        }
        Node::other(move |runtime| {
            let value = node.value(runtime)?;
            log.0.borrow_mut().push((identity, value.clone()));
            Ok(value)
        })
    }
}

/// Something that an operation may change.
#[derive(Clone, Copy)]
pub enum Changed<'a> {
    Scalar(&'a Expression),
    Array(&'a Expression),
    /// `$0`, where no target is named.
    Record,
}

pub fn changed_by<'a>(operation: &'a Expression, unit: Unit) -> Vec<Changed<'a>> {
    let (name, arguments) = match &operation.kind {
        ExpressionKind::Assignment { target, .. }
        | ExpressionKind::Increment { target, .. }
        | ExpressionKind::Getline { target: Some(target), .. } => return vec![Changed::Scalar(target)],
        ExpressionKind::Getline { target: None, .. } => return vec![Changed::Record],
        ExpressionKind::Call(name, arguments) => (name, arguments),
        _ => return Vec::new(),
    };
    let Some(builtin) = unit.builtin(&name.text) else { return Vec::new() };
    match (builtin.name, &arguments[..]) {
        ("sub" | "gsub", [_, _]) => return vec![Changed::Record],
        ("asort" | "asorti", [sorted]) => return vec![Changed::Array(sorted)],
        _ => {}
    }
    let mut changed = Vec::new();
    for (argument, role) in arguments.iter().zip(builtin.roles) {
        match role {
            Role::Assigned => changed.push(Changed::Scalar(argument)),
            Role::FilledArray => changed.push(Changed::Array(argument)),
            _ => {}
        }
    }
    changed
}
