//! `@f(x)`: a call of the function, the program's or a built-in one, whose name a variable holds.

use std::rc::Rc;

use super::arguments::{Arguments, Built, FastPaths, Form, Operands};
use super::library::Libraries;
use super::signature::{Builder, Builtin};
use crate::diagnostic::{Diagnostic, Position, shown};
use crate::eval::state::{ArraySlot, Binding, Holding, Mode, OrStop, Outcome, Runtime};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::assign::Target;
use crate::eval::tree::expression::call::Functions;
use crate::eval::tree::expression::nested::ArrayOperand;
use crate::eval::tree::expression::passing::{Argument, GeneralCall, Passed};
use crate::eval::tree::expression::pattern::Pattern;
use crate::eval::tree::memo::Memo;
use crate::identifier::Identifier;
use crate::resolve::Shape;
use crate::value::{Slot, Text, Value};

pub struct IndirectCall {
    pub name: Node,
    pub arguments: Vec<Argument>,
    pub functions: Rc<Functions>,
    pub mode: Mode,
    pub libraries: Libraries,
    pub builder: Builder,
    pub memo: Memo<Callee>,
    pub position: Position,
}

pub enum Callee {
    Own(GeneralCall),
    Builtin(&'static Builtin),
}

impl IndirectCall {
    pub fn evaluate(&self, runtime: &mut Runtime) -> Outcome<Value> {
        let name = self.name.text(runtime)?;
        let callee = self.memo.get(name, runtime, |name, runtime| self.find(name, runtime).map(Rc::new))?;
        match &*callee {
            Callee::Own(call) => call.evaluate(&self.arguments, runtime),
            Callee::Builtin(builtin) => self.call_builtin(builtin, runtime),
        }
    }

    fn find(&self, name: &Text, runtime: &mut Runtime) -> Outcome<Callee> {
        if let Some(function) = self.functions.find(name.bytes()) {
            return Ok(Callee::Own(GeneralCall::new(function, self.position)));
        }
        let plain = name.bytes().strip_prefix(b"awk::").unwrap_or(name.bytes());
        let plain = str::from_utf8(plain).ok().filter(|plain| !plain.contains(':'));
        let builtin = plain.and_then(|plain| self.libraries.find_function(plain));
        let Some(builtin) = builtin.filter(|builtin| self.mode.dialect.offers(builtin.origin)) else {
            let message = format!("can't call \"{}\": there is no function of that name", shown(name.bytes()));
            return Err(runtime.fail(self.position, message));
        };
        let counted = builtin.check_count(self.arguments.len(), self.mode.dialect);
        counted.map_err(|message| runtime.fail(self.position, message))?;
        Ok(Callee::Builtin(builtin))
    }

    /// Makes a node for this one call, from the values that the arguments have.
    fn call_builtin(&self, builtin: &Builtin, runtime: &mut Runtime) -> Outcome<Value> {
        let Self { mode, position, ref functions, .. } = *self;
        let mut passed =
            self.arguments.iter().map(|argument| argument.evaluate(runtime)).collect::<Outcome<Vec<_>>>()?;
        passed.truncate(builtin.most_arguments(mode.dialect));
        let operands = &mut Evaluated { passed, position };
        let node = (self.builder)(
            builtin,
            Arguments { operands, name: builtin.name, position, mode, fast_paths: FastPaths::default(), functions },
        );
        node.or_stop(runtime, position)?.value(runtime)
    }
}

struct Evaluated {
    passed: Vec<Passed>,
    position: Position,
}

impl Evaluated {
    fn scalar(&self, index: usize) -> Built<Value> {
        match &self.passed[index] {
            Passed::Scalar(value) => Ok(value.clone()),
            Passed::Untyped(untyped) => Ok(untyped.value()),
            Passed::Array(_) => {
                Err(Diagnostic::new(format!("argument {} is an array, and must be a scalar", index + 1)))
            }
        }
    }
}

impl Operands for Evaluated {
    fn count(&self) -> usize {
        self.passed.len()
    }

    fn position(&self, _: usize) -> Position {
        self.position
    }

    fn form(&self, _: usize) -> Form {
        Form::Other
    }

    fn node(&mut self, index: usize) -> Built<Node> {
        self.scalar(index).map(Node::constant)
    }

    fn pattern(&mut self, index: usize) -> Built<Pattern> {
        Ok(Pattern::Computed { source: self.node(index)?, memo: Memo::default(), position: self.position })
    }

    /// A scalar is passed by value, so only a copy changes.
    fn target(&mut self, index: usize) -> Built<Target> {
        Ok(Target::Variable(Rc::new(Slot::new(self.scalar(index)?))))
    }

    fn array(&mut self, index: usize) -> Built<Option<ArrayOperand>> {
        let holding = match &self.passed[index] {
            Passed::Scalar(_) => return Ok(None),
            Passed::Array(array) => Holding::Array(array.clone()),
            Passed::Untyped(untyped) => untyped.promise(),
        };
        let slot = Rc::new(ArraySlot::default());
        slot.replace(holding);
        Ok(Some(ArrayOperand::Variable(slot)))
    }

    fn anything(&mut self, index: usize) -> Built<Argument> {
        let variable = Binding::new(Identifier::of_static(&""), Shape::Either);
        match &self.passed[index] {
            Passed::Array(array) => drop(variable.array.replace(Holding::Array(array.clone()))),
            _ => variable.scalar.set(self.scalar(index)?),
        }
        Ok(Argument::Variable(Rc::new(variable)))
    }

    fn regex_text(&self, _: usize) -> Option<Text> {
        None
    }
}
