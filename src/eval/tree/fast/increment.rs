//! `++` and `--` of a variable.

use std::rc::Rc;

use crate::eval::state::Outcome;
use crate::value::Slot;

/// The specialised node for `++` and `--` of a variable.
pub struct Increment {
    pub variable: Rc<Slot>,
    pub amount: f64,
    pub yields_old_value: bool,
}

impl Increment {
    #[inline(never)]
    pub fn evaluate(&self) -> Outcome<f64> {
        let Some(old) = self.variable.as_number() else { return self.of_any_value() };
        let new = old + self.amount;
        self.variable.set_number(new);
        Ok(if self.yields_old_value { old } else { new })
    }

    #[inline(never)]
    fn of_any_value(&self) -> Outcome<f64> {
        self.variable.set_number(self.variable.to_number());
        self.evaluate()
    }
}
