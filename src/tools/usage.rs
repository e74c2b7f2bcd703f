//! What each expression is used for by the statement or expression that holds it.

use crate::eval::Unit;
use crate::resolve::Role;
use crate::syntax::ast::{Expression, ExpressionKind, Item, Name, Part, Reference, Relation, StatementKind, Unary};
use crate::value::{Format, Text};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Usage {
    /// It is a statement.
    Discarded,
    Truth,
    Number,
    /// The argument of `strtonum`, which may be in a notation that is otherwise no number.
    Numeral,
    Text,
    /// An operand of a concatenation.
    Joined,
    /// An argument of a format that may show it as a string.
    Formatted,
    Compared(Relation),
    /// A regular expression, however it is written.
    Pattern,
    /// A regular expression if it is longer than one character, as the value of `FS` is.
    Separator,
    /// The name of a file or a command.
    Stream,
    /// Its value is passed on as it is.
    Copied,
    /// The target of `=`, `getline`, `sub` or `for (k in a)`.
    Assigned,
    /// The target of `++`, `+=` or their like.
    Updated,
    /// The argument for the parameter of this number.
    Passed(usize),
    /// A built-in takes it for an array.
    Array,
    /// It may be a scalar or an array, as the argument of `length` may.
    Measured,
    /// The program asks whether it is a scalar or an array.
    Inspected,
}

/// Calls `action` for every expression of `item` that is not just parentheses.
pub fn visit<'a>(unit: Unit, item: &'a Item, action: &mut dyn FnMut(&'a Expression, Usage)) {
    let mut visitor = Visitor { unit, action };
    if let Item::Rule(rule) = item {
        for pattern in rule.pattern.into_iter().chain(rule.last) {
            visitor.one(pattern, Usage::Truth);
        }
    }
    item.visit(|part| match part {
        Part::Statement(statement) => visitor.statement(&statement.kind),
        Part::Expression(expression) => visitor.expression(&expression.kind),
    });
}

/// The format that `expression` is, if it is a constant.
fn constant_format(unit: Unit, expression: &Expression) -> Option<Format> {
    let (ExpressionKind::String(text) | ExpressionKind::Translated(text)) = &expression.without_parentheses().kind
    else {
        return None;
    };
    Some(Format::new(&Text::new(text), unit.mode.dialect))
}

struct Visitor<'a, 'b> {
    unit: Unit<'b>,
    action: &'b mut dyn FnMut(&'a Expression, Usage),
}

impl<'a> Visitor<'a, '_> {
    fn one(&mut self, expression: &'a Expression, usage: Usage) {
        (self.action)(expression.without_parentheses(), usage);
    }

    fn each(&mut self, expressions: &'a [Expression], usage: Usage) {
        for expression in expressions {
            self.one(expression, usage);
        }
    }

    fn subscripts(&mut self, reference: &'a Reference) {
        for subscripts in &reference.brackets {
            self.each(subscripts, Usage::Text);
        }
    }

    fn statement(&mut self, statement: &'a StatementKind) {
        match statement {
            StatementKind::Expression(expression) => self.one(expression, Usage::Discarded),
            StatementKind::Print(print) => {
                if print.is_formatted {
                    self.formatting(&print.arguments);
                } else {
                    self.each(&print.arguments, Usage::Text);
                }
                if let Some(redirection) = &print.redirection {
                    self.one(&redirection.name, Usage::Stream);
                }
            }
            StatementKind::If { branches, .. } => {
                for (condition, _) in branches {
                    self.one(condition, Usage::Truth);
                }
            }
            StatementKind::While(condition, _) | StatementKind::DoWhile(_, condition) => {
                self.one(condition, Usage::Truth);
            }
            StatementKind::For(header) => self.each(header.condition.as_slice(), Usage::Truth),
            StatementKind::ForIn { variable, array, .. } => {
                self.one(variable, Usage::Assigned);
                self.subscripts(array);
            }
            StatementKind::Switch(subject, cases) => {
                self.one(subject, Usage::Compared(Relation::Equal));
                for case in cases {
                    self.each(case.label.as_slice(), Usage::Compared(Relation::Equal));
                }
            }
            StatementKind::DeleteColumn(column) => self.one(column, Usage::Assigned),
            StatementKind::Delete(deleted) => self.subscripts(deleted),
            // `END { exit failed }` counts on an unset variable for 0, as a test does.
            StatementKind::Exit(Some(status)) => self.one(status, Usage::Truth),
            StatementKind::Return(Some(result)) => self.one(result, Usage::Copied),
            StatementKind::Block(_)
            | StatementKind::Exit(None)
            | StatementKind::Return(None)
            | StatementKind::Break
            | StatementKind::Continue
            | StatementKind::Next
            | StatementKind::NextFile => {}
        }
    }

    fn expression(&mut self, expression: &'a ExpressionKind) {
        match expression {
            ExpressionKind::Number(_)
            | ExpressionKind::String(_)
            | ExpressionKind::Translated(_)
            | ExpressionKind::Regex(_)
            | ExpressionKind::TypedRegex(_)
            | ExpressionKind::Variable(_)
            | ExpressionKind::Group(_) => {}
            ExpressionKind::Element(element) => self.subscripts(element),
            ExpressionKind::NamedField(name) => self.one(name, Usage::Text),
            ExpressionKind::Call(name, arguments) => self.call(name, arguments),
            ExpressionKind::IndirectCall(_, arguments) => self.each(arguments, Usage::Measured),
            ExpressionKind::Assignment { target, operator: None, value } => {
                self.one(target, Usage::Assigned);
                let is_separator = target.as_name().is_some_and(|name| self.is_separator(name));
                self.one(value, if is_separator { Usage::Separator } else { Usage::Copied });
            }
            ExpressionKind::Assignment { target, value, .. } => {
                self.one(target, Usage::Updated);
                self.one(value, Usage::Number);
            }
            ExpressionKind::Increment { target, .. } => self.one(target, Usage::Updated),
            ExpressionKind::Unary(Unary::Not, operand) => self.one(operand, Usage::Truth),
            ExpressionKind::Field(_) | ExpressionKind::Unary(..) | ExpressionKind::Arithmetic(..) => {
                expression.for_each_operand(|operand| self.one(operand, Usage::Number));
            }
            ExpressionKind::Concatenation(parts) => self.each(parts, Usage::Joined),
            ExpressionKind::Comparison(relation, operands) => self.each(&operands[..], Usage::Compared(*relation)),
            ExpressionKind::Match { operands, .. } => {
                self.one(&operands[0], Usage::Text);
                self.one(&operands[1], Usage::Pattern);
            }
            ExpressionKind::In(subscripts, array) => {
                self.each(subscripts, Usage::Text);
                self.subscripts(array);
            }
            ExpressionKind::And(operands) | ExpressionKind::Or(operands) => self.each(operands, Usage::Truth),
            ExpressionKind::Conditional { branches, otherwise } => {
                for [condition, result] in branches {
                    self.one(condition, Usage::Truth);
                    self.one(result, Usage::Copied);
                }
                self.one(otherwise, Usage::Copied);
            }
            ExpressionKind::Getline { target, source } => {
                if let Some(target) = target {
                    self.one(target, Usage::Assigned);
                }
                if let Some(source) = source {
                    self.one(&source.name, Usage::Stream);
                }
            }
        }
    }

    fn is_separator(&self, name: &Name) -> bool {
        let Unit { mode, symbols, .. } = self.unit;
        let is_special = name.text == "FS" || name.text == "RS" && mode.dialect.has_long_record_separators();
        is_special && mode.csv.is_none() && !symbols.is_parameter(name)
    }

    fn call(&mut self, name: &Name, arguments: &'a [Expression]) {
        if let Some(function) = self.unit.symbols.functions.get(&name.text) {
            let mut parameters = function.parameters.clone();
            for argument in arguments {
                self.one(argument, parameters.next().map_or(Usage::Measured, Usage::Passed));
            }
            return;
        }
        let Some(builtin) = self.unit.builtin(&name.text) else { return self.each(arguments, Usage::Measured) };
        if builtin.name == "sprintf" {
            return self.formatting(arguments);
        }
        for (index, argument) in arguments.iter().enumerate() {
            let usage = match builtin.roles.get(index).unwrap_or(&Role::Read) {
                Role::Read => read_argument(builtin.name, index),
                Role::Assigned => Usage::Assigned,
                Role::ReadArray | Role::FilledArray => Usage::Array,
                Role::Measured => Usage::Measured,
                Role::Inspected => Usage::Inspected,
            };
            self.one(argument, usage);
        }
    }

    fn formatting(&mut self, operands: &'a [Expression]) {
        let Some((format, arguments)) = operands.split_first() else { return };
        self.one(format, Usage::Text);
        let mut usages = vec![Usage::Formatted; arguments.len()];
        for conversion in constant_format(self.unit, format).iter().flat_map(Format::conversions) {
            if let Some(usage) = usages.get_mut(conversion.argument).filter(|_| conversion.takes_number()) {
                *usage = Usage::Number;
            }
        }
        for (argument, usage) in arguments.iter().zip(usages) {
            self.one(argument, usage);
        }
    }
}

/// What a built-in takes an argument for that it only reads. `index` counts from 0.
fn read_argument(function: &str, index: usize) -> Usage {
    match (function, index) {
        ("sub" | "gsub" | "gensub", 0) | ("match", 1) | ("patsplit", 2) => Usage::Pattern,
        ("split", 2) => Usage::Separator,
        ("atan2" | "cos" | "exp" | "int" | "log" | "sin" | "sqrt" | "srand", _)
        | ("and" | "compl" | "lshift" | "or" | "rshift" | "xor", _)
        | ("substr", 1..)
        | ("strftime", 1) => Usage::Number,
        ("strtonum", _) => Usage::Numeral,
        ("mkbool", _) => Usage::Truth,
        _ => Usage::Text,
    }
}
