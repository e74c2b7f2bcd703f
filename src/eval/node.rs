//! Expressions, evaluated for the type that their parent wants: a value, a number or a truth.
//!
//! Each entry point handles a variable or a constant inline in the parent. Everything else goes
//! through one `match` whose arms are tail calls, so that it needs no stack frame of its own.

use std::rc::Rc;

use super::arithmetic::Arithmetic;
use super::assign::{Assignment, Update};
use super::builtin::{self, Substring};
use super::call::Call;
use super::compare::Comparison;
use super::element::Element;
use super::field::{self, Field};
use super::logic::{self, Conditional};
use super::pattern::Match;
use super::runtime::{Outcome, Runtime};
use crate::diagnostic::Position;
use crate::dispatch::sparse;
use crate::value::{Slot, Text, Value, to_float};

type Operation = dyn Fn(&mut Runtime) -> Outcome<Value>;

#[repr(u16)]
pub enum Node {
    /// A scalar variable, or a constant in a slot of its own.
    Variable(Rc<Slot>) = sparse(0),
    Arithmetic(Box<Arithmetic>) = sparse(1),
    Element(Box<Element>) = sparse(2),
    /// `$1`, `$2` and so on.
    FixedField(usize) = sparse(3),
    Field(Box<Field>) = sparse(4),
    /// `$0`
    Line = sparse(5),
    /// `NF`
    FieldCount = sparse(6),
    Call(Box<Call>) = sparse(7),
    Concatenation(Box<[Node]>) = sparse(8),
    Substring(Box<Substring>) = sparse(9),
    Length(Box<Node>) = sparse(10),
    Conditional(Box<Conditional>) = sparse(11),
    Assignment(Box<Assignment>) = sparse(12),
    Update(Box<Update>) = sparse(13),
    /// Anything that does enough work for one indirect call not to matter.
    Other(Box<Operation>) = sparse(14),
    Comparison(Box<Comparison>) = sparse(15),
    Match(Box<Match>) = sparse(16),
    In(Box<Element>) = sparse(17),
    Not(Box<Node>) = sparse(18),
    And(Box<[Node]>) = sparse(19),
    Or(Box<[Node]>) = sparse(20),
}

impl Node {
    pub fn constant(value: impl Into<Value>) -> Self {
        Self::Variable(Rc::new(Slot::new(value)))
    }

    pub fn other<T: Into<Value>>(operation: impl Fn(&mut Runtime) -> Outcome<T> + 'static) -> Self {
        Self::Other(Box::new(move |runtime| operation(runtime).map(Into::into)))
    }

    /// A fault that, as in OpenBSD's awk, is an error only if it is reached.
    pub fn failure(position: Position, message: String) -> Self {
        Self::other(move |runtime| Err::<Value, _>(runtime.fail(position, &message)))
    }

    /// This call, after which its `surplus` arguments are evaluated and warned of.
    pub fn with_surplus(self, surplus: Vec<Self>, position: Position, warning: String) -> Self {
        Self::other(move |runtime| {
            runtime.warn(position, &warning)?;
            let result = self.value(runtime)?;
            surplus.iter().try_for_each(|argument| argument.value(runtime).map(drop)).map(|()| result)
        })
    }

    /// Whether the value is always a number.
    pub fn is_numeric(&self) -> bool {
        matches!(self, Self::Arithmetic(_) | Self::FieldCount | Self::Length(_) | Self::Update(_))
    }

    #[inline(always)]
    pub fn value(&self, runtime: &mut Runtime) -> Outcome<Value> {
        match self {
            Self::Variable(slot) => Ok(slot.get()),
            _ => self.compute_value(runtime),
        }
    }

    #[inline(always)]
    pub fn number(&self, runtime: &mut Runtime) -> Outcome<f64> {
        match self {
            Self::Variable(slot) => Ok(slot.to_number()),
            Self::Arithmetic(arithmetic) => arithmetic.evaluate(runtime),
            _ => self.compute_number(runtime),
        }
    }

    #[inline(always)]
    pub fn truth(&self, runtime: &mut Runtime) -> Outcome<bool> {
        match self {
            Self::Comparison(comparison) => comparison.holds(runtime),
            _ => self.compute_truth(runtime),
        }
    }

    #[inline(always)]
    pub fn text(&self, runtime: &mut Runtime) -> Outcome<Text> {
        self.value(runtime).map(|value| runtime.to_text(value))
    }

    #[inline(never)]
    fn compute_value(&self, runtime: &mut Runtime) -> Outcome<Value> {
        match self {
            Self::Variable(slot) => Ok(slot.get()),
            Self::Element(element) => element.value(runtime),
            Self::FixedField(number) => field::fixed_value(*number, runtime),
            Self::Field(field) => field.value(runtime),
            Self::Line => field::line_value(runtime),
            Self::Call(call) => call.value(runtime),
            Self::Concatenation(parts) => concatenate(parts, runtime),
            Self::Substring(substring) => substring.value(runtime),
            Self::Conditional(conditional) => conditional.value(runtime),
            Self::Assignment(assignment) => assignment.value(runtime),
            Self::Other(operation) => operation(runtime),
            Self::Arithmetic(_) | Self::FieldCount | Self::Length(_) | Self::Update(_) => self.number_as_value(runtime),
            Self::Comparison(_) | Self::Match(_) | Self::In(_) | Self::Not(_) | Self::And(_) | Self::Or(_) => {
                self.truth_as_value(runtime)
            }
        }
    }

    #[inline(never)]
    fn compute_number(&self, runtime: &mut Runtime) -> Outcome<f64> {
        match self {
            Self::Element(element) => element.number(runtime),
            Self::FixedField(number) => field::fixed_number(*number, runtime),
            Self::FieldCount => Ok(to_float(runtime.record.field_count())),
            Self::Length(operand) => builtin::length_of(operand, runtime),
            Self::Conditional(conditional) => conditional.number(runtime),
            Self::Update(update) => update.evaluate(runtime),
            _ => self.value_as_number(runtime),
        }
    }

    #[inline(never)]
    fn compute_truth(&self, runtime: &mut Runtime) -> Outcome<bool> {
        match self {
            Self::Match(matching) => matching.holds(runtime),
            Self::In(element) => element.exists(runtime),
            Self::Not(operand) => logic::not(operand, runtime),
            Self::And(operands) => logic::all(operands, runtime),
            Self::Or(operands) => logic::any(operands, runtime),
            _ => self.value_as_truth(runtime),
        }
    }

    #[inline(never)]
    fn number_as_value(&self, runtime: &mut Runtime) -> Outcome<Value> {
        self.number(runtime).map(Value::from)
    }

    #[inline(never)]
    fn truth_as_value(&self, runtime: &mut Runtime) -> Outcome<Value> {
        self.truth(runtime).map(Value::from)
    }

    #[inline(never)]
    fn value_as_number(&self, runtime: &mut Runtime) -> Outcome<f64> {
        self.compute_value(runtime).map(|value| value.to_number())
    }

    #[inline(never)]
    fn value_as_truth(&self, runtime: &mut Runtime) -> Outcome<bool> {
        self.value(runtime).map(|value| value.is_true())
    }
}

/// Each part keeps the value that it had when it was evaluated, whatever later parts assign.
#[inline(never)]
fn concatenate(parts: &[Node], runtime: &mut Runtime) -> Outcome<Value> {
    let mut whole = parts[0].text(runtime)?;
    for part in &parts[1..] {
        whole = whole.joined(&part.text(runtime)?);
    }
    Ok(whole.into())
}
