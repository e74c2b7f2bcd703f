//! Which operands `--lint` watches while the program runs: for a variable that is unset, and for an integer that a
//! number cannot hold.
//!
//! awk's idioms count on unset variables: for a flag, a counter, a string that grows, a separator that is empty at
//! first, the previous key and the greatest value so far. None of those reads is watched.

use std::collections::BTreeSet;

use super::linter::Scope;
use crate::diagnostic::Position;
use crate::eval::{Checks, Unit};
use crate::resolve::{Predefined, Shape};
use crate::sort::set_of;
use crate::syntax::ast::{Arithmetic, Block, Expression, ExpressionKind, Item, Part, Relation, StatementKind, Unary};
use crate::tools::usage::{self, Usage};

/// `has_big_numbers` says that integers of any size are exact.
pub fn checks(unit: Unit, scope: Scope, has_big_numbers: bool) -> Checks {
    let mut checks = Checks::default();
    if scope < Scope::Dubious {
        return checks;
    }
    if !has_big_numbers {
        checks.watch_integers();
    }
    let survey = Survey::of(unit);
    for item in &unit.program.items {
        usage::visit(unit, item, &mut |operand, usage| {
            // A column that is watched warns of a cell such as `0x1f`.
            let is_column = matches!(operand.kind, ExpressionKind::NamedField(_));
            if usage == Usage::Number || (usage == Usage::Numeral && !is_column) {
                checks.watch_number(operand);
            }
            if let Some(number) = survey.number_of(operand)
                && survey.is_suspect(number, operand.position, usage)
            {
                checks.watch_read(operand, number);
            }
        });
    }
    checks
}

/// What the whole program does with a variable.
#[derive(Clone, Copy, Default)]
struct Habits {
    /// It is a scalar that starts unset and is set somewhere. One that never is has been reported already.
    is_watched: bool,
    /// As in `n++` or `sum = sum + x`.
    is_counter: bool,
    /// As in `s = s x`.
    is_grown: bool,
    /// As in `separator = ", "`.
    is_separator: bool,
}

struct Survey<'a> {
    unit: Unit<'a>,
    habits: Vec<Habits>,
    /// The offsets in the source of the reads that are written for an unset variable, or that must not be disturbed.
    exempt: BTreeSet<usize>,
}

impl<'a> Survey<'a> {
    fn of(unit: Unit<'a>) -> Self {
        let symbols = unit.symbols;
        let assigned = set_of(unit.assigned_names());
        let mut survey = Self { unit, habits: Vec::new(), exempt: BTreeSet::new() };
        for variable in &symbols.variables {
            let is_set = variable.is_set || assigned.contains(variable.name.as_str());
            let is_own = unit.mode.dialect.variable(&variable.name).is_none() && !symbols.has_symbol_table;
            let is_watched = is_set && is_own && variable.shape == Shape::Scalar;
            survey.habits.push(Habits { is_watched, ..Habits::default() });
        }
        // An argument may be left out, or be a missing element.
        for function in symbols.functions.values().iter().filter(|function| function.is_called_by_name) {
            function.parameters.clone().for_each(|number| survey.habits[number].is_watched = false);
        }
        for item in &unit.program.items {
            usage::visit(unit, item, &mut |operand, usage| {
                if let Usage::Passed(parameter) = usage {
                    survey.habits[parameter].is_watched = false;
                }
                survey.expression(operand);
            });
            survey.guards(item);
        }
        survey
    }

    fn number_of(&self, expression: &Expression) -> Option<usize> {
        self.unit.symbols.find(expression.as_name()?)
    }

    fn exempt(&mut self, read: &Expression) {
        self.exempt.extend(read.as_name().map(|name| name.position.offset()));
    }

    fn expression(&mut self, expression: &Expression) {
        match &expression.kind {
            ExpressionKind::Assignment { target, operator: None, value } => self.assignment(target, value),
            // A product that starts unset stays 0.
            ExpressionKind::Assignment { operator: Some(Arithmetic::Multiply), .. } => {}
            ExpressionKind::Assignment { target, .. } | ExpressionKind::Increment { target, .. } => {
                if let Some(number) = self.number_of(target) {
                    self.habits[number].is_counter = true;
                }
            }
            // `+x`, `x + 0` and `x ""` ask for the 0 or the empty string.
            ExpressionKind::Unary(Unary::Plus, operand) => self.exempt(operand),
            ExpressionKind::Arithmetic(first, rest) => {
                if rest[0].operand.as_number() == Some(0.0) {
                    self.exempt(first);
                } else if first.as_number() == Some(0.0) {
                    self.exempt(&rest[0].operand);
                }
            }
            ExpressionKind::Concatenation(parts) if parts.iter().any(|part| part.as_string() == Some(b"")) => {
                parts.iter().for_each(|part| self.exempt(part));
            }
            // A bare variable on the left is read after the right side, which a check in its place would undo.
            ExpressionKind::Comparison(_, operands) if !is_inert(&operands[1]) => self.exempt(&operands[0]),
            _ => {}
        }
    }

    fn assignment(&mut self, target: &Expression, value: &Expression) {
        let Some(number) = self.number_of(target) else { return };
        let is_own_source = self.exempt_reads(value, &|read| read == number);
        let is_arithmetic = matches!(value.without_parentheses().kind, ExpressionKind::Arithmetic(..));
        let habits = &mut self.habits[number];
        habits.is_counter |= is_own_source && is_arithmetic;
        habits.is_grown |= is_own_source && !is_arithmetic;
        habits.is_separator |= is_separator(value);
    }

    /// Exempts the `most` of `if (x > most) most = x`, and of such a rule.
    fn guards(&mut self, item: &Item) {
        if let Item::Rule(rule) = item
            && let (Some(pattern), Some(action)) = (&rule.pattern, &rule.action)
        {
            self.guard(pattern, action);
        }
        item.visit(|part| {
            if let Part::Statement(statement) = part
                && let StatementKind::If { branches, .. } = &statement.kind
            {
                branches.iter().for_each(|(condition, body)| self.guard(condition, body));
            }
        });
    }

    fn guard(&mut self, condition: &Expression, body: &Block) {
        let mut assigned = BTreeSet::new();
        for statement in &body.statements {
            if let StatementKind::Expression(expression) = &statement.kind
                && let ExpressionKind::Assignment { target, .. } = &expression.kind
            {
                assigned.extend(self.number_of(target));
            }
        }
        self.exempt_reads(condition, &|read| assigned.contains(&read));
    }

    /// Exempts the reads of the chosen variables, and says whether there were any. It does not enter an assignment,
    /// which has a turn of its own.
    fn exempt_reads(&mut self, expression: &Expression, is_chosen: &dyn Fn(usize) -> bool) -> bool {
        let (mut waiting, mut has_any) = (vec![expression], false);
        while let Some(part) = waiting.pop() {
            match &part.kind {
                ExpressionKind::Assignment { .. } => {}
                ExpressionKind::Variable(_) if self.number_of(part).is_some_and(is_chosen) => {
                    self.exempt(part);
                    has_any = true;
                }
                other => other.for_each_operand(|operand| waiting.push(operand)),
            }
        }
        has_any
    }

    /// Whether it would be a mistake if this use found the variable unset.
    fn is_suspect(&self, number: usize, position: Position, usage: Usage) -> bool {
        let Habits { is_watched, is_counter, is_grown, is_separator } = self.habits[number];
        if !is_watched || is_grown || self.exempt.contains(&position.offset()) {
            return false;
        }
        match usage {
            Usage::Compared(Relation::Equal | Relation::NotEqual) => false,
            Usage::Number | Usage::Numeral | Usage::Updated => !is_counter,
            Usage::Compared(_) | Usage::Copied | Usage::Passed(_) => !is_counter,
            Usage::Formatted => !is_counter && !is_separator,
            Usage::Joined => !is_separator,
            // An unset counter is shown as nothing, and not as 0.
            Usage::Text | Usage::Pattern | Usage::Separator | Usage::Stream => true,
            Usage::Discarded | Usage::Truth | Usage::Assigned => false,
            Usage::Array | Usage::Measured | Usage::Inspected => false,
        }
    }
}

/// Whether it is plain at a glance that evaluating `expression` changes no variable.
fn is_inert(expression: &Expression) -> bool {
    let is_leaf = |operand: &Expression| {
        matches!(operand.kind, ExpressionKind::Number(_) | ExpressionKind::String(_) | ExpressionKind::Variable(_))
    };
    match &expression.kind {
        ExpressionKind::Field(operand) | ExpressionKind::Unary(_, operand) => is_leaf(operand),
        _ => is_leaf(expression),
    }
}

/// Whether `value` is such as `", "`, `" or "` or `OFS`.
fn is_separator(value: &Expression) -> bool {
    if let Some(text) = value.as_string() {
        return [text.first(), text.last()].iter().all(|end| end.is_some_and(|byte| !byte.is_ascii_alphanumeric()));
    }
    value.as_name().is_some_and(|name| ["FS", "OFS", "ORS", "RS", "SUBSEP"].contains(&name.text.as_str()))
}
