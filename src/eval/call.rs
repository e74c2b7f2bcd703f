//! The program's own functions.
//!
//! A parameter has one home, like a global. A call moves what the homes hold to a stack and brings
//! it back afterwards, so reading a parameter costs no more than reading a constant.

use std::cell::OnceCell;
use std::rc::Rc;

use super::build::{Builder, Built};
use super::node::Node;
use super::runtime::{Outcome, Reason, Runtime, Stop};
use super::statement::{Block, Flow};
use super::variable::{ArraySlot, SharedArray};
use crate::diagnostic::{Diagnostic, Position, closest};
use crate::resolve::Shape;
use crate::syntax::ast::{self, Expression, Name, StatementKind};
use crate::sys::stack::Floor;
use crate::value::{Slot, Value};

const DEPTH_LIMIT: usize = 1_000_000;

/// The state of the calls that are under way.
pub struct Calls {
    depth: usize,
    floor: Floor,
    /// Arguments on their way to a call, and what the callers' parameters held.
    pub values: Vec<Value>,
    arrays: Vec<Option<SharedArray>>,
    /// Set by `return`.
    pub returned: Value,
}

impl Calls {
    pub fn new(floor: Floor) -> Self {
        Self { depth: 0, floor, values: Vec::new(), arrays: Vec::new(), returned: Value::UNSET }
    }
}

pub struct Function {
    name: String,
    /// The homes of the parameters. One that may be either has a home in both lists.
    scalars: Box<[Rc<Slot>]>,
    arrays: Box<[Rc<ArraySlot>]>,
    /// Set once all the functions exist, as bodies refer to one another.
    body: OnceCell<Body>,
}

struct Body {
    statements: Block,
    /// The operand of a last `return`, which then needs no jump and no hand-over.
    result: Option<Node>,
}

enum ArrayArgument {
    Array(Rc<ArraySlot>),
    /// A variable that may be a scalar. If the function makes it an array, it stays one.
    Either(Rc<ArraySlot>),
    Missing,
}

pub struct Call {
    function: Rc<Function>,
    /// For the first of the function's scalars. The rest start uninitialised.
    scalars: Box<[Node]>,
    /// For each of the function's arrays.
    arrays: Box<[ArrayArgument]>,
    position: Position,
}

impl Call {
    #[inline(never)]
    pub fn value(&self, runtime: &mut Runtime) -> Outcome<Value> {
        let base = runtime.push_values(&self.scalars)?;
        let (homes, locals) = self.function.scalars.split_at(self.scalars.len());
        for (home, argument) in homes.iter().zip(&mut runtime.calls.values[base..]) {
            *argument = home.replace(std::mem::take(argument));
        }
        for local in locals {
            runtime.calls.values.push(local.replace(Value::UNSET));
        }
        if !self.arrays.is_empty() {
            self.bind_arrays(&mut runtime.calls.arrays);
        }
        let result = self.run_body(runtime);
        if !self.arrays.is_empty() {
            self.restore_arrays(&mut runtime.calls.arrays);
        }
        for home in self.function.scalars.iter().rev() {
            home.set(runtime.calls.values.pop().unwrap_or_default());
        }
        result
    }

    #[inline(always)]
    fn run_body(&self, runtime: &mut Runtime) -> Outcome<Value> {
        let body = match self.function.body.get() {
            Some(body) if runtime.calls.depth < DEPTH_LIMIT && !runtime.calls.floor.is_reached() => body,
            _ => return Err(self.too_deep(runtime)),
        };
        runtime.calls.depth += 1;
        let result = body.run(runtime);
        runtime.calls.depth -= 1;
        result.map_err(|stop| self.note_in_error(stop, runtime))
    }

    #[inline(never)]
    fn bind_arrays(&self, stack: &mut Vec<Option<SharedArray>>) {
        // All are fetched before any is bound: in a recursive call they may be the parameters themselves.
        let base = stack.len();
        stack.extend(self.arrays.iter().map(|argument| match argument {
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
        for argument in self.arrays.iter().rev() {
            if let (Some(made), ArrayArgument::Either(slot)) = (stack.pop().flatten(), argument)
                && slot.get().is_none()
            {
                slot.replace(Some(made));
            }
        }
    }

    #[inline(always)]
    fn swap_arrays(&self, saved: &mut [Option<SharedArray>]) {
        for (home, saved) in self.function.arrays.iter().zip(saved) {
            *saved = home.replace(saved.take());
        }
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
    fn run(&self, runtime: &mut Runtime) -> Outcome<Value> {
        if !self.statements.is_empty() && self.statements.run(runtime)? == Flow::Return {
            return Ok(std::mem::take(&mut runtime.calls.returned));
        }
        match &self.result {
            Some(result) => result.value(runtime),
            None => Ok(Value::UNSET),
        }
    }
}

impl Runtime {
    /// Evaluates `arguments` onto the stack of values, and returns where they start.
    #[inline(always)]
    pub fn push_values(&mut self, arguments: &[Node]) -> Outcome<usize> {
        let base = self.calls.values.len();
        for argument in arguments {
            let value = argument.value(self).inspect_err(|_| self.calls.values.truncate(base))?;
            self.calls.values.push(value);
        }
        Ok(base)
    }
}

impl<'a> Builder<'a> {
    pub fn functions(&mut self) -> Built<()> {
        let Self { unit, .. } = *self;
        for definition in unit.program.functions() {
            let parameters = &self.bindings[unit.symbols.functions[&definition.name.text].parameters.clone()];
            let without = |shape| parameters.iter().filter(move |binding| binding.shape != shape);
            self.functions.push(Rc::new(Function {
                name: definition.name.text.clone(),
                scalars: without(Shape::Array).map(|binding| binding.scalar.clone()).collect(),
                arrays: without(Shape::Scalar).map(|binding| binding.array.clone()).collect(),
                body: OnceCell::new(),
            }));
        }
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
                Ok(Body { statements: self.statements(before)?, result: self.optional(result.as_ref())? })
            }
            _ => Ok(Body { statements: self.block(block)?, result: None }),
        }
    }

    pub fn call(&mut self, name: &Name, arguments: &[Expression]) -> Built<Node> {
        let Some(symbol) = self.unit.symbols.functions.get(&name.text) else {
            return self.builtin(name, arguments)?.map_or_else(|| self.undefined(name, arguments), Ok);
        };
        let (mut scalars, mut arrays) = (Vec::new(), Vec::new());
        for (index, parameter) in symbol.parameters.clone().enumerate() {
            let (shape, argument) = (self.bindings[parameter].shape, arguments.get(index));
            let variable = argument.and_then(Expression::as_name).map(|name| self.binding(name));
            let variable = variable.filter(|binding| binding.shape != Shape::Scalar);
            match (&variable, argument) {
                _ if shape == Shape::Array => {}
                (Some(binding), _) => scalars.push(Node::Variable(binding.scalar.clone())),
                (None, Some(argument)) => scalars.push(self.expression(argument)?),
                (None, None) => {}
            }
            match (shape, variable) {
                (Shape::Scalar, _) => {}
                (_, None) => arrays.push(ArrayArgument::Missing),
                (Shape::Array, Some(binding)) => arrays.push(ArrayArgument::Array(binding.array.clone())),
                (Shape::Either, Some(binding)) => arrays.push(ArrayArgument::Either(binding.array.clone())),
            }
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
        let surplus = arguments[most..].iter().filter(|argument| argument.as_name().is_none());
        let surplus = surplus.map(|argument| self.expression(argument)).collect::<Built<_>>()?;
        let warning =
            format!("too many arguments: {} is called with {}, and uses only {most}", name.text, arguments.len());
        Ok(call.with_surplus(surplus, name.position, warning))
    }

    /// It is an error only when it is reached.
    #[cold]
    fn undefined(&mut self, name: &Name, arguments: &[Expression]) -> Built<Node> {
        // The arguments are never evaluated, but may still hold something to refuse.
        self.expressions(arguments)?;
        let known = self.unit.symbols.functions.keys().map(String::as_str).chain(super::builtin::names());
        let advice = closest(&name.text, known.chain(["print", "printf"])).map(|near| format!("did you mean {near}?"));
        let (message, position) = (format!("calling undefined function {}", name.text), name.position);
        Ok(Node::other(move |runtime| {
            let error = advice.iter().fold(Diagnostic::new(&message).at(position), Diagnostic::noting);
            Err::<Value, _>(runtime.fail_with(error))
        }))
    }
}
