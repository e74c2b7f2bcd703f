//! Arguments that only prove at run time to be scalars or arrays, and calls with them.
//!
//! A [`Call`] is for the common case in which that is known beforehand.

use std::rc::Rc;

use super::Node;
use super::call::{Body, Call, Function};
use super::nested::{Location, Path};
use crate::diagnostic::Position;
use crate::eval::state::{Binding, Holding, Outcome, Runtime};
use crate::resolve::Shape;
use crate::value::{Key, SharedArray, Value};

pub enum Argument {
    Scalar(Node),
    Variable(Rc<Binding>),
    Element(Box<Path>),
}

/// What an argument has turned out to be.
pub enum Passed {
    Scalar(Value),
    Array(SharedArray),
    /// Neither yet. If the function makes its parameter an array, the argument becomes that array.
    Untyped(Untyped),
}

/// A variable or an element that is neither a scalar nor an array yet.
pub enum Untyped {
    Variable(Rc<Binding>),
    Element(SharedArray, Key),
    /// A variable that is reached through `SYMTAB`, with the array that it is yet to become.
    Linked(Holding),
}

impl Argument {
    pub fn evaluate(&self, runtime: &mut Runtime) -> Outcome<Passed> {
        match self {
            Self::Scalar(node) => node.value(runtime).map(Passed::Scalar),
            Self::Variable(variable) => Ok(Passed::of_variable(variable)),
            Self::Element(path) => {
                let Location { array, subscript } = path.locate(runtime)?;
                let key = Key::new(subscript, runtime.settings.conversion());
                let element = array.borrow_mut().element(key.clone()).clone();
                if element.is_unset() {
                    return Ok(Passed::Untyped(Untyped::Element(array, key)));
                }
                if let Some(variable) = Binding::linked_by(&element)
                    && runtime.dialect().settles_kind_on_use()
                    && variable.may_become_array()
                {
                    return Ok(Passed::Untyped(Untyped::Linked(variable.lend_array().linked())));
                }
                Passed::of_element(element, runtime)
            }
        }
    }
}

impl Passed {
    fn of_variable(variable: &Rc<Binding>) -> Self {
        match (variable.array.get(), variable.scalar.get()) {
            (Some(array), _) => Self::Array(array),
            (_, value) if value.is_unset() => Self::Untyped(Untyped::Variable(variable.clone())),
            (_, value) => Self::Scalar(value),
        }
    }

    /// What has been taken out of an array.
    pub fn of_element(element: Value, runtime: &mut Runtime) -> Outcome<Self> {
        if !element.is_indirect() {
            return Ok(Self::Scalar(element));
        }
        let Some(variable) = Binding::linked_by(&element) else {
            return Ok(Self::Array(element.as_array().cloned().unwrap_or_default()));
        };
        match variable.array.get() {
            Some(array) => Ok(Self::Array(array)),
            None => runtime.read_unsettled(variable, None).map(Self::Scalar),
        }
    }

    /// Puts the argument on the stacks, in the form in which a parameter holds it.
    fn push(self, runtime: &mut Runtime) {
        let (scalar, holding) = match self {
            Self::Scalar(value) => (value, Holding::Nothing),
            Self::Array(array) => (Value::UNSET, Holding::Array(array)),
            Self::Untyped(untyped) => (untyped.value(), untyped.promise()),
        };
        runtime.calls.values.push(scalar);
        runtime.calls.arrays.push(holding);
    }
}

impl Untyped {
    /// The uninitialised value that is there.
    pub fn value(&self) -> Value {
        match self {
            Self::Variable(variable) => variable.scalar.get(),
            Self::Element(array, key) => {
                array.borrow().get(key).filter(|it| it.is_unset()).cloned().unwrap_or_default()
            }
            Self::Linked(_) => Value::UNASSIGNED,
        }
    }

    /// Whether it has been used as a scalar, though it has no value.
    pub fn is_settled(&self) -> bool {
        match self {
            Self::Variable(variable) => variable.is_scalar(),
            Self::Element(..) | Self::Linked(_) => self.value().is_unassigned(),
        }
    }

    /// The array that it is yet to become.
    pub fn promise(&self) -> Holding {
        match self {
            Self::Variable(variable) => variable.lend_array(),
            Self::Element(array, key) => Holding::promise_to_element(array.clone(), key.clone()),
            Self::Linked(holding) => holding.clone(),
        }
    }
}

/// A call of one function from one place, with any arguments.
pub struct GeneralCall {
    /// Runs the body, and passes nothing.
    entry: Call,
}

/// The heights of the two stacks below the arguments of a call.
#[derive(Clone, Copy)]
struct Base {
    values: usize,
    arrays: usize,
}

impl Base {
    fn of(runtime: &Runtime) -> Self {
        Self { values: runtime.calls.values.height(), arrays: runtime.calls.arrays.height() }
    }

    fn restore(self, runtime: &mut Runtime) {
        runtime.calls.values.cut_to(self.values);
        runtime.calls.arrays.cut_to(self.arrays);
    }
}

impl GeneralCall {
    pub fn new(function: Rc<Function>, position: Position) -> Self {
        Self { entry: Call { function, scalars: Box::default(), arrays: Box::default(), position } }
    }

    pub fn evaluate(&self, arguments: &[Argument], runtime: &mut Runtime) -> Outcome<Value> {
        let base = Base::of(runtime);
        for (place, argument) in arguments.iter().enumerate() {
            match argument.evaluate(runtime) {
                Ok(Passed::Array(array)) => self.array_or_scalar(array, place, argument).push(runtime),
                Ok(passed) => passed.push(runtime),
                Err(stop) => {
                    base.restore(runtime);
                    return Err(stop);
                }
            }
        }
        self.run(base, runtime)
    }

    /// A variable that can be used as a scalar, though it has an array, is one to a parameter that takes no array.
    fn array_or_scalar(&self, array: SharedArray, place: usize, argument: &Argument) -> Passed {
        let takes_no_array = self.entry.function.parameters.get(place).is_some_and(|it| it.shape == Shape::Scalar);
        match argument {
            Argument::Variable(variable) if takes_no_array && variable.yields_to_scalar() => {
                Passed::Scalar(variable.scalar.get())
            }
            _ => Passed::Array(array),
        }
    }

    pub fn with_values(&self, arguments: impl IntoIterator<Item = Passed>, runtime: &mut Runtime) -> Outcome<Value> {
        let base = Base::of(runtime);
        for passed in arguments {
            passed.push(runtime);
        }
        self.run(base, runtime)
    }

    fn run(&self, base: Base, runtime: &mut Runtime) -> Outcome<Value> {
        let function = &self.entry.function;
        while runtime.calls.values.height() < base.values + function.parameters.len() {
            Passed::Scalar(Value::UNSET).push(runtime);
        }
        let result = self.check(base, runtime).and_then(|()| {
            self.swap_parameters(base, runtime);
            let result = self.entry.enter(runtime, Body::run);
            self.swap_parameters(base, runtime);
            result
        });
        base.restore(runtime);
        result
    }

    /// A parameter that is only ever a scalar is read with no check of its own.
    fn check(&self, base: Base, runtime: &mut Runtime) -> Outcome<()> {
        let function = &self.entry.function;
        for (parameter, holding) in function.parameters.iter().zip(runtime.calls.arrays.above(base.arrays)) {
            if parameter.shape == Shape::Scalar && matches!(holding, Holding::Array(_)) {
                let message =
                    format!("can't pass an array to {}: it uses {} as a scalar", function.name, parameter.name);
                return Err(runtime.fail(self.entry.position, message));
            }
        }
        Ok(())
    }

    fn swap_parameters(&self, base: Base, runtime: &mut Runtime) {
        let (values, arrays) = (runtime.calls.values.above(base.values), runtime.calls.arrays.above(base.arrays));
        for ((parameter, value), holding) in self.entry.function.parameters.iter().zip(values).zip(arrays) {
            *value = parameter.scalar.replace(std::mem::take(value));
            if parameter.shape != Shape::Scalar {
                *holding = parameter.array.replace(std::mem::take(holding));
            }
        }
    }
}
