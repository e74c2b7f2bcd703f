//! Calls of the program's own functions that keep the old values of the parameters in their own frame.

use std::rc::Rc;

use crate::dispatch::sparse;
use crate::eval::state::{Outcome, Runtime};
use crate::eval::tree::expression::Wanted;
use crate::eval::tree::expression::call::{ArrayArgument, Body, Call};
use crate::value::{Slot, Value};

/// How many scalar arguments a call has.
#[derive(Clone, Copy)]
#[repr(u16)]
pub enum Count {
    None = sparse(0),
    One = sparse(1),
    Two = sparse(2),
    Three = sparse(3),
    Four = sparse(4),
    Many = sparse(5),
}

pub struct FastCall {
    /// The call without the `locals`.
    pub plain: Call,
    /// The slots of the scalar parameters that get no argument.
    pub locals: Box<[Rc<Slot>]>,
    /// The number of the call's `scalars`.
    pub count: Count,
}

impl FastCall {
    #[inline(always)]
    pub fn evaluate<T: Wanted>(&self, runtime: &mut Runtime) -> Outcome<T> {
        match self.count {
            Count::None => self.with_few::<T, 0>(runtime),
            Count::One => self.with_few::<T, 1>(runtime),
            Count::Two => self.with_few::<T, 2>(runtime),
            Count::Three => self.with_few::<T, 3>(runtime),
            Count::Four => self.with_few::<T, 4>(runtime),
            Count::Many => self.with_many(runtime),
        }
    }

    /// The saved values stay in this frame, and the loops over them are unrolled.
    #[inline(never)]
    fn with_few<T: Wanted, const COUNT: usize>(&self, runtime: &mut Runtime) -> Outcome<T> {
        let parameters = &self.plain.scalars[..COUNT];
        let mut saved = [const { Value::UNSET }; COUNT];
        for (value, (_, argument)) in saved.iter_mut().zip(parameters) {
            *value = argument.value(runtime)?;
        }
        let mut slots = parameters.iter().map(|(slot, _)| slot);
        let saved = saved.map(|value| slots.next().map(|slot| slot.replace(value)).unwrap_or_default());
        let result = self.run_body(runtime);
        for ((slot, _), value) in parameters.iter().zip(saved) {
            slot.set(value);
        }
        result
    }

    #[inline(never)]
    fn with_many<T: Wanted>(&self, runtime: &mut Runtime) -> Outcome<T> {
        self.plain.with_scalars(runtime, |runtime| self.run_body(runtime))
    }

    #[inline(always)]
    fn run_body<T: Wanted>(&self, runtime: &mut Runtime) -> Outcome<T> {
        self.plain.enter(
            runtime,
            #[inline(always)]
            |body, runtime| {
                let has_only_arguments = self.plain.arrays.len() | self.locals.len() == 0;
                if has_only_arguments { body.run(runtime) } else { self.with_locals(body, runtime).map(T::from_value) }
            },
        )
    }

    /// Outside a recursion the locals hold nothing, so there is nothing to save.
    #[inline(never)]
    fn with_locals(&self, body: &Body, runtime: &mut Runtime) -> Outcome<Value> {
        let are_in_use = !self.locals.iter().all(|slot| slot.is_unset());
        if are_in_use {
            for slot in &self.locals {
                runtime.calls.values.push(slot.replace(Value::UNSET));
            }
        }
        let result = if self.plain.arrays.is_empty() { body.run(runtime) } else { self.with_arrays(body, runtime) };
        for slot in self.locals.iter().rev() {
            slot.set(if are_in_use { runtime.calls.values.pop() } else { Value::UNSET });
        }
        result
    }

    /// What a sole array parameter held stays in this frame.
    #[inline(never)]
    fn with_arrays(&self, body: &Body, runtime: &mut Runtime) -> Outcome<Value> {
        let [(slot, ArrayArgument::Array(argument))] = &self.plain.arrays[..] else {
            return self.plain.with_arrays(body, runtime);
        };
        let saved = slot.replace(argument.lend());
        let result = body.run(runtime);
        slot.replace(saved);
        result
    }
}
