//! The program's own functions. A scalar is passed by value and an array by reference, and a parameter that gets no
//! argument is a local variable.
//!
//! A parameter has one slot, like a global. A call saves what the slots hold on a stack and restores
//! it afterwards, so reading a parameter costs no more than reading a constant.

use std::cell::OnceCell;
use std::rc::Rc;

use super::{Node, Wanted};
use crate::diagnostic::Position;
use crate::eval::state::{ArraySlot, Binding, Calls, Holding, Outcome, Reason, Runtime, Stop};
use crate::eval::tree::statement::{Block, Flow};
use crate::identifier::{Identifier, NameMap};
use crate::value::{Slot, Value};

pub struct Function {
    pub name: Identifier,
    pub parameters: Box<[Rc<Binding>]>,
    /// Set once all the functions exist, as bodies refer to one another.
    pub body: OnceCell<Body>,
}

/// The program's functions, for calls by a name that is only known when it runs.
pub struct Functions(pub NameMap<Rc<Function>>);

impl Functions {
    pub fn find(&self, name: &[u8]) -> Option<Rc<Function>> {
        let name = name.strip_prefix(b"awk::").unwrap_or(name);
        self.0.get(str::from_utf8(name).ok()?).cloned()
    }
}

pub struct Body {
    pub statements: Block,
    /// The result if no `return` is reached: the uninitialised value, unless `lower::optimize` has moved the operand
    /// of a final `return` here.
    pub result: Node,
}

pub enum ArrayArgument {
    Array(Rc<ArraySlot>),
    /// A variable that may be a scalar. If the function makes it an array, it stays one.
    Either(Rc<Binding>),
    Missing,
}

pub struct Call {
    pub function: Rc<Function>,
    /// The slot of each parameter, and what goes into it. One that may be a scalar or an array is in both lists.
    pub scalars: Box<[(Rc<Slot>, Node)]>,
    pub arrays: Box<[(Rc<ArraySlot>, ArrayArgument)]>,
    pub position: Position,
}

impl Call {
    #[inline(never)]
    pub fn evaluate(&self, runtime: &mut Runtime) -> Outcome<Value> {
        self.with_scalars(runtime, |runtime| self.enter(runtime, |body, runtime| self.with_arrays(body, runtime)))
    }

    /// Runs `action` while the scalar parameters hold their arguments.
    #[inline(always)]
    pub fn with_scalars<T>(
        &self,
        runtime: &mut Runtime,
        action: impl FnOnce(&mut Runtime) -> Outcome<T>,
    ) -> Outcome<T> {
        let base = push_values(self.scalars.iter().map(|(_, argument)| argument), runtime)?;
        for ((slot, _), value) in self.scalars.iter().zip(runtime.calls.values.above(base)) {
            *value = slot.replace(std::mem::take(value));
        }
        let result = action(runtime);
        for (slot, _) in self.scalars.iter().rev() {
            slot.set(runtime.calls.values.pop());
        }
        result
    }

    /// Has `run` run the body one level deeper, on a new stack if this one is nearly full.
    #[inline(always)]
    pub fn enter<T>(&self, runtime: &mut Runtime, run: impl FnOnce(&Body, &mut Runtime) -> Outcome<T>) -> Outcome<T> {
        let body = match self.function.body.get() {
            Some(body) if runtime.calls.enter() => body,
            _ => return self.on_further_stack(runtime, run),
        };
        let result = run(body, runtime);
        runtime.calls.leave();
        result.map_err(|stop| self.note_in_error(stop, runtime))
    }

    /// Runs the body while the array parameters hold their arguments.
    #[inline(never)]
    pub fn with_arrays(&self, body: &Body, runtime: &mut Runtime) -> Outcome<Value> {
        self.bind_arrays(runtime);
        let result = body.run(runtime);
        self.restore_arrays(runtime);
        result
    }

    #[inline(never)]
    fn bind_arrays(&self, runtime: &mut Runtime) {
        let stack = &mut runtime.calls.arrays;
        // All are fetched before any is bound: in a recursive call they may be the parameters themselves.
        let base = stack.height();
        for (_, argument) in &self.arrays {
            stack.push(match argument {
                ArrayArgument::Array(slot) => slot.lend(),
                ArrayArgument::Either(variable) => variable.lend_array(),
                ArrayArgument::Missing => Holding::Nothing,
            });
        }
        self.swap_arrays(stack.above(base));
    }

    #[inline(never)]
    fn restore_arrays(&self, runtime: &mut Runtime) {
        let stack = &mut runtime.calls.arrays;
        let base = stack.height() - self.arrays.len();
        self.swap_arrays(stack.above(base));
        for (slot, argument) in self.arrays.iter().rev() {
            match (stack.pop(), argument) {
                // In OpenBSD's awk even a variable that has a value becomes the array, though only now.
                (made @ Holding::Array(_), ArrayArgument::Either(variable)) if variable.array.get().is_none() => {
                    variable.array.replace(made);
                }
                (Holding::Array(local), ArrayArgument::Missing) => slot.recycle(local),
                _ => {}
            }
        }
    }

    fn swap_arrays(&self, saved: &mut [Holding]) {
        for ((slot, _), saved) in self.arrays.iter().zip(saved) {
            *saved = slot.replace(std::mem::take(saved));
        }
    }

    #[cold]
    #[inline(never)]
    fn on_further_stack<T>(
        &self,
        runtime: &mut Runtime,
        run: impl FnOnce(&Body, &mut Runtime) -> Outcome<T>,
    ) -> Outcome<T> {
        let outcome = Calls::on_further_stack(runtime, |runtime| self.enter(runtime, run));
        outcome.unwrap_or_else(|| Err(self.too_deep(runtime)))
    }

    #[cold]
    fn too_deep(&self, runtime: &mut Runtime) -> Stop {
        let message = format!("can't call {}: {}", self.function.name, runtime.calls.describe_depth());
        runtime.fail(self.position, message)
    }

    #[cold]
    fn note_in_error(&self, stop: Stop, runtime: &mut Runtime) -> Stop {
        if let Reason::Error(diagnostic) = runtime.reason(&stop) {
            diagnostic.leave_call(&self.function.name, self.position);
        }
        stop
    }
}

impl Body {
    #[inline(always)]
    pub fn run<T: Wanted>(&self, runtime: &mut Runtime) -> Outcome<T> {
        if !self.statements.is_empty() && self.statements.run(runtime)? == Flow::Return {
            return Ok(T::from_value(runtime.calls.take_result()));
        }
        let result = match &self.result {
            Node::Conditional(conditional) => conditional.choose(runtime)?,
            result => result,
        };
        T::of(result, runtime)
    }
}

/// Evaluates `arguments` onto the stack of values, and returns the height at which they start.
#[inline(always)]
pub fn push_values<'a>(arguments: impl Iterator<Item = &'a Node>, runtime: &mut Runtime) -> Outcome<usize> {
    push_each(arguments, runtime, Node::operand)
}

#[inline(always)]
pub fn push_each<'a>(
    arguments: impl Iterator<Item = &'a Node>,
    runtime: &mut Runtime,
    evaluate: impl Fn(&Node, &mut Runtime) -> Outcome<Value>,
) -> Outcome<usize> {
    let base = runtime.calls.values.height();
    for argument in arguments {
        match evaluate(argument, runtime) {
            Ok(value) => runtime.calls.values.push(value),
            Err(stop) => {
                runtime.calls.values.cut_to(base);
                return Err(stop);
            }
        }
    }
    Ok(base)
}
