//! Calls. A function of the program hides a built-in of the same name.

use std::rc::Rc;

use super::lowering::Lowering;
use super::variable::Access;
use crate::diagnostic::{Diagnostic, Position, closest};
use crate::dialect::Origin;
use crate::eval::builtin::{self, Arguments, Built, Builtin, Form, IndirectCall, Operands};
use crate::eval::state::Binding;
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::assign::Target;
use crate::eval::tree::expression::call::{ArrayArgument, Call, Function, Functions};
use crate::eval::tree::expression::nested::ArrayOperand;
use crate::eval::tree::expression::passing::{Argument, GeneralCall};
use crate::eval::tree::expression::pattern::Pattern;
use crate::resolve::{Role, Shape};
use crate::syntax::ast::{Expression, ExpressionKind, Name};
use crate::value::{Text, Value};

impl Lowering<'_> {
    pub fn call(&mut self, name: &Name, arguments: &[Expression]) -> Built<Node> {
        if let Some(function) = self.functions.0.get(&name.text).cloned() {
            let most = function.parameters.len();
            let call = self.own_call(function, name.position, &arguments[..arguments.len().min(most)])?;
            return self.with_surplus(call, name, arguments, most);
        }
        match self.unit.libraries().find_function(&name.text) {
            Some(builtin) => self.builtin_call(builtin, name, arguments),
            None => self.undefined_call(name, arguments),
        }
    }

    fn own_call(&mut self, function: Rc<Function>, position: Position, arguments: &[Expression]) -> Built<Node> {
        let may_be_subarray = |(parameter, argument): (&Rc<Binding>, &Expression)| {
            parameter.shape != Shape::Scalar && argument.as_element().is_some()
        };
        if function.parameters.iter().zip(arguments).any(may_be_subarray) {
            return self.general_call(function, position, arguments);
        }
        let (mut scalars, mut arrays) = (Vec::with_capacity(function.parameters.len()), Vec::new());
        for (index, parameter) in function.parameters.iter().enumerate() {
            let argument = arguments.get(index);
            match parameter.shape {
                Shape::Scalar => scalars.push((parameter.scalar.clone(), self.only_scalar_argument(argument)?)),
                Shape::Either => scalars.push((parameter.scalar.clone(), self.scalar_argument(argument)?)),
                Shape::Array => {}
            }
            if let Some(array) = self.array_argument(parameter, argument) {
                arrays.push((parameter.array.clone(), array));
            }
        }
        let call = Call { function, scalars: scalars.into(), arrays: arrays.into(), position };
        Ok(self.peephole.call(call, arguments.len()))
    }

    pub fn indirect_call(&mut self, variable: &Name, arguments: &[Expression], position: Position) -> Built<Node> {
        let call = IndirectCall {
            name: self.variables.scalar(variable),
            arguments: arguments.iter().map(|argument| self.anything(argument)).collect::<Built<_>>()?,
            functions: self.functions.clone(),
            mode: self.unit.mode,
            libraries: self.unit.libraries(),
            builder: self.builder(),
            memo: Default::default(),
            position,
        };
        Ok(Node::other(move |runtime| call.evaluate(runtime)))
    }

    fn general_call(&mut self, function: Rc<Function>, position: Position, arguments: &[Expression]) -> Built<Node> {
        let arguments: Vec<Argument> =
            arguments.iter().map(|argument| self.anything(argument)).collect::<Built<_>>()?;
        let call = GeneralCall::new(function, position);
        Ok(Node::other(move |runtime| call.evaluate(&arguments, runtime)))
    }

    fn scalar_argument(&mut self, argument: Option<&Expression>) -> Built<Node> {
        let Some(argument) = argument else { return Ok(self.constants.nothing()) };
        match self.variables.possible_array(argument) {
            // If it is an array, that is no error here: the array is passed too.
            Some(variable) => Ok(Node::Variable(variable.scalar.clone())),
            None => self.copied_value(argument),
        }
    }

    /// The argument of a parameter that has no room for an array. One whose kind is open is checked, but stays open.
    fn only_scalar_argument(&mut self, argument: Option<&Expression>) -> Built<Node> {
        let Some(argument) = argument else { return Ok(self.constants.nothing()) };
        let Some(variable) = self.variables.possible_array(argument) else { return self.copied_value(argument) };
        let position = argument.position;
        Ok(Node::other(move |runtime| runtime.read_unsettled(&variable, Some(position))))
    }

    /// `None` if the parameter needs no array.
    fn array_argument(&self, parameter: &Rc<Binding>, argument: Option<&Expression>) -> Option<ArrayArgument> {
        let variable = argument.and_then(|argument| self.variables.possible_array(argument));
        match (parameter.shape, variable) {
            (Shape::Scalar, _) => None,
            (_, None) => Some(ArrayArgument::Missing),
            // A function that passes its own array on to itself has it in place already.
            (Shape::Array, Some(variable)) if Rc::ptr_eq(&variable, parameter) => None,
            (Shape::Array, Some(variable)) => Some(ArrayArgument::Array(variable.array.clone())),
            (Shape::Either, Some(variable)) => Some(ArrayArgument::Either(variable)),
        }
    }

    fn builtin_call(&mut self, builtin: &Builtin, name: &Name, arguments: &[Expression]) -> Built<Node> {
        let (mode, position) = (self.unit.mode, name.position);
        if !mode.dialect.offers(builtin.origin) {
            return Ok(Node::failure(position, mode.dialect.refusal(builtin.name)));
        }
        if let Err(message) = builtin.check_count(arguments.len(), mode.dialect) {
            if builtin.is_extension() {
                return Ok(Node::failure(position, message));
            }
            return Err(Diagnostic::new(message).at(position));
        }
        if (builtin.is_extension() || mode.dialect.settles_kind_on_use())
            && let Some(index) = self.first_missing_array(builtin, arguments)
        {
            // The arguments are never evaluated, but may still hold something to refuse.
            self.expressions(arguments)?;
            let message = format!("argument {} of {} must be the name of an array", index + 1, builtin.name);
            return Ok(Node::failure(arguments[index].position, message));
        }
        let most = builtin.most_arguments(mode.dialect);
        let (functions, fast_paths) = (&self.functions.clone(), self.peephole.fast_paths(arguments));
        let build = self.builder();
        let operands = &mut SyntaxOperands { lowering: self, list: &arguments[..arguments.len().min(most)] };
        let call = build(builtin, Arguments { operands, name: builtin.name, position, mode, fast_paths, functions })?;
        self.with_surplus(self.peephole.builtin(call), name, arguments, most)
    }

    /// The first argument that should be an array and cannot be one.
    fn first_missing_array(&self, builtin: &Builtin, arguments: &[Expression]) -> Option<usize> {
        let may_be_array = |argument: &Expression| {
            argument.as_element().is_some() || self.variables.possible_array(argument).is_some()
        };
        let is_missing = |(argument, role): (_, &Role)| {
            matches!(role, Role::ReadArray | Role::FilledArray) && !may_be_array(argument)
        };
        arguments.iter().zip(builtin.roles).position(is_missing)
    }

    /// Too many arguments are only worth a warning, as in OpenBSD's awk.
    fn with_surplus(&mut self, call: Node, name: &Name, arguments: &[Expression], most: usize) -> Built<Node> {
        if arguments.len() <= most {
            return Ok(call);
        }
        let mut surplus = Vec::new();
        for argument in &arguments[most..] {
            surplus.push(self.scalar_argument(Some(argument))?);
        }
        let warning =
            format!("too many arguments: {} is called with {}, and uses only {most}", name.text, arguments.len());
        Ok(call.with_surplus(surplus, name.position, warning))
    }

    /// A call of an undefined function is an error only when it is reached.
    #[cold]
    fn undefined_call(&mut self, name: &Name, arguments: &[Expression]) -> Built<Node> {
        // The arguments are never evaluated, but may still hold something to refuse.
        self.expressions(arguments)?;
        let (name, position, functions) = (name.text, name.position, self.functions.clone());
        Ok(Node::other(move |runtime| {
            let mut error = Diagnostic::new(format!("calling undefined function {name}")).at(position);
            if let Some(advice) = advice_on_undefined(&name, &functions) {
                error = error.noting(advice);
            }
            Err::<Value, _>(runtime.fail_with(error))
        }))
    }
}

/// Finding advice looks at every function, so it must wait until the call is reached.
fn advice_on_undefined(name: &str, functions: &Functions) -> Option<String> {
    if let Some(library) = builtin::library_with(name) {
        return Some(format!("a library has it: @load \"{library}\""));
    }
    let known = functions.0.keys().iter().chain(builtin::names()).chain(["print", "printf"]);
    closest(name, known).map(|near| format!("did you mean {near}?"))
}

/// The arguments of a built-in as the program has them.
struct SyntaxOperands<'a, 'b> {
    lowering: &'a mut Lowering<'b>,
    list: &'a [Expression],
}

impl Operands for SyntaxOperands<'_, '_> {
    fn count(&self) -> usize {
        self.list.len()
    }

    fn position(&self, index: usize) -> Position {
        self.list[index].position
    }

    fn node(&mut self, index: usize) -> Built<Node> {
        self.lowering.expression(&self.list[index])
    }

    fn pattern(&mut self, index: usize) -> Built<Pattern> {
        self.lowering.pattern(&self.list[index])
    }

    fn target(&mut self, index: usize) -> Built<Target> {
        self.lowering.target(&self.list[index])
    }

    fn form(&self, index: usize) -> Form {
        match self.list[index].without_parentheses().kind {
            ExpressionKind::String(_) | ExpressionKind::Number(_) => Form::Constant,
            ExpressionKind::Field(_) => Form::Field,
            ExpressionKind::Variable(ref name) if self.lowering.variables.is_settled_by_length(name) => Form::Inspected,
            _ => Form::Other,
        }
    }

    fn array(&mut self, index: usize) -> Built<Option<ArrayOperand>> {
        match &self.list[index].without_parentheses().kind {
            ExpressionKind::Variable(name) => {
                self.lowering.variables.note_access(name, Access::Write);
                self.lowering.whole_array(name).map(Some)
            }
            ExpressionKind::Element(element) if self.lowering.unit.mode.dialect.offers(Origin::Harmless) => {
                self.lowering.array_operand(element).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn anything(&mut self, index: usize) -> Built<Argument> {
        self.lowering.anything(&self.list[index])
    }

    fn regex_text(&self, index: usize) -> Option<Text> {
        if let ExpressionKind::Regex(text) = &self.list[index].kind { Some(Text::new(text)) } else { None }
    }
}
