//! Arrays, scalars and functions, each used as another.
//!
//! A variable that the program asks about, as by `isarray`, may rightly be used in both ways. So may a parameter,
//! which can be an array in one call and a scalar in the next.

use std::collections::BTreeSet;

use super::linter::Linter;
use crate::diagnostic::Position;
use crate::eval::Language;
use crate::resolve::{Predefined, Shape, reached};
use crate::syntax::ast::{Expression, ExpressionKind, Name, Part, StatementKind};
use crate::tools::usage::{self, Usage};

/// How a variable itself is used.
#[derive(Clone, Default)]
struct Uses {
    as_scalar: Vec<Position>,
    as_array: Vec<Position>,
    predefined: Option<Shape>,
    is_inspected: bool,
}

impl Uses {
    /// The one kind that the uses allow.
    fn shape(&self) -> Option<Shape> {
        match (self.as_scalar.is_empty(), self.as_array.is_empty()) {
            _ if self.predefined.is_some() => self.predefined,
            _ if self.is_inspected => Some(Shape::Either),
            (true, true) => None,
            (false, true) => Some(Shape::Scalar),
            (true, false) => Some(Shape::Array),
            (false, false) => Some(Shape::Either),
        }
    }
}

/// An argument of one of the program's functions.
struct Passing {
    /// `None` for an expression, which is a scalar.
    variable: Option<usize>,
    parameter: usize,
    position: Position,
}

pub fn check(linter: &mut Linter) {
    let unit = linter.unit;
    let mut uses = vec![Uses::default(); unit.symbols.variables.len()];
    let language = Language::of(unit.program, unit.mode);
    for (name, &number) in unit.symbols.globals.iter() {
        uses[number].predefined = language.variable(&name);
    }
    let mut passings = Vec::new();
    for item in &unit.program.items {
        usage::visit(unit, item, &mut |operand, usage| note_operand(linter, operand, usage, &mut uses, &mut passings));
        item.visit(|part| {
            if let Some(name) = subscripted(part) {
                uses[linter.number_of(name)].as_array.push(name.position);
            }
        });
    }
    for (name, &number) in unit.symbols.globals.iter() {
        check_global(linter, &name, &uses[number]);
    }
    check_passings(linter, &uses, &passings);
}

fn note_operand(linter: &Linter, operand: &Expression, usage: Usage, uses: &mut [Uses], passings: &mut Vec<Passing>) {
    let variable = operand.as_name().map(|name| linter.number_of(name));
    if let Usage::Passed(parameter) = usage
        && operand.as_element().is_none()
    {
        passings.push(Passing { variable, parameter, position: operand.position });
    }
    let Some(number) = variable else { return };
    let symbols = linter.unit.symbols;
    let is_function =
        || !symbols.variables[number].is_parameter && symbols.functions.contains_key(&symbols.variables[number].name);
    match usage {
        Usage::Array => uses[number].as_array.push(operand.position),
        Usage::Inspected => uses[number].is_inspected = true,
        Usage::Passed(_) | Usage::Measured if !is_function() => {}
        _ => uses[number].as_scalar.push(operand.position),
    }
}

/// The name that the syntax of `part` makes an array.
fn subscripted<'a>(part: Part<'a>) -> Option<&'a Name> {
    match part {
        Part::Statement(statement) => match &statement.kind {
            StatementKind::ForIn { array, .. } => Some(&array.name),
            StatementKind::Delete(array) => Some(&array.name),
            _ => None,
        },
        Part::Expression(expression) => match &expression.kind {
            ExpressionKind::Element(array) => Some(&array.name),
            ExpressionKind::In(_, array) => Some(&array.name),
            _ => None,
        },
    }
}

fn check_global(linter: &mut Linter, name: &str, uses: &Uses) {
    const NAME_ELEMENT: &str = "name an element, as in a[k], or give the scalar another name";
    let (scalar, array) = (uses.as_scalar.first().copied(), uses.as_array.first().copied());
    match (uses.predefined, scalar, array) {
        (None, Some(position), _) if linter.unit.symbols.functions.contains_key(name) => {
            let message = format!("`{name}` is a function, and is used as a variable");
            linter.error(position, &message, "in a call, write `(` directly after the name");
        }
        (Some(Shape::Array), Some(position), _) => {
            linter.error(position, &format!("`{name}` is an array, and is used as a scalar"), NAME_ELEMENT);
        }
        // In the other dialects, lowering refuses it.
        (Some(Shape::Scalar), _, Some(position)) if linter.unit.mode.dialect.settles_kind_on_use() => {
            let message = format!("`{name}` is a built-in scalar, and is used as an array");
            linter.error(position, &message, "give the array another name");
        }
        (None, Some(scalar), Some(array)) if !uses.is_inspected => {
            // The rarer use is more likely the slip.
            let sources = linter.unit.sources;
            if uses.as_scalar.len() <= uses.as_array.len() {
                let message =
                    format!("`{name}` is used as a scalar here, and as an array at {}", sources.locate(array));
                linter.error(scalar, &message, NAME_ELEMENT);
            } else {
                let message =
                    format!("`{name}` is used as an array here, and as a scalar at {}", sources.locate(scalar));
                linter.error(array, &message, "give the array another name");
            }
        }
        _ => {}
    }
}

fn check_passings(linter: &mut Linter, uses: &[Uses], passings: &[Passing]) {
    let [scalars, arrays, open] = [Shape::Scalar, Shape::Array, Shape::Either].map(|it| of_shape(it, uses, passings));
    let only = |wanted: &BTreeSet<usize>, other: &BTreeSet<usize>, number: usize| {
        wanted.contains(&number) && !other.contains(&number) && !open.contains(&number)
    };
    let (symbols, dialect) = (linter.unit.symbols, linter.unit.mode.dialect);
    for &Passing { variable, parameter, position } in passings {
        let name = &symbols.variables[parameter].name;
        if only(&scalars, &arrays, parameter) && variable.is_some_and(|it| uses[it].shape() == Some(Shape::Array)) {
            let message = format!("an array is passed for `{name}`, which the function uses as a scalar");
            linter.error(position, &message, "pass an element, as in a[k], or check the order of the arguments");
        }
        if only(&arrays, &scalars, parameter) && variable.is_none_or(|it| uses[it].shape() == Some(Shape::Scalar)) {
            let message = format!("a scalar is passed for `{name}`, which the function uses as an array");
            let advice = "pass the name of an array, or check the order of the arguments";
            // Most dialects make an array of the variable, and fail only if that is used as a scalar again.
            let is_used_again = variable.is_some_and(|it| uses[it].as_scalar.last() > Some(&position));
            if dialect.refuses_any_scalar_as_array() || is_used_again {
                linter.error(position, &message, advice);
            } else {
                linter.mistake(position, &message, advice);
            }
        }
    }
}

/// The variables that are used as `shape`, and those that are only passed on to such a parameter.
fn of_shape(shape: Shape, uses: &[Uses], passings: &[Passing]) -> BTreeSet<usize> {
    let mut edges = Vec::new();
    for passing in passings {
        if let Some(variable) = passing.variable.filter(|&it| uses[it].shape().is_none()) {
            edges.push((passing.parameter, variable));
        }
    }
    reached((0..uses.len()).filter(|&number| uses[number].shape() == Some(shape)).collect(), &edges)
}
