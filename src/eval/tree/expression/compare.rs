//! The relational operators.
//!
//! Two values compare as numbers if each is a number, is uninitialised, or is input that looks like a number.
//! Otherwise both become strings, a number by `CONVFMT`, and those compare. [`Value::order`] applies this rule.

use super::Node;
use super::string::folded;
use crate::eval::state::{Outcome, Runtime};
use crate::text::collation;
use crate::value::{Order, Value};

/// The orders for which a relation holds, as bits, so that testing one takes no branch.
#[derive(Clone, Copy)]
pub struct Accepted(u8);

impl Accepted {
    pub fn of(orders: &[Order]) -> Self {
        Self(orders.iter().map(|order| order.bit()).sum())
    }

    pub fn includes(self, order: Order) -> bool {
        self.0 & order.bit() != 0
    }
}

pub struct Comparison {
    pub accepted: Accepted,
    pub left: Node,
    pub right: Node,
    /// How values compare that may be strings. Lowering chooses it, so that no comparison asks about the locale.
    pub rule: Rule,
}

pub type Rule = fn(&Comparison, Value, Value, &Runtime) -> bool;

impl Comparison {
    #[inline(never)]
    pub fn holds(&self, runtime: &mut Runtime) -> Outcome<bool> {
        let (left, right) = self.operands(runtime)?;
        Ok(match (left.as_number(), right.as_number()) {
            (Some(left), Some(right)) => self.accepted.includes(Order::of(left, right)),
            _ => self.holds_for(left, right, runtime),
        })
    }

    /// Whether the relation holds between two values of any types.
    #[inline(always)]
    pub fn holds_for(&self, left: Value, right: Value, runtime: &Runtime) -> bool {
        (self.rule)(self, left, right, runtime)
    }

    /// The usual [`Rule`]. It tells a word from a number by its first byte.
    pub fn by_bytes(&self, left: Value, right: Value, runtime: &Runtime) -> bool {
        let are_inline = left.as_inline_value().is_some() && right.as_inline_value().is_some();
        if are_inline && let Some(order) = left.order_of_words(&right) {
            return self.accepted.includes(order);
        }
        self.by_bytes_of_any_values(left, right, runtime)
    }

    /// Out of line, so that two short words are compared with no stack frame.
    #[inline(never)]
    fn by_bytes_of_any_values(&self, left: Value, right: Value, runtime: &Runtime) -> bool {
        let order = left.order_of_words(&right).unwrap_or_else(|| left.order(right, runtime.settings.conversion()));
        self.accepted.includes(order)
    }

    /// The [`Rule`] for a decimal point beyond ASCII, with which a number may start as a word does.
    pub fn by_bytes_after_parsing(&self, left: Value, right: Value, runtime: &Runtime) -> bool {
        self.accepted.includes(left.order(right, runtime.settings.conversion()))
    }

    /// The [`Rule`] for `<` and its kin under the locale's collation. `==` and `!=` always ask for identity.
    pub fn by_collation(&self, left: Value, right: Value, runtime: &Runtime) -> bool {
        self.accepted.includes(match left.to_numeric_pair(&right) {
            Some((left, right)) => Order::of(left, right),
            None => collation::order(runtime.to_text(left).bytes(), runtime.to_text(right).bytes()).into(),
        })
    }

    /// As in OpenBSD's awk, a variable on the left is read after the right side has had its effects.
    #[inline(always)]
    pub fn operands(&self, runtime: &mut Runtime) -> Outcome<(Value, Value)> {
        match &self.left {
            Node::Variable(left) => {
                let right = self.right.value(runtime)?;
                Ok((left.get(), right))
            }
            left => Ok((left.operand(runtime)?, self.right.value(runtime)?)),
        }
    }

    /// As `holds`, for a program that may set `IGNORECASE`.
    pub fn holds_in_any_case(&self, runtime: &mut Runtime) -> Outcome<bool> {
        let (left, right) = self.operands(runtime)?;
        Ok(self.holds_in_any_case_for(left, right, runtime))
    }

    #[inline(always)]
    pub fn holds_in_any_case_for(&self, left: Value, right: Value, runtime: &mut Runtime) -> bool {
        self.accepted.includes(match left.to_numeric_pair(&right) {
            Some((left, right)) => Order::of(left, right),
            None => {
                let (left, right) = (runtime.to_text(left), runtime.to_text(right));
                // Only as much of the longer string is folded as could match the shorter.
                let enough = 4 * left.len().min(right.len()) + 8;
                let [left, right] =
                    [left, right].map(|text| folded(text.slice(0..text.len().min(enough)).into(), runtime));
                left.order(&right)
            }
        })
    }

    pub fn has_column(&self) -> bool {
        matches!(self.left, Node::Column(_)) || matches!(self.right, Node::Column(_))
    }
}
