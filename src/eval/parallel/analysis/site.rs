//! The statements that change a variable without needing to know its value.

use std::mem::discriminant;

use crate::eval::builtin::find_builtin;
use crate::eval::lower::effects;
use crate::eval::parallel::reduce::{MinMax, ReductionKind, Seed};
use crate::eval::parallel::support;
use crate::syntax::ast::{
    Arithmetic, Block, Expression, ExpressionKind, Name, Operation, Reference, Relation, StatementKind, Unary,
};
use crate::value::Order;

pub struct Site<'a> {
    /// A variable, or an element with one pair of brackets.
    pub target: &'a Expression,
    pub action: Action<'a>,
    /// Each place where the statement names the variable or a payload.
    pub mentions: Vec<&'a Name>,
}

pub enum Action<'a> {
    /// Without an amount, it is 1.
    Add {
        amount: Option<&'a Expression>,
        sign: f64,
    },
    Set(&'a Expression),
    Touch,
    Extreme(MinMaxSite<'a>),
}

/// `if (guard && (opening || candidate > target)) { target = stored; payload = value }`
pub struct MinMaxSite<'a> {
    pub guards: &'a [Expression],
    /// A test such as `NR == 1`.
    pub opening: Option<&'a Expression>,
    pub min_max: MinMax,
    pub candidate: &'a Expression,
    pub stored: &'a Expression,
    pub payloads: Vec<(&'a Name, &'a Expression)>,
}

impl<'a> Site<'a> {
    pub fn name(&self) -> &'a Name {
        self.mentions[0]
    }

    pub fn subscripts(&self) -> Option<&'a [Expression]> {
        self.target.as_element().map(|element| &element.brackets[0][..])
    }

    pub fn kind(&self) -> ReductionKind {
        match &self.action {
            Action::Add { .. } => ReductionKind::Sum,
            Action::Set(_) | Action::Touch => ReductionKind::Latest,
            Action::Extreme(site) => ReductionKind::Extreme(site.min_max),
        }
    }

    pub fn payloads(&self) -> impl Iterator<Item = &'a Name> {
        let payloads = if let Action::Extreme(site) = &self.action { &site.payloads[..] } else { &[] };
        payloads.iter().map(|(name, _)| *name)
    }

    /// Whether it may store a string that something else holds too, which on one core takes no memory.
    pub fn may_share(&self) -> bool {
        match &self.action {
            Action::Add { .. } | Action::Touch => false,
            Action::Set(source) => !is_fresh(source),
            Action::Extreme(MinMaxSite { stored, payloads, .. }) => {
                !is_fresh(stored) || payloads.iter().any(|(_, value)| !is_fresh(value))
            }
        }
    }

    fn new(target: &'a Expression, action: Action<'a>) -> Option<Self> {
        Some(Self { target, action, mentions: vec![name_of(target)?] })
    }

    fn also_in(mut self, other: &'a Expression) -> Option<Self> {
        self.mentions.push(name_of(other)?);
        Some(self)
    }

    /// For an expression whose value is not used.
    pub fn of_effect(expression: &'a Expression) -> Option<Self> {
        match &expression.without_parentheses().kind {
            ExpressionKind::Element(_) => Self::new(expression, Action::Touch),
            ExpressionKind::Increment { target, amount, .. } => {
                Self::new(target, Action::Add { amount: None, sign: *amount })
            }
            ExpressionKind::Assignment { target, operator: Some(operator), value } => {
                // A right side that is read after the subscripts must have no operands that those could change.
                let mut has_only_constants = true;
                value.without_parentheses().kind.for_each_operand(|operand| has_only_constants &= is_constant(operand));
                let is_clear = has_only_constants || !effects::may_change_source(target, value);
                Self::new(target, Action::Add { amount: Some(value), sign: sign_of(*operator)? }).filter(|_| is_clear)
            }
            ExpressionKind::Assignment { target, operator: None, value } => {
                Self::of_spelled_sum(target, value).or_else(|| Self::of_choice(target, value)).or_else(|| {
                    Self::new(target, Action::Set(value)).filter(|_| !effects::may_change_source(target, value))
                })
            }
            _ => None,
        }
    }

    /// `s = s + x`
    fn of_spelled_sum(target: &'a Expression, sum: &'a Expression) -> Option<Self> {
        let ExpressionKind::Arithmetic(first, rest) = &sum.without_parentheses().kind else { return None };
        let [Operation { operator, operand, .. }] = &rest[..] else { return None };
        let is_swapped = *operator == Arithmetic::Add && is_same(operand, target);
        let (old, amount) = if is_swapped { (operand, &**first) } else { (&**first, operand) };
        let site = Self::new(target, Action::Add { amount: Some(amount), sign: sign_of(*operator)? })?;
        site.also_in(old).filter(|_| is_same(old, target) && !effects::may_act(sum))
    }

    /// `m = x > m ? x : m`
    fn of_choice(target: &'a Expression, choice: &'a Expression) -> Option<Self> {
        let ExpressionKind::Conditional { branches, otherwise } = &choice.without_parentheses().kind else {
            return None;
        };
        let [[condition, stored]] = &branches[..] else { return None };
        let site = Self::of_min_max(condition, target, stored, Vec::new())?;
        // With a guard, the assignment would create the element even where the guard fails.
        let is_unguarded = matches!(&site.action, Action::Extreme(site) if site.guards.is_empty());
        site.also_in(otherwise).filter(|_| is_same(otherwise, target) && is_unguarded)
    }

    /// For a rule, or an `if` without `else`.
    pub fn of_branch(condition: &'a Expression, body: &'a Block) -> Option<Self> {
        /// The search for the extreme among the assignments is quadratic.
        const MOST_ASSIGNMENTS: usize = 16;
        let mut assignments = Vec::new();
        for statement in &body.statements {
            let StatementKind::Expression(effect) = &statement.kind else { return None };
            let ExpressionKind::Assignment { target, operator: None, value } = &effect.kind else { return None };
            assignments.push((&**target, &**value));
        }
        (0..assignments.len().min(MOST_ASSIGNMENTS)).find_map(|index| {
            let mut others = assignments.clone();
            let (target, stored) = others.remove(index);
            let as_payload = |(place, value): (&'a Expression, &'a Expression)| {
                let fits = have_same_subscripts(place, target)
                    && !has_element(value)
                    && !effects::may_act(value)
                    && is_cheap(value);
                Some((name_of(place).filter(|_| fits)?, value))
            };
            Self::of_min_max(condition, target, stored, others.into_iter().map(as_payload).collect::<Option<_>>()?)
        })
    }

    fn of_min_max(
        condition: &'a Expression,
        target: &'a Expression,
        stored: &'a Expression,
        payloads: Vec<(&'a Name, &'a Expression)>,
    ) -> Option<Self> {
        let (test, guards) = match &condition.without_parentheses().kind {
            ExpressionKind::And(operands) => operands.split_last()?,
            _ => (condition, &[][..]),
        };
        let (first, comparison) = match &test.without_parentheses().kind {
            ExpressionKind::Or(operands) if operands.len() == 2 => (Some(&operands[0]), &operands[1]),
            _ => (None, test),
        };
        let (candidate, operand, wanted, takes_ties) = as_ordering(comparison, target)?;
        let best = without_plus_zero(operand);
        let takes_strings = std::ptr::eq(best, operand);
        let mut mentions = vec![name_of(target)?, name_of(best)?];
        mentions.extend(payloads.iter().map(|(name, _)| *name));
        let (opening, seed) = match first {
            None => (None, Seed::Never),
            Some(first) if is_preparatory(first) => (Some(first), Seed::Never),
            Some(first) => {
                let (seed, name) = as_seed(first, target)?;
                mentions.push(name);
                (None, seed)
            }
        };
        // A worker evaluates these at other times than one core would, and naming an element creates it.
        let is_harmless = [test, target, stored].into_iter().all(|part| !effects::may_act(part))
            && (is_same(candidate, stored) || !has_element(candidate) && !has_element(stored) && is_cheap(stored));
        let min_max = MinMax { wanted, takes_ties, takes_strings, seed };
        let action = Action::Extreme(MinMaxSite { guards, opening, min_max, candidate, stored, payloads });
        is_harmless.then_some(Self { target, action, mentions })
    }
}

/// The candidate, the best so far, how the one must compare with the other, and whether a tie will do.
fn as_ordering<'a>(test: &'a Expression, target: &Expression) -> Option<(&'a Expression, &'a Expression, Order, bool)> {
    let ExpressionKind::Comparison(relation, operands) = &test.without_parentheses().kind else { return None };
    let (forwards, backwards) = match relation {
        Relation::Greater | Relation::GreaterOrEqual => (Order::GREATER, Order::LESS),
        Relation::Less | Relation::LessOrEqual => (Order::LESS, Order::GREATER),
        Relation::Equal | Relation::NotEqual => return None,
    };
    let takes_ties = matches!(relation, Relation::GreaterOrEqual | Relation::LessOrEqual);
    match &**operands {
        [candidate, best] if is_same(without_plus_zero(best), target) => Some((candidate, best, forwards, takes_ties)),
        [best, candidate] if is_same(without_plus_zero(best), target) => Some((candidate, best, backwards, takes_ties)),
        _ => None,
    }
}

fn without_plus_zero(expression: &Expression) -> &Expression {
    let ExpressionKind::Arithmetic(first, rest) = &expression.without_parentheses().kind else { return expression };
    let [Operation { operator: Arithmetic::Add, operand, .. }] = &rest[..] else { return expression };
    if matches!(operand.kind, ExpressionKind::Number(0.0)) { first } else { expression }
}

fn as_seed<'a>(test: &'a Expression, target: &Expression) -> Option<(Seed, &'a Name)> {
    match &test.without_parentheses().kind {
        ExpressionKind::Unary(Unary::Not, operand) => {
            let ExpressionKind::In(subscripts, array) = &operand.without_parentheses().kind else { return None };
            let element = target.as_element()?;
            let is_it = array.name.text == element.name.text && array.brackets.is_empty();
            (is_it && are_same(subscripts, &element.brackets[0])).then_some((Seed::IfAbsent, &array.name))
        }
        ExpressionKind::Comparison(Relation::Equal, operands) => {
            let is_against_empty = matches!(&operands[1].kind, ExpressionKind::String(text) if text.is_empty());
            let name = name_of(&operands[0]).filter(|_| is_against_empty && is_same(&operands[0], target))?;
            Some((Seed::IfEmpty, name))
        }
        _ => None,
    }
}

/// Whether a condition picks the first records of a file, or one of the files. This is only a guess at what is
/// rare or comes first: nothing goes wrong if it is neither.
pub fn is_preparatory(condition: &Expression) -> bool {
    let tells_place = |operand: &Expression| {
        operand.as_name().is_some_and(|name| matches!(&*name.text, "NR" | "FNR" | "FILENAME" | "ARGIND"))
    };
    match &condition.without_parentheses().kind {
        ExpressionKind::Comparison(Relation::Equal, operands) => operands.iter().any(tells_place),
        ExpressionKind::Comparison(Relation::Less | Relation::LessOrEqual, operands) => tells_place(&operands[0]),
        ExpressionKind::And(operands) => operands.iter().any(is_preparatory),
        _ => false,
    }
}

fn sign_of(operator: Arithmetic) -> Option<f64> {
    match operator {
        Arithmetic::Add => Some(1.0),
        Arithmetic::Subtract => Some(-1.0),
        _ => None,
    }
}

fn name_of(place: &Expression) -> Option<&Name> {
    place.as_name().or_else(|| place.as_element().filter(|it| it.brackets.len() == 1).map(|it| &it.name))
}

/// Whether a string that the expression gives is made from the record or of pieces, so that nothing else holds it.
fn is_fresh(expression: &Expression) -> bool {
    use ExpressionKind::{Call, Concatenation, Field, NamedField};
    match &expression.without_parentheses().kind {
        Field(_) | NamedField(_) => true,
        Concatenation(pieces) => {
            let is_empty = |piece: &&Expression| matches!(&piece.kind, ExpressionKind::String(text) if text.is_empty());
            pieces.iter().any(is_fresh) || pieces.iter().filter(|piece| !is_empty(piece)).count() > 1
        }
        Call(name, _) if name.text == "sprintf" => true,
        Call(name, arguments) => find_builtin(&name.text).is_some() && arguments.first().is_some_and(is_fresh),
        _ => false,
    }
}

fn is_constant(expression: &Expression) -> bool {
    matches!(expression.kind, ExpressionKind::Number(_) | ExpressionKind::String(_))
}

fn operands(expression: &Expression) -> Vec<&Expression> {
    let mut operands = Vec::new();
    expression.kind.for_each_operand(|operand| operands.push(operand));
    operands
}

/// Whether it does no harm to evaluate it for a record that leads in its worker, but that one core would pass over.
fn is_cheap(expression: &Expression) -> bool {
    support::is_bounded(expression) && operands(expression).into_iter().all(is_cheap)
}

fn has_element(expression: &Expression) -> bool {
    matches!(expression.kind, ExpressionKind::Element(_)) || operands(expression).into_iter().any(has_element)
}

fn have_same_subscripts(one: &Expression, other: &Expression) -> bool {
    match (one.as_element(), other.as_element()) {
        (Some(Reference { brackets: one, .. }), Some(Reference { brackets: other, .. })) => {
            are_same(&one[0], &other[0])
        }
        (one, other) => one.is_none() && other.is_none(),
    }
}

fn are_same(ones: &[Expression], others: &[Expression]) -> bool {
    ones.len() == others.len() && ones.iter().zip(others).all(|(one, other)| is_same(one, other))
}

/// Whether both are written alike. It says no to the rarer kinds of expression.
fn is_same(one: &Expression, other: &Expression) -> bool {
    use ExpressionKind::{Call, Concatenation, Element, Field, NamedField, Number, Variable};
    let (one, other) = (one.without_parentheses(), other.without_parentheses());
    let have_same_head = match (&one.kind, &other.kind) {
        (Number(one), Number(other)) => one == other,
        (ExpressionKind::String(one), ExpressionKind::String(other)) => one == other,
        (Variable(one), Variable(other)) => one.text == other.text,
        (Call(one, _), Call(other, _)) => one.text == other.text,
        (Element(one), Element(other)) => one.name.text == other.name.text,
        (ExpressionKind::Unary(one, _), ExpressionKind::Unary(other, _)) => one == other,
        (ExpressionKind::Arithmetic(_, ones), ExpressionKind::Arithmetic(_, others)) => {
            ones.iter().zip(others).all(|(one, other)| one.operator == other.operator)
        }
        (Field(_) | NamedField(_) | Concatenation(_), other) => discriminant(&one.kind) == discriminant(other),
        _ => false,
    };
    let (ones, others) = (operands(one), operands(other));
    have_same_head && ones.len() == others.len() && ones.into_iter().zip(others).all(|(one, other)| is_same(one, other))
}
