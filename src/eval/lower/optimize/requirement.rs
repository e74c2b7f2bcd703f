//! What a record must hold for any rule to do something with it, so that the others need only be counted.
//!
//! A rule without a pattern may also do *bookkeeping*, which needs no look at those others. It may count, as `n++`
//! does. Or it may keep something of the record, as `last = $0` does, and then only the last of them matters.

use crate::eval::builtin::{Effect, find_builtin};
use crate::eval::lower::unit::Unit;
use crate::eval::state::{Runtime, find_predefined};
use crate::record::Requirement;
use crate::resolve::Shape;
use crate::syntax::ast::{
    Arithmetic, Expression, ExpressionKind, Item, Relation, Rule, Statement, StatementKind, Unary,
};
use crate::value::Text;

pub struct Summary<'a> {
    pub requirement: Requirement,
    /// `None` if there is no bookkeeping, and else the statements of it that count.
    pub counters: Option<Vec<&'a Statement>>,
}

/// `None` if some rule may act on any record.
pub fn of_rules<'a>(unit: Unit<'a>, runtime: &mut Runtime) -> Option<Summary<'a>> {
    // A field of a table need not stand in its record as it is, and `LINT` may warn of any rule.
    if unit.mode.csv.is_some() || unit.mode.tables.has_header || unit.uses_predefined("LINT") {
        return None;
    }
    let mut analysis = Analysis { unit, runtime, requirements: Vec::new(), counters: None };
    for item in &unit.program.items {
        if let Item::Rule(rule) = item {
            analysis.add_rule(rule)?;
        }
    }
    Some(Summary { requirement: Requirement::Any(analysis.requirements), counters: analysis.counters })
}

struct Analysis<'a, 'r> {
    unit: Unit<'a>,
    /// Compiles the regular expressions.
    runtime: &'r mut Runtime,
    /// One for each condition so far.
    requirements: Vec<Requirement>,
    counters: Option<Vec<&'a Statement>>,
}

impl<'a> Analysis<'a, '_> {
    /// The first pattern of a range is the rule's condition only while the range is closed.
    fn add_rule(&mut self, rule: &'a Rule) -> Option<()> {
        if let Some(pattern) = rule.pattern {
            return self.add_condition(pattern);
        }
        for statement in &rule.action.as_ref()?.statements {
            match &statement.kind {
                StatementKind::If { branches, otherwise: None } => {
                    for (condition, _) in branches {
                        self.add_condition(condition)?;
                    }
                }
                StatementKind::Expression(expression) if self.counts(expression) => {
                    self.counters.get_or_insert_default().push(statement);
                }
                StatementKind::Expression(expression) if self.keeps_record(expression) => {
                    self.counters.get_or_insert_default();
                }
                _ => return None,
            }
        }
        Some(())
    }

    fn add_condition(&mut self, condition: &Expression) -> Option<()> {
        let requirement = self.requirement(condition)?;
        self.requirements.push(requirement);
        Some(())
    }

    /// Whether it only adds a constant to a variable.
    fn counts(&self, expression: &Expression) -> bool {
        match &expression.kind {
            ExpressionKind::Increment { target, .. } => self.is_ordinary_scalar(target),
            ExpressionKind::Assignment { target, operator: Some(Arithmetic::Add), value } => {
                self.is_ordinary_scalar(target) && matches!(value.kind, ExpressionKind::Number(_))
            }
            _ => false,
        }
    }

    /// Whether it only gives a variable a value that depends on no earlier record.
    fn keeps_record(&self, expression: &Expression) -> bool {
        let ExpressionKind::Assignment { target, operator: None, value } = &expression.kind else { return false };
        self.is_ordinary_scalar(target) && self.is_harmless(value)
    }

    /// Whether it is a variable that means nothing to awk itself, and to which any value can be assigned.
    fn is_ordinary_scalar(&self, target: &Expression) -> bool {
        let (Some(name), symbols) = (target.as_name(), self.unit.symbols) else { return false };
        let is_scalar = symbols.find(name).is_some_and(|it| symbols.variables[it].shape == Shape::Scalar);
        is_scalar && find_predefined(&name.text).is_none() && !symbols.functions.contains_key(&name.text)
    }

    /// What a record must contain. Without it, `condition` is false, changes nothing and cannot fail.
    fn requirement(&mut self, condition: &Expression) -> Option<Requirement> {
        match &condition.kind {
            ExpressionKind::Group(inner) => self.requirement(inner),
            ExpressionKind::Regex(pattern) => self.runtime.regex(Text::new(pattern)).ok().map(Requirement::Match),
            ExpressionKind::Match { is_negated: false, operands } => {
                let [subject, pattern] = &**operands;
                let (ExpressionKind::Regex(pattern) | ExpressionKind::String(pattern)) = &pattern.kind else {
                    return None;
                };
                let requirement = if is_line(subject) { Requirement::Match } else { Requirement::MatchInPart };
                is_part_of_record(subject).then(|| self.runtime.regex(Text::new(pattern)).ok().map(requirement))?
            }
            ExpressionKind::Call(name, arguments) if self.is_builtin(&name.text, "index") => match &arguments[..] {
                [subject, wanted] => text_in(subject, wanted),
                _ => None,
            },
            ExpressionKind::Comparison(relation, operands) => match (relation, &**operands) {
                (Relation::Equal, [left, right]) if is_number(right, 1.0) => self.requirement_of_call(left),
                (Relation::Equal, [left, right]) => text_in(left, right).or_else(|| text_in(right, left)),
                (Relation::Greater | Relation::NotEqual, [left, right]) if is_number(right, 0.0) => {
                    self.requirement_of_call(left)
                }
                _ => None,
            },
            ExpressionKind::And(operands) => {
                // An operand that may do something must be reached as often as before, so those after it say nothing.
                let mut requirements = Vec::with_capacity(operands.len());
                for operand in operands {
                    requirements.extend(self.requirement(operand));
                    if !self.is_harmless(operand) {
                        break;
                    }
                }
                (!requirements.is_empty()).then_some(Requirement::All(requirements))
            }
            ExpressionKind::Or(operands) => {
                operands.iter().map(|operand| self.requirement(operand)).collect::<Option<_>>().map(Requirement::Any)
            }
            _ => None,
        }
    }

    fn requirement_of_call(&mut self, call: &Expression) -> Option<Requirement> {
        if matches!(call.kind, ExpressionKind::Call(..)) { self.requirement(call) } else { None }
    }

    fn is_builtin(&self, name: &str, wanted: &str) -> bool {
        name == wanted && !self.unit.symbols.functions.contains_key(name)
    }

    /// Whether evaluating `expression` changes nothing and cannot fail.
    fn is_harmless(&self, expression: &Expression) -> bool {
        let all = |operands: &[Expression]| operands.iter().all(|operand| self.is_harmless(operand));
        match &expression.kind {
            ExpressionKind::Number(_) | ExpressionKind::String(_) | ExpressionKind::Regex(_) => true,
            ExpressionKind::Variable(name) => matches!(&*name.text, "NR" | "FNR" | "NF" | "FILENAME"),
            ExpressionKind::Field(_) => is_part_of_record(expression),
            ExpressionKind::Group(inner) | ExpressionKind::Unary(Unary::Not, inner) => self.is_harmless(inner),
            ExpressionKind::And(operands) | ExpressionKind::Or(operands) => all(operands),
            ExpressionKind::Comparison(_, operands) => all(&operands[..]),
            ExpressionKind::Match { operands, .. } => {
                matches!(operands[1].kind, ExpressionKind::Regex(_)) && self.is_harmless(&operands[0])
            }
            ExpressionKind::Call(name, arguments) => {
                let builtin = find_builtin(&name.text).filter(|builtin| builtin.is_reserved());
                let most =
                    builtin.filter(|it| it.effect == Effect::None).map(|it| it.most_arguments(self.unit.mode.dialect));
                most.is_some_and(|most| arguments.len() <= most) && all(arguments)
            }
            _ => false,
        }
    }
}

/// The requirement that a record contains `wanted`, if that is a constant and `subject` is a part of the record.
fn text_in(subject: &Expression, wanted: &Expression) -> Option<Requirement> {
    match &wanted.kind {
        ExpressionKind::String(text) if !text.is_empty() && is_part_of_record(subject) => {
            Some(Requirement::Text(text.to_vec()))
        }
        _ => None,
    }
}

fn is_number(expression: &Expression, wanted: f64) -> bool {
    matches!(expression.kind, ExpressionKind::Number(number) if number == wanted)
}

fn is_line(expression: &Expression) -> bool {
    matches!(&expression.kind, ExpressionKind::Field(number) if is_number(number, 0.0))
}

/// Whether it is a field whose number cannot be refused.
fn is_part_of_record(expression: &Expression) -> bool {
    let ExpressionKind::Field(number) = &expression.kind else { return false };
    matches!(number.kind, ExpressionKind::Number(0.0..1e6)) || number.as_name().is_some_and(|name| name.text == "NF")
}
