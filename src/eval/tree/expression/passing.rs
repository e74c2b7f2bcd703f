//! Arguments of which only running tells whether they are scalars or arrays, and calls with them.
//!
//! A [`Call`] is for the common case in which that is known beforehand.

use std::rc::Rc;

use super::Node;
use super::call::{Call, Function};
use super::nested::{Path, Spot};
use crate::diagnostic::Position;
use crate::eval::state::{Binding, Outcome, Runtime};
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
    Untyped(Vacancy),
}

pub enum Vacancy {
    Variable(Rc<Binding>),
    Element(SharedArray, Key),
}

impl Argument {
    pub fn evaluate(&self, runtime: &mut Runtime) -> Outcome<Passed> {
        match self {
            Self::Scalar(node) => node.value(runtime).map(Passed::Scalar),
            Self::Variable(variable) => Ok(Passed::of_variable(variable)),
            Self::Element(path) => {
                let Spot { array, subscript } = path.locate(runtime)?;
                let key = Key::new(subscript, runtime.settings.conversion());
                let element = array.borrow_mut().element(key.clone()).clone();
                if element.is_unset() {
                    return Ok(Passed::Untyped(Vacancy::Element(array, key)));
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
            (_, value) if value.is_unset() => Self::Untyped(Vacancy::Variable(variable.clone())),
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
            None => runtime.read_variable(variable, None).map(Self::Scalar),
        }
    }

    /// Makes it an array now, if it is nothing yet.
    pub fn settle_as_array(&mut self) {
        if let Self::Untyped(vacancy) = self {
            *self = Self::Array(vacancy.fill(SharedArray::default()));
        }
    }
}

impl Vacancy {
    /// The uninitialised value that is there.
    pub fn value(&self) -> Value {
        match self {
            Self::Variable(variable) => variable.scalar.get(),
            Self::Element(array, key) => {
                array.borrow().get(key).filter(|it| it.is_unset()).cloned().unwrap_or_default()
            }
        }
    }

    /// Puts `made` there unless something else has come meanwhile. Returns the array that is there, or else `made`.
    fn fill(&self, made: SharedArray) -> SharedArray {
        match self {
            Self::Variable(variable) => variable.array.get().unwrap_or_else(|| {
                variable.array.replace(Some(made.clone()));
                made
            }),
            Self::Element(array, key) => {
                if array.borrow().get(key).is_some_and(Value::is_unset) {
                    array.borrow_mut().set(key.clone(), made.clone());
                }
                array.borrow().get(key).and_then(Value::as_array).cloned().unwrap_or(made)
            }
        }
    }
}

/// A call of one function from one place, with any arguments.
pub struct GeneralCall {
    /// Runs the body, and passes nothing.
    entry: Call,
    /// An untyped argument for a parameter that is only ever an array becomes one before the call.
    /// OpenBSD's awk makes it one afterwards, and only if it has been used as one.
    settles_early: bool,
}

impl GeneralCall {
    pub fn new(function: Rc<Function>, position: Position, settles_early: bool) -> Self {
        let entry = Call { function, scalars: Box::default(), arrays: Box::default(), unrolled: Some(0), position };
        Self { entry, settles_early }
    }

    pub fn evaluate(&self, arguments: &[Argument], runtime: &mut Runtime) -> Outcome<Value> {
        let mut passed = Vec::with_capacity(arguments.len());
        for argument in arguments {
            passed.push(argument.evaluate(runtime)?);
        }
        self.run(&mut passed, runtime)
    }

    pub fn run(&self, passed: &mut [Passed], runtime: &mut Runtime) -> Outcome<Value> {
        let function = &self.entry.function;
        for (parameter, argument) in function.parameters.iter().zip(&mut *passed) {
            if parameter.shape == Shape::Array && self.settles_early {
                argument.settle_as_array();
            }
            if parameter.shape == Shape::Scalar && matches!(argument, Passed::Array(_)) {
                let message =
                    format!("can't pass an array to {}: it uses {} as a scalar", function.name, parameter.name);
                return Err(runtime.fail(self.entry.position, message));
            }
        }
        self.bind(passed, runtime);
        let result = self.entry.evaluate(runtime);
        self.restore(passed, runtime);
        result
    }

    fn bind(&self, passed: &[Passed], runtime: &mut Runtime) {
        for (index, parameter) in self.entry.function.parameters.iter().enumerate() {
            let (scalar, array) = match passed.get(index) {
                Some(Passed::Scalar(value)) => (value.clone(), None),
                Some(Passed::Array(array)) => (Value::UNSET, Some(array.clone())),
                Some(Passed::Untyped(vacancy)) => (vacancy.value(), None),
                None => (Value::UNSET, None),
            };
            runtime.calls.values.push(parameter.scalar.replace(scalar));
            runtime.calls.arrays.push(parameter.array.replace(array));
        }
    }

    fn restore(&self, passed: &[Passed], runtime: &mut Runtime) {
        let mut made = Vec::new();
        for (index, parameter) in self.entry.function.parameters.iter().enumerate().rev() {
            parameter.scalar.set(runtime.calls.values.pop());
            let array = parameter.array.replace(runtime.calls.arrays.pop());
            if let (Some(array), Some(Passed::Untyped(vacancy))) = (array, passed.get(index)) {
                made.push((vacancy, array));
            }
        }
        // Only now, as in a recursive call a vacancy may be one of the parameters.
        for (vacancy, array) in made {
            vacancy.fill(array);
        }
    }
}
