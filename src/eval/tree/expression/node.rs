//! Expressions, evaluated for the type that their parent wants: a value, a number or a truth.
//!
//! Each entry point handles a variable or a constant inline in the parent. Everything else goes
//! through one `match` whose arms are tail calls, so that it needs no stack frame of its own.

use std::rc::Rc;

use super::arithmetic::Arithmetic;
use super::assign::{Assignment, Update};
use super::call::Call;
use super::column::{Column, ColumnComparison};
use super::compare::Comparison;
use super::element::Element;
use super::field::{self, Field};
use super::logic::{self, Conditional};
use super::nested::Path;
use super::pattern::Match;
use super::result_type::{AsNumber, AsTruth, AsValue, IsNumeric, Visitor};
use super::string::{self, Substring};
use crate::diagnostic::Position;
use crate::dispatch::sparse;
use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::fast::call::FastCall;
use crate::eval::tree::fast::compare::FastComparison;
use crate::eval::tree::fast::element::Indexed;
use crate::eval::tree::fast::formula::{Formula, Sum};
use crate::eval::tree::fast::increment::Increment;
use crate::eval::tree::fast::record::{self, VariableField};
use crate::eval::tree::fast::string::{SubstrOfVariables, length_of_variable};
use crate::eval::tree::memo::Memo;
use crate::regex::Regex;
use crate::value::{Object, Slot, Text, Value};

pub type Operation<T> = dyn Fn(&mut Runtime) -> Outcome<T>;

/// The plain nodes, and those of [`fast`](crate::eval::tree::fast). `dispatch` has the type of each.
#[repr(u16)]
pub enum Node {
    /// A scalar variable, or a constant in a slot of its own.
    Variable(Rc<Slot>) = sparse(0),
    Sum(Box<Sum>) = sparse(1),
    Formula(Box<Formula>) = sparse(2),
    Indexed(Box<Indexed>) = sparse(3),
    Element(Box<Element>) = sparse(4),
    /// `a[i][j]`
    Nested(Box<Path>) = sparse(5),
    /// `$1`, `$2` and so on.
    FixedField(usize) = sparse(6),
    VariableField(Box<VariableField>) = sparse(7),
    /// `$0`
    Line = sparse(8),
    FastCall(Box<FastCall>) = sparse(9),
    Concatenation(Box<[Node]>) = sparse(10),
    SubstrOfVariables(Box<SubstrOfVariables>) = sparse(11),
    Increment(Box<Increment>) = sparse(12),
    Substring(Box<Substring>) = sparse(13),
    /// Anything that does enough work for one indirect call not to matter.
    Other(Box<Operation<Value>>) = sparse(14),
    Conditional(Box<Conditional>) = sparse(15),
    Assignment(Box<Assignment>) = sparse(16),
    Arithmetic(Box<Arithmetic>) = sparse(17),
    /// `NF`
    FieldCount = sparse(18),
    LengthOfVariable(Rc<Slot>) = sparse(19),
    Length(Box<Node>) = sparse(20),
    Update(Box<Update>) = sparse(21),
    OtherNumber(Box<Operation<f64>>) = sparse(22),
    FastComparison(Box<FastComparison>) = sparse(23),
    /// `/re/`
    LineMatch(Rc<Regex>) = sparse(24),
    Match(Box<Match>) = sparse(25),
    In(Box<Element>) = sparse(26),
    Not(Box<Node>) = sparse(27),
    And(Box<[Node]>) = sparse(28),
    Or(Box<[Node]>) = sparse(29),
    ColumnComparison(Box<ColumnComparison>) = sparse(30),
    /// `@"name"`
    Column(Box<Column>) = sparse(31),
    Field(Box<Field>) = sparse(32),
    Comparison(Box<Comparison>) = sparse(33),
    Call(Box<Call>) = sparse(34),
}

/// The two forms in which a node that only passes a result on can be asked for it.
pub trait Wanted: Sized {
    fn of(node: &Node, runtime: &mut Runtime) -> Outcome<Self>;

    fn from_value(value: Value) -> Self;
}

impl Wanted for Value {
    #[inline(always)]
    fn of(node: &Node, runtime: &mut Runtime) -> Outcome<Self> {
        node.value(runtime)
    }

    fn from_value(value: Value) -> Self {
        value
    }
}

impl Wanted for f64 {
    #[inline(always)]
    fn of(node: &Node, runtime: &mut Runtime) -> Outcome<Self> {
        node.number(runtime)
    }

    #[inline(always)]
    fn from_value(value: Value) -> Self {
        value.to_number()
    }
}

/// What an operation may give. Its type tells the parent whether that is always a number.
pub trait OperationResult: Into<Value> {
    const IS_NUMBER: bool = false;
}

impl OperationResult for f64 {
    const IS_NUMBER: bool = true;
}

impl OperationResult for usize {
    const IS_NUMBER: bool = true;
}

impl OperationResult for bool {
    const IS_NUMBER: bool = true;
}

impl OperationResult for Value {}

impl OperationResult for Text {}

impl OperationResult for Object {}

impl OperationResult for &str {}

impl Node {
    pub fn constant(value: impl Into<Value>) -> Self {
        Self::Variable(Rc::new(Slot::new(value)))
    }

    /// A missing argument or result.
    pub fn nothing() -> Self {
        Self::constant(Value::UNSET)
    }

    pub fn other<T: OperationResult>(operation: impl Fn(&mut Runtime) -> Outcome<T> + 'static) -> Self {
        if T::IS_NUMBER {
            Self::OtherNumber(Box::new(move |runtime| operation(runtime).map(|number| number.into().to_number())))
        } else {
            Self::Other(Box::new(move |runtime| operation(runtime).map(Into::into)))
        }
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
            for argument in &surplus {
                argument.value(runtime)?;
            }
            Ok(result)
        })
    }

    /// Whether the result is always a number. A truth does not count.
    pub fn is_numeric(&self) -> bool {
        self.dispatch(IsNumeric)
    }

    #[inline(always)]
    pub fn value(&self, runtime: &mut Runtime) -> Outcome<Value> {
        match self {
            Self::Variable(slot) => Ok(slot.get()),
            Self::Sum(sum) => Ok(sum.evaluate().into()),
            _ => self.compute_value(runtime),
        }
    }

    /// As `value`, for the parents whose child is most often a field.
    #[inline(always)]
    pub fn operand(&self, runtime: &mut Runtime) -> Outcome<Value> {
        match self {
            Self::Variable(slot) => Ok(slot.get()),
            Self::FixedField(number) => record::fixed_value(*number, runtime),
            Self::VariableField(field) => field.value(runtime),
            Self::Field(field) => field.value(runtime),
            Self::Line => Ok(runtime.field(0)),
            _ => self.compute_value(runtime),
        }
    }

    #[inline(always)]
    pub fn operand_text(&self, runtime: &mut Runtime) -> Outcome<Text> {
        self.operand(runtime).map(|value| runtime.to_text(value))
    }

    /// As `computed_number`, for the side of a comparison that is most often a count.
    #[inline(always)]
    pub fn bound(&self, runtime: &mut Runtime) -> Outcome<f64> {
        match self {
            Self::FieldCount => Ok(runtime.field_count()),
            Self::LengthOfVariable(variable) => length_of_variable(variable, runtime),
            Self::Length(operand) => string::length_of(operand, runtime),
            _ => self.computed_number(runtime),
        }
    }

    #[inline(always)]
    pub fn number(&self, runtime: &mut Runtime) -> Outcome<f64> {
        if let Self::Variable(slot) = self
            && let Some(number) = slot.as_number()
        {
            return Ok(number);
        }
        self.computed_number(runtime)
    }

    /// As `number`, for a node that is likely no variable.
    #[inline(always)]
    pub fn computed_number(&self, runtime: &mut Runtime) -> Outcome<f64> {
        match self {
            Self::Formula(formula) => formula.evaluate(runtime),
            _ => self.compute_number(runtime),
        }
    }

    #[inline(always)]
    pub fn truth(&self, runtime: &mut Runtime) -> Outcome<bool> {
        match self {
            Self::FastComparison(comparison) => comparison.holds(runtime),
            _ => self.compute_truth(runtime),
        }
    }

    #[inline(always)]
    pub fn text(&self, runtime: &mut Runtime) -> Outcome<Text> {
        self.value(runtime).map(|value| runtime.to_text(value))
    }

    /// The compiled form of the node's text, from `memo` if that has not changed.
    #[inline(always)]
    pub fn compiled<T>(
        &self,
        memo: &Memo<T>,
        runtime: &mut Runtime,
        compile: impl FnOnce(&Text, &mut Runtime) -> Outcome<Rc<T>>,
    ) -> Outcome<Rc<T>> {
        if let Self::Variable(slot) = self
            && let Some(known) = memo.recall(slot, runtime)
        {
            return Ok(known);
        }
        self.compiled_from_text(memo, runtime, compile)
    }

    #[inline(never)]
    fn compiled_from_text<T>(
        &self,
        memo: &Memo<T>,
        runtime: &mut Runtime,
        compile: impl FnOnce(&Text, &mut Runtime) -> Outcome<Rc<T>>,
    ) -> Outcome<Rc<T>> {
        memo.get(self.text(runtime)?, runtime, compile)
    }

    #[inline(never)]
    fn compute_value(&self, runtime: &mut Runtime) -> Outcome<Value> {
        self.dispatch(AsValue(runtime))
    }

    #[inline(never)]
    fn compute_number(&self, runtime: &mut Runtime) -> Outcome<f64> {
        self.dispatch(AsNumber(runtime))
    }

    #[inline(never)]
    fn compute_truth(&self, runtime: &mut Runtime) -> Outcome<bool> {
        self.dispatch(AsTruth(runtime))
    }

    /// The one place that says of which type each node's result is, and how that result is computed.
    #[inline(always)]
    fn dispatch<V: Visitor>(&self, visitor: V) -> V::Output {
        match self {
            Self::Variable(slot) => visitor.variable(slot),
            Self::Nested(path) => visitor.any(move |runtime| path.evaluate(runtime)),
            Self::Line => visitor.any(field::line_value),
            Self::Field(field) => visitor.any(move |runtime| field.value(runtime)),
            Self::VariableField(field) => visitor.any(move |runtime| field.value(runtime)),
            Self::Call(call) => visitor.any(move |runtime| call.evaluate(runtime)),
            Self::Concatenation(parts) => visitor.any(move |runtime| string::concatenate(parts, runtime)),
            Self::Substring(substring) => visitor.any(move |runtime| substring.value(runtime)),
            Self::SubstrOfVariables(substring) => visitor.any(move |runtime| substring.value(runtime)),
            Self::Assignment(assignment) => visitor.any(move |runtime| assignment.value(runtime)),
            Self::Other(operation) => visitor.any(move |runtime| operation(runtime)),

            Self::Element(it) => {
                visitor.any_or_number(move |runtime| it.evaluate(runtime), move |runtime| it.evaluate(runtime))
            }
            Self::Indexed(it) => {
                visitor.any_or_number(move |runtime| it.value(runtime), move |runtime| it.number(runtime))
            }
            Self::Column(it) => {
                visitor.any_or_number(move |runtime| it.value(runtime), move |runtime| it.number(runtime))
            }
            Self::FastCall(it) => {
                visitor.any_or_number(move |runtime| it.evaluate(runtime), move |runtime| it.evaluate(runtime))
            }
            Self::Conditional(it) => {
                visitor.any_or_number(move |runtime| it.evaluate(runtime), move |runtime| it.evaluate(runtime))
            }
            Self::FixedField(number) => visitor.any_or_number(
                move |runtime| record::fixed_value(*number, runtime),
                move |runtime| record::fixed_number(*number, runtime),
            ),

            Self::Arithmetic(arithmetic) => visitor.number(move |runtime| arithmetic.evaluate(runtime)),
            Self::Formula(formula) => visitor.number(move |runtime| formula.evaluate(runtime)),
            Self::Sum(sum) => visitor.number(move |_| sum.number()),
            Self::Update(update) => visitor.number(move |runtime| update.evaluate(runtime)),
            Self::Increment(increment) => visitor.number(move |_| increment.evaluate()),
            Self::FieldCount => visitor.number(field::count),
            Self::Length(operand) => visitor.number(move |runtime| string::length_of(operand, runtime)),
            Self::LengthOfVariable(variable) => visitor.number(move |runtime| length_of_variable(variable, runtime)),
            Self::OtherNumber(operation) => visitor.number(move |runtime| operation(runtime)),

            Self::Comparison(comparison) => visitor.truth(move |runtime| comparison.holds(runtime)),
            Self::FastComparison(comparison) => visitor.truth(move |runtime| comparison.holds_out_of_line(runtime)),
            Self::ColumnComparison(comparison) => visitor.truth(move |runtime| comparison.holds(runtime)),
            Self::Match(matching) => visitor.truth(move |runtime| matching.holds(runtime)),
            Self::LineMatch(regex) => visitor.truth(move |runtime| record::matches_line(regex, runtime)),
            Self::In(element) => visitor.truth(move |runtime| element.exists(runtime)),
            Self::Not(operand) => visitor.truth(move |runtime| logic::not(operand, runtime)),
            Self::And(operands) => visitor.truth(move |runtime| logic::all(operands, runtime)),
            Self::Or(operands) => visitor.truth(move |runtime| logic::any(operands, runtime)),
        }
    }
}
