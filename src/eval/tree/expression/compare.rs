//! The relational operators.

use std::rc::Rc;

use super::Node;
use super::string::folded;
use crate::dispatch::sparse;
use crate::eval::state::{Outcome, Runtime};
use crate::value::{Order, Slot, Text, Value};

/// The orders for which a relation holds, as bits, so that testing one takes no branch.
#[derive(Clone, Copy)]
pub struct Accepted(u8);

impl Accepted {
    pub fn of(orders: &[Order]) -> Self {
        Self(orders.iter().map(|order| order.bit()).sum())
    }

    pub(super) fn includes(self, order: Order) -> bool {
        self.0 & order.bit() != 0
    }
}

/// What is known of the operands before the program runs. A constant counts as a variable.
#[repr(u16)]
pub enum Operands {
    /// `i <= 10`
    Variables(Rc<Slot>, Rc<Slot>) = sparse(0),
    /// `==` or `!=` with a short string constant, as in `c == "x"`.
    VariableAndString(Rc<Slot>, Text) = sparse(1),
    /// `i <= length(s)`
    VariableAndNumber(Rc<Slot>) = sparse(2),
    /// `i * i <= n`
    NumberAndVariable(Rc<Slot>) = sparse(3),
    /// `==` or `!=` with a string constant, as in `$1 == "x"`.
    AgainstString(Text) = sparse(4),
    /// `$3 > 100` and `$1 != last`
    AgainstVariable(Rc<Slot>) = sparse(5),
    /// `i <= NF`
    VariableAndFieldCount(Rc<Slot>) = sparse(6),
    /// The plain path.
    Any = sparse(7),
}

pub struct Comparison {
    pub accepted: Accepted,
    pub operands: Operands,
    pub left: Node,
    pub right: Node,
}

impl Comparison {
    /// The two commonest cases are inline in the parent.
    #[inline(always)]
    pub fn holds(&self, runtime: &mut Runtime) -> Outcome<bool> {
        if let Operands::Variables(left, right) = &self.operands {
            if let Some(left) = left.as_number()
                && let Some(right) = right.as_number()
            {
                return Ok(self.accepted.includes(Order::of(left, right)));
            }
        } else if let Operands::VariableAndString(left, right) = &self.operands
            && let Some(is_equal) = left.holds_short_text(right)
        {
            return Ok(is_equal == self.wants_equality());
        }
        self.of_other_operands(runtime)
    }

    #[inline]
    pub fn wants_equality(&self) -> bool {
        self.accepted.includes(Order::EQUAL)
    }

    #[inline(never)]
    fn of_other_operands(&self, runtime: &mut Runtime) -> Outcome<bool> {
        match &self.operands {
            Operands::VariableAndNumber(left) => self.against_number(left, runtime),
            Operands::NumberAndVariable(right) => self.against_variable(right, runtime),
            Operands::AgainstString(right) => self.against_string(right, runtime),
            Operands::AgainstVariable(right) => self.value_against_variable(right, runtime),
            Operands::VariableAndFieldCount(left) => match (left.as_number(), runtime.known_field_count()) {
                (Some(left), Some(right)) => Ok(self.accepted.includes(Order::of(left, right))),
                _ => self.against_number(left, runtime),
            },
            _ => self.of_any(runtime),
        }
    }

    #[inline(never)]
    fn against_number(&self, left: &Slot, runtime: &mut Runtime) -> Outcome<bool> {
        let right = self.right.bound(runtime)?;
        Ok(match left.as_number() {
            Some(left) => self.accepted.includes(Order::of(left, right)),
            None => self.of_mixed_values(left.get(), right.into(), runtime),
        })
    }

    #[inline(never)]
    fn against_variable(&self, right: &Slot, runtime: &mut Runtime) -> Outcome<bool> {
        let left = self.left.bound(runtime)?;
        Ok(match right.as_number() {
            Some(right) => self.accepted.includes(Order::of(left, right)),
            None => self.of_mixed_values(left.into(), right.get(), runtime),
        })
    }

    #[inline(never)]
    fn value_against_variable(&self, right: &Slot, runtime: &mut Runtime) -> Outcome<bool> {
        let left = self.left.operand(runtime)?;
        if let Some(right) = right.as_number()
            && let Some(left) = left.to_numeric()
        {
            return Ok(self.accepted.includes(Order::of(left, right)));
        }
        Ok(self.of_mixed_values(left, right.get(), runtime))
    }

    #[inline(never)]
    fn against_string(&self, right: &Text, runtime: &mut Runtime) -> Outcome<bool> {
        Ok((self.left.operand_text(runtime)? == *right) == self.wants_equality())
    }

    #[inline(never)]
    fn of_any(&self, runtime: &mut Runtime) -> Outcome<bool> {
        let (left, right) = self.operands(runtime)?;
        Ok(self.of_values(left, right, runtime))
    }

    #[inline(always)]
    fn of_values(&self, left: Value, right: Value, runtime: &Runtime) -> bool {
        match (left.as_number(), right.as_number()) {
            (Some(left), Some(right)) => self.accepted.includes(Order::of(left, right)),
            _ => self.of_mixed_values(left, right, runtime),
        }
    }

    #[inline(never)]
    fn of_mixed_values(&self, left: Value, right: Value, runtime: &Runtime) -> bool {
        let order = left.order_of_words(&right).unwrap_or_else(|| left.order(right, runtime.settings.conversion()));
        self.accepted.includes(order)
    }

    /// As in OpenBSD's awk, a variable on the left is read after the right side has had its effects.
    #[inline(always)]
    pub(super) fn operands(&self, runtime: &mut Runtime) -> Outcome<(Value, Value)> {
        match &self.left {
            Node::Variable(left) => {
                let right = self.right.value(runtime)?;
                Ok((left.get(), right))
            }
            left => Ok((left.operand(runtime)?, self.right.value(runtime)?)),
        }
    }

    /// For a program that may set `IGNORECASE`.
    pub fn holds_in_any_case(&self, runtime: &mut Runtime) -> Outcome<bool> {
        let (left, right) = self.operands(runtime)?;
        Ok(self.accepted.includes(match left.to_numeric_pair(&right) {
            Some((left, right)) => Order::of(left, right),
            None => {
                let (left, right) = (runtime.to_text(left), runtime.to_text(right));
                // However long one is, only so much of it as could match the other need be folded.
                let enough = 4 * left.len().min(right.len()) + 8;
                let [left, right] =
                    [left, right].map(|text| folded(text.slice(0..text.len().min(enough)).into(), runtime));
                left.order(&right)
            }
        }))
    }
}
