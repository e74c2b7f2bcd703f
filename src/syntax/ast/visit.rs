//! Visiting every statement and expression of an item, without recursion.

use super::{Block, Expression, ExpressionKind, Function, Item, Reference, Statement, StatementKind};

/// A statement or an expression, as [`Item::visit`] meets it.
#[derive(Clone, Copy)]
pub enum Part<'a> {
    Statement(&'a Statement),
    Expression(&'a Expression),
}

impl Item {
    /// Its own statements and patterns, the last first.
    fn parts(&self) -> Vec<Part<'_>> {
        let mut waiting = Vec::with_capacity(32);
        match self {
            Self::Begin(block)
            | Self::End(block)
            | Self::BeginFile(block)
            | Self::EndFile(block)
            | Self::Function(Function { body: block, .. }) => {
                waiting.extend(block.parts());
            }
            Self::Rule(rule) => {
                waiting.extend(rule.pattern.into_iter().chain(rule.last).map(Part::Expression));
                waiting.extend(rule.action.iter().flat_map(Block::parts));
            }
        }
        waiting.reverse();
        waiting
    }

    /// Calls `action` for every statement and expression, each before its own parts.
    pub fn visit<'a>(&'a self, mut action: impl FnMut(Part<'a>)) {
        self.visit_while(&mut |part| {
            action(part);
            true
        });
    }

    /// As `visit`, but passes over the parts of that for which `action` returns false. Not generic, so that all
    /// callers share its code.
    pub fn visit_while<'a>(&'a self, action: &mut dyn FnMut(Part<'a>) -> bool) {
        let mut waiting = self.parts();
        while let Some(part) = waiting.pop() {
            if action(part) {
                part.push_parts(&mut waiting);
            }
        }
    }

    /// Calls `action` twice for every statement and expression: with `true` before its own parts, and `false` after.
    pub fn traverse<'a>(&'a self, action: &mut dyn FnMut(Part<'a>, bool)) {
        let (mut waiting, mut entered) = (self.parts(), Vec::new());
        while let Some(part) = waiting.pop() {
            action(part, true);
            entered.push((part, waiting.len()));
            part.push_parts(&mut waiting);
            while let Some((done, _)) = entered.pop_if(|&mut (_, others)| others == waiting.len()) {
                action(done, false);
            }
        }
    }
}

impl<'a> Part<'a> {
    /// Puts its own parts on a stack, with the first on top.
    fn push_parts(self, waiting: &mut Vec<Self>) {
        let known = waiting.len();
        match self {
            Part::Statement(statement) => statement.kind.add_parts(waiting),
            Part::Expression(expression) => expression.kind.for_each_operand(|it| waiting.push(Part::Expression(it))),
        }
        waiting[known..].reverse();
    }
}

impl Block {
    fn parts(&self) -> impl Iterator<Item = Part<'_>> {
        self.statements.iter().map(Part::Statement)
    }
}

impl StatementKind {
    fn add_parts<'a>(&'a self, parts: &mut Vec<Part<'a>>) {
        match self {
            Self::Expression(value) => parts.push(Part::Expression(value)),
            Self::DeleteColumn(value) | Self::Exit(Some(value)) | Self::Return(Some(value)) => {
                parts.push(Part::Expression(value));
            }
            Self::Print(print) => {
                let name = print.redirection.iter().map(|redirection| &redirection.name);
                parts.extend(print.arguments.iter().chain(name).map(Part::Expression));
            }
            Self::Block(block) => parts.extend(block.parts()),
            Self::If { branches, otherwise } => {
                for (condition, body) in branches {
                    parts.push(Part::Expression(condition));
                    parts.extend(body.parts());
                }
                parts.extend(otherwise.iter().flat_map(Block::parts));
            }
            Self::ForIn { variable, array, body } => {
                parts.push(Part::Expression(variable));
                parts.extend(array.operands().map(Part::Expression).chain(body.parts()));
            }
            Self::While(value, body) | Self::DoWhile(body, value) => {
                parts.push(Part::Expression(value));
                parts.extend(body.parts());
            }
            Self::Switch(subject, cases) => {
                parts.push(Part::Expression(subject));
                for case in cases {
                    parts.extend(case.label.iter().map(Part::Expression).chain(case.body.parts()));
                }
            }
            Self::For(header) => {
                parts.extend(header.first.iter().chain(&header.step).map(Part::Statement));
                parts.extend(header.condition.iter().map(Part::Expression).chain(header.body.parts()));
            }
            Self::Delete(deleted) => parts.extend(deleted.operands().map(Part::Expression)),
            Self::Exit(None) | Self::Return(None) | Self::Break | Self::Continue | Self::Next | Self::NextFile => {}
        }
    }
}

impl ExpressionKind {
    pub fn for_each_operand<'a>(&'a self, mut action: impl FnMut(&'a Expression)) {
        match self {
            Self::Number(_)
            | Self::String(_)
            | Self::Translated(_)
            | Self::Regex(_)
            | Self::TypedRegex(_)
            | Self::Variable(_) => {}
            Self::Field(one)
            | Self::NamedField(one)
            | Self::Group(one)
            | Self::Unary(_, one)
            | Self::Increment { target: one, .. } => action(one),
            Self::Call(_, list)
            | Self::IndirectCall(_, list)
            | Self::Concatenation(list)
            | Self::And(list)
            | Self::Or(list) => list.iter().for_each(action),
            Self::Element(element) => element.operands().for_each(action),
            Self::In(list, array) => list.iter().chain(array.operands()).for_each(action),
            Self::Comparison(_, operands) | Self::Match { operands, .. } => operands.iter().for_each(action),
            Self::Assignment { target, value, .. } => [&**target, value].into_iter().for_each(action),
            Self::Arithmetic(first, rest) => {
                action(first);
                rest.iter().for_each(|operation| action(&operation.operand));
            }
            Self::Conditional { branches, otherwise } => {
                branches.iter().flatten().chain([&**otherwise]).for_each(action)
            }
            Self::Getline { target, source } => {
                target.as_deref().into_iter().chain(source.as_ref().map(|source| &source.name)).for_each(action);
            }
        }
    }
}

impl Reference {
    fn operands(&self) -> impl Iterator<Item = &Expression> {
        self.brackets.iter().flatten()
    }
}
