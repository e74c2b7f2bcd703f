//! A `for` whose step adds a variable or a constant to a variable, as `i++` does.

use std::rc::Rc;

use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::statement::Flow;
use crate::eval::tree::statement::loops::Loop;
use crate::value::Slot;

pub struct CountedLoop {
    pub counter: Rc<Slot>,
    pub amount: Rc<Slot>,
    pub plain: Loop,
}

impl CountedLoop {
    #[inline(never)]
    pub fn run(&self, runtime: &mut Runtime) -> Outcome<Flow> {
        let (counter, amount) = (&*self.counter, &*self.amount);
        self.plain.run_with_step(runtime, |_| {
            counter.add(amount.to_number());
            Ok(())
        })
    }
}
