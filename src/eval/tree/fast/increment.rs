//! `++` and `--` of a variable.

use std::rc::Rc;

use crate::eval::state::Outcome;
use crate::eval::tree::expression::Wanted;
use crate::value::Slot;

/// The specialised node for `++` and `--` of a variable.
pub struct Increment {
    pub variable: Rc<Slot>,
    pub amount: f64,
    pub yields_old_value: bool,
}

impl Increment {
    #[inline(never)]
    pub fn evaluate<T: Wanted>(&self) -> Outcome<T> {
        let Some(old) = self.variable.as_number() else { return self.of_any_value() };
        let new = old + self.amount;
        self.variable.set_number(new);
        Ok(T::from_value(if self.yields_old_value { old } else { new }.into()))
    }

    #[inline(never)]
    fn of_any_value<T: Wanted>(&self) -> Outcome<T> {
        self.variable.set_number(self.variable.to_number());
        self.evaluate()
    }
}
