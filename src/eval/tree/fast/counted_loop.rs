//! A `for` whose step adds a variable or a constant to a variable, as `i++` does.

use std::rc::Rc;

use crate::dispatch::sparse;
use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::expression::compare::Accepted;
use crate::eval::tree::statement::Flow;
use crate::eval::tree::statement::loops::Loop;
use crate::value::{Order, Slot, to_float};

/// What the condition compares the counter with, and how.
#[repr(u16)]
pub enum Limit {
    /// `i <= n`
    Variable(Accepted, Rc<Slot>) = sparse(0),
    /// `i <= NF`
    FieldCount(Accepted) = sparse(1),
    /// `i <= length(s)`
    Length(Accepted, Rc<Slot>) = sparse(2),
    Other = sparse(3),
}

pub struct CountedLoop {
    pub counter: Rc<Slot>,
    pub amount: Rc<Slot>,
    pub limit: Limit,
    pub plain: Loop,
}

impl CountedLoop {
    #[inline(never)]
    pub fn run(&self, runtime: &mut Runtime) -> Outcome<Flow> {
        let (counter, amount) = (&*self.counter, &*self.amount);
        self.plain.run_with(
            runtime,
            #[inline(always)]
            |runtime| {
                let amount = amount.to_number();
                let count = counter.to_number() + amount;
                counter.set_number(count);
                match self.limit.admits(count, runtime) {
                    Some(goes_on) => Ok(goes_on),
                    None => self.plain.condition.truth(runtime),
                }
            },
        )
    }
}

impl Limit {
    /// Whether the condition holds for `count`. `None` if the limit is not at hand as a number.
    #[inline(always)]
    fn admits(&self, count: f64, runtime: &mut Runtime) -> Option<bool> {
        let (accepted, limit) = match self {
            Self::Variable(accepted, variable) => (accepted, variable.as_number()?),
            Self::FieldCount(accepted) => (accepted, runtime.field_count()),
            Self::Length(accepted, string) => (accepted, to_float(string.known_length()?)),
            Self::Other => return None,
        };
        Some(accepted.includes(Order::of(count, limit)))
    }
}
