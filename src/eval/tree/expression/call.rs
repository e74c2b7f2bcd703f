//! The program's own functions.
//!
//! A parameter has one home, like a global. A call moves what the homes hold to a stack and brings
//! it back afterwards, so reading a parameter costs no more than reading a constant.

use std::cell::OnceCell;
use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Position, closest};
use crate::eval::lower::expression::{Builder, Built};
use crate::eval::state::runtime::{Outcome, Reason, Runtime, Stop};
use crate::eval::state::variable::{ArraySlot, SharedArray};
use crate::eval::tree::expression::node::{Node, Wanted};
use crate::eval::tree::statement::block::{Block, Flow};
use crate::resolve::Shape;
use crate::syntax::ast::{self, Expression, Name, StatementKind};
use crate::sys::stack::{self, Floor};
use crate::value::{Slot, Value};

const DEPTH_LIMIT: usize = 1_000_000;

/// The state of the calls that are under way.
pub struct Calls {
    depth: usize,
    /// The stack that one call needs, and the mark on the present segment below which there is less.
    stack_size: usize,
    floor: Floor,
    /// Arguments on their way to a call, and what the callers' parameters held.
    pub values: Vec<Value>,
    arrays: Vec<Option<SharedArray>>,
    /// Set by `return`.
    pub returned: Value,
}

impl Calls {
    pub fn new(stack_size: usize) -> Self {
        let floor = Floor::leaving(stack_size);
        Self { depth: 0, stack_size, floor, values: Vec::new(), arrays: Vec::new(), returned: Value::UNSET }
    }
}

pub struct Function {
    name: String,
    /// Set once all the functions exist, as bodies refer to one another.
    body: OnceCell<Body>,
}

struct Body {
    statements: Block,
    /// The operand of a last `return`, which then needs no jump and no hand-over.
    result: Node,
}

enum ArrayArgument {
    Array(Rc<ArraySlot>),
    /// A variable that may be a scalar. If the function makes it an array, it stays one.
    Either(Rc<ArraySlot>),
    Missing,
}

pub struct Call {
    function: Rc<Function>,
    /// The home of each parameter, and what goes into it. One that may be either is in both lists.
    scalars: Box<[(Rc<Slot>, Node)]>,
    arrays: Box<[(Rc<ArraySlot>, ArrayArgument)]>,
    position: Position,
}

impl Call {
    #[inline(always)]
    pub fn evaluate<T: Wanted>(&self, runtime: &mut Runtime) -> Outcome<T> {
        match self.scalars.len() {
            0 => self.with_few::<T, 0>(runtime),
            1 => self.with_few::<T, 1>(runtime),
            2 => self.with_few::<T, 2>(runtime),
            3 => self.with_few::<T, 3>(runtime),
            _ => self.with_many(runtime).map(T::from_value),
        }
    }

    /// The fast path: the saved values stay in this frame, and the loops over them are unrolled.
    #[inline(never)]
    fn with_few<T: Wanted, const COUNT: usize>(&self, runtime: &mut Runtime) -> Outcome<T> {
        let parameters = &self.scalars[..COUNT];
        let mut saved = [const { Value::UNSET }; COUNT];
        for (value, (_, argument)) in saved.iter_mut().zip(parameters) {
            *value = argument.value(runtime)?;
        }
        let mut homes = parameters.iter().map(|(home, _)| home);
        let saved = saved.map(|value| homes.next().map(|home| home.replace(value)).unwrap_or_default());
        let result = self.run_body(runtime);
        parameters.iter().zip(saved).for_each(|((home, _), value)| home.set(value));
        result
    }

    #[inline(never)]
    fn with_many(&self, runtime: &mut Runtime) -> Outcome<Value> {
        let base = runtime.push_values(self.scalars.iter().map(|(_, argument)| argument))?;
        for ((home, _), value) in self.scalars.iter().zip(&mut runtime.calls.values[base..]) {
            *value = home.replace(std::mem::take(value));
        }
        let result = self.run_body(runtime);
        for (home, _) in self.scalars.iter().rev() {
            home.set(runtime.calls.values.pop().unwrap_or_default());
        }
        result
    }

    #[inline(always)]
    fn run_body<T: Wanted>(&self, runtime: &mut Runtime) -> Outcome<T> {
        let body = match self.function.body.get() {
            Some(body) if runtime.calls.depth < DEPTH_LIMIT && !runtime.calls.floor.is_reached() => body,
            _ => return self.on_further_stack(runtime).map(T::from_value),
        };
        runtime.calls.depth += 1;
        let result =
            if self.arrays.is_empty() { body.run(runtime) } else { self.with_arrays(body, runtime).map(T::from_value) };
        runtime.calls.depth -= 1;
        result.map_err(|stop| self.note_in_error(stop, runtime))
    }

    #[inline(never)]
    fn with_arrays(&self, body: &Body, runtime: &mut Runtime) -> Outcome<Value> {
        if let [(home, ArrayArgument::Array(argument))] = &self.arrays[..] {
            let saved = home.replace(Some(argument.share()));
            let result = body.run(runtime);
            home.replace(saved);
            return result;
        }
        self.bind_arrays(&mut runtime.calls.arrays);
        let result = body.run(runtime);
        self.restore_arrays(&mut runtime.calls.arrays);
        result
    }

    #[inline(never)]
    fn bind_arrays(&self, stack: &mut Vec<Option<SharedArray>>) {
        // All are fetched before any is bound: in a recursive call they may be the parameters themselves.
        let base = stack.len();
        stack.extend(self.arrays.iter().map(|(_, argument)| match argument {
            ArrayArgument::Array(slot) => Some(slot.share()),
            ArrayArgument::Either(slot) => slot.get(),
            ArrayArgument::Missing => None,
        }));
        self.swap_arrays(&mut stack[base..]);
    }

    #[inline(never)]
    fn restore_arrays(&self, stack: &mut Vec<Option<SharedArray>>) {
        let base = stack.len() - self.arrays.len();
        self.swap_arrays(&mut stack[base..]);
        for (_, argument) in self.arrays.iter().rev() {
            if let (Some(made), ArrayArgument::Either(slot)) = (stack.pop().flatten(), argument)
                && slot.get().is_none()
            {
                slot.replace(Some(made));
            }
        }
    }

    #[inline(always)]
    fn swap_arrays(&self, saved: &mut [Option<SharedArray>]) {
        for ((home, _), saved) in self.arrays.iter().zip(saved) {
            *saved = home.replace(saved.take());
        }
    }

    #[cold]
    #[inline(never)]
    fn on_further_stack(&self, runtime: &mut Runtime) -> Outcome<Value> {
        /// Covers the frames between here and the next look at the floor.
        const LEEWAY: usize = 16 << 10;
        let Calls { depth, stack_size, floor, .. } = runtime.calls;
        if depth == DEPTH_LIMIT {
            return Err(self.too_deep(runtime));
        }
        let outcome = stack::with_room(stack_size + LEEWAY, || {
            runtime.calls.floor = Floor::leaving(stack_size);
            self.run_body(runtime)
        });
        runtime.calls.floor = floor;
        outcome.unwrap_or_else(|_| Err(self.too_deep(runtime)))
    }

    #[cold]
    fn too_deep(&self, runtime: &mut Runtime) -> Stop {
        let (name, depth) = (&self.function.name, runtime.calls.depth);
        let limit = if depth == DEPTH_LIMIT { "which is the limit" } else { "and the stack has no room for more" };
        runtime.fail(self.position, format!("can't call {name}: function calls are nested {depth} deep, {limit}"))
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
    fn run<T: Wanted>(&self, runtime: &mut Runtime) -> Outcome<T> {
        if !self.statements.is_empty() && self.statements.run(runtime)? == Flow::Return {
            return Ok(T::from_value(std::mem::take(&mut runtime.calls.returned)));
        }
        match &self.result {
            Node::Conditional(conditional) => T::of(conditional.choose(runtime)?, runtime),
            result => T::of(result, runtime),
        }
    }
}

impl Runtime {
    /// Evaluates `arguments` onto the stack of values, and returns where they start.
    #[inline(always)]
    pub fn push_values<'a>(&mut self, arguments: impl Iterator<Item = &'a Node>) -> Outcome<usize> {
        let base = self.calls.values.len();
        for argument in arguments {
            let value = argument.value(self).inspect_err(|_| self.calls.values.truncate(base))?;
            self.calls.values.push(value);
        }
        Ok(base)
    }
}

/// A missing argument or result.
fn nothing() -> Node {
    Node::constant(Value::UNSET)
}

impl<'a> Builder<'a> {
    pub fn functions(&mut self) -> Built<()> {
        let Self { unit, .. } = *self;
        let declare =
            |definition: &ast::Function| Function { name: definition.name.text.clone(), body: OnceCell::new() };
        self.functions = unit.program.functions().map(declare).map(Rc::new).collect();
        for (index, definition) in unit.program.functions().enumerate() {
            self.function = Some(&definition.name.text);
            let body = self.body(&definition.body)?;
            self.functions[index].body.get_or_init(|| body);
        }
        self.function = None;
        Ok(())
    }

    fn body(&mut self, block: &ast::Block) -> Built<Body> {
        match block.statements.split_last() {
            Some((ast::Statement { kind: StatementKind::Return(result), .. }, before)) if self.tracer.is_none() => {
                Ok(Body {
                    statements: self.statements(before)?,
                    result: self.optional(result.as_ref())?.unwrap_or_else(nothing),
                })
            }
            _ => Ok(Body { statements: self.block(block)?, result: nothing() }),
        }
    }

    pub fn call(&mut self, name: &Name, arguments: &[Expression]) -> Built<Node> {
        let Some(symbol) = self.unit.symbols.functions.get(&name.text) else {
            return self.builtin(name, arguments)?.map_or_else(|| self.undefined(name, arguments), Ok);
        };
        let (mut scalars, mut arrays) = (Vec::new(), Vec::new());
        for (index, parameter) in symbol.parameters.clone().enumerate() {
            let (home, argument) = (self.bindings[parameter].clone(), arguments.get(index));
            let variable = argument.and_then(Expression::as_name).map(|name| self.binding(name));
            let variable = variable.filter(|binding| binding.shape != Shape::Scalar);
            if home.shape != Shape::Array {
                let unchecked = variable.as_ref().map(|binding| Ok(Some(Node::Variable(binding.scalar.clone()))));
                scalars.push((
                    home.scalar.clone(),
                    unchecked.unwrap_or_else(|| self.optional(argument))?.unwrap_or_else(nothing),
                ));
            }
            let array = match (home.shape, variable) {
                (Shape::Scalar, _) => continue,
                (_, None) => ArrayArgument::Missing,
                // A function that passes its own array on to itself has it in place already.
                (Shape::Array, Some(binding)) if Rc::ptr_eq(&binding, &home) => continue,
                (Shape::Array, Some(binding)) => ArrayArgument::Array(binding.array.clone()),
                (Shape::Either, Some(binding)) => ArrayArgument::Either(binding.array.clone()),
            };
            arrays.push((home.array.clone(), array));
        }
        let (function, position) = (self.functions[symbol.index].clone(), name.position);
        let call = Node::Call(Box::new(Call { function, scalars: scalars.into(), arrays: arrays.into(), position }));
        self.with_surplus(call, name, arguments, symbol.parameters.len())
    }

    /// Too many arguments are only worth a warning, as in OpenBSD's awk.
    pub fn with_surplus(&mut self, call: Node, name: &Name, arguments: &[Expression], most: usize) -> Built<Node> {
        if arguments.len() <= most {
            return Ok(call);
        }
        let may_be_array =
            |argument: &Expression| argument.as_name().is_some_and(|name| self.binding(name).shape != Shape::Scalar);
        let surplus: Vec<_> = arguments[most..].iter().filter(|argument| !may_be_array(argument)).collect();
        let surplus = surplus.into_iter().map(|argument| self.expression(argument)).collect::<Built<_>>()?;
        let warning =
            format!("too many arguments: {} is called with {}, and uses only {most}", name.text, arguments.len());
        Ok(call.with_surplus(surplus, name.position, warning))
    }

    /// It is an error only when it is reached.
    #[cold]
    fn undefined(&mut self, name: &Name, arguments: &[Expression]) -> Built<Node> {
        // The arguments are never evaluated, but may still hold something to refuse.
        self.expressions(arguments)?;
        let known = self.unit.symbols.functions.keys().map(String::as_str).chain(crate::eval::builtin::names());
        let advice = closest(&name.text, known.chain(["print", "printf"])).map(|near| format!("did you mean {near}?"));
        let (message, position) = (format!("calling undefined function {}", name.text), name.position);
        Ok(Node::other(move |runtime| {
            let error = advice.iter().fold(Diagnostic::new(&message).at(position), Diagnostic::noting);
            Err::<Value, _>(runtime.fail_with(error))
        }))
    }
}
