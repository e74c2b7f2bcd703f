//! Comparisons of which one operand is a variable or a constant.

use std::rc::Rc;

use crate::dispatch::sparse;
use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::expression::compare::Comparison;
use crate::value::{Order, Slot, Text};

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
}

pub struct FastComparison {
    pub operands: Operands,
    pub plain: Comparison,
}

impl FastComparison {
    /// The two commonest cases are inline in the parent.
    #[inline(always)]
    pub fn holds(&self, runtime: &mut Runtime) -> Outcome<bool> {
        if let Operands::Variables(left, right) = &self.operands {
            if let Some(left) = left.as_number()
                && let Some(right) = right.as_number()
            {
                return Ok(self.plain.accepted.includes(Order::of(left, right)));
            }
        } else if let Operands::VariableAndString(left, right) = &self.operands
            && let Some(is_equal) = left.holds_short_text(right)
        {
            return Ok(is_equal == self.wants_equality());
        }
        self.of_other_operands(runtime)
    }

    /// As `holds`, for a parent that wants a value or a number.
    #[inline(never)]
    pub fn holds_out_of_line(&self, runtime: &mut Runtime) -> Outcome<bool> {
        self.holds(runtime)
    }

    #[inline]
    pub fn wants_equality(&self) -> bool {
        self.plain.accepted.includes(Order::EQUAL)
    }

    #[inline(never)]
    fn of_other_operands(&self, runtime: &mut Runtime) -> Outcome<bool> {
        match &self.operands {
            Operands::VariableAndNumber(left) => self.against_number(left, runtime),
            Operands::NumberAndVariable(right) => self.against_variable(right, runtime),
            Operands::AgainstString(right) => self.against_string(right, runtime),
            Operands::AgainstVariable(right) => self.value_against_variable(right, runtime),
            Operands::Variables(..) | Operands::VariableAndString(..) => self.plain.holds(runtime),
        }
    }

    #[inline(never)]
    fn against_number(&self, left: &Slot, runtime: &mut Runtime) -> Outcome<bool> {
        let right = self.plain.right.bound(runtime)?;
        Ok(match left.as_number() {
            Some(left) => self.plain.accepted.includes(Order::of(left, right)),
            None => self.plain.holds_for(left.get(), right.into(), runtime),
        })
    }

    #[inline(never)]
    fn against_variable(&self, right: &Slot, runtime: &mut Runtime) -> Outcome<bool> {
        let left = self.plain.left.bound(runtime)?;
        Ok(match right.as_number() {
            Some(right) => self.plain.accepted.includes(Order::of(left, right)),
            None => self.plain.holds_for(left.into(), right.get(), runtime),
        })
    }

    #[inline(never)]
    fn value_against_variable(&self, right: &Slot, runtime: &mut Runtime) -> Outcome<bool> {
        let left = self.plain.left.operand(runtime)?;
        if let Some(right) = right.as_number()
            && let Some(left) = left.to_numeric_inline()
        {
            return Ok(self.plain.accepted.includes(Order::of(left, right)));
        }
        Ok(self.plain.holds_for(left, right.get(), runtime))
    }

    #[inline(never)]
    fn against_string(&self, right: &Text, runtime: &mut Runtime) -> Outcome<bool> {
        Ok((self.plain.left.operand_text(runtime)? == *right) == self.wants_equality())
    }
}
