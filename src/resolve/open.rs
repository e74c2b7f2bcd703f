//! Which variables must be left open where the first use at run time settles a kind, as in gawk.
//!
//! Direct calls tie an argument to its parameter, and `resolver` follows those. This file follows the calls whose
//! function is known only at run time: `@f(x)`, and a sort's calls of a comparison function.

use std::collections::BTreeSet;

use super::graph::UnionFind;
use super::shape::{Shape, Uses};
use super::symbols::{Role, Symbols};
use crate::syntax::ast::{Expression, ExpressionKind};

/// The places of the two elements among the arguments of a comparison function.
const COMPARED_ELEMENTS: [usize; 2] = [1, 3];

/// What a program passes to functions that its text does not name.
#[derive(Default)]
pub struct UnknownCalls {
    /// Pairs of a place among the arguments of an indirect call, and the variable that stands there.
    pub variables: Vec<(usize, usize)>,
    /// The places at which an indirect call has an element.
    pub elements: Vec<usize>,
    /// The name of a comparison function may be computed.
    pub has_computed_order: bool,
    /// The places at which a built-in function that a string constant names takes an array.
    arrays_of_builtins: BTreeSet<usize>,
}

/// The arguments of indirect calls that the called function may make arrays of.
pub struct Filled {
    pub variables: Vec<usize>,
    pub has_element: bool,
}

impl UnknownCalls {
    pub fn note_call(&mut self, function: &str, arguments: &[Expression]) {
        let order = arguments.get(2).filter(|_| matches!(function, "asort" | "asorti"));
        self.has_computed_order |= order.is_some_and(|order| as_string(order).is_none());
    }

    pub fn note_named_builtin(&mut self, roles: &[Role]) {
        for (place, role) in roles.iter().enumerate() {
            if matches!(role, Role::ReadArray | Role::FilledArray) {
                self.arrays_of_builtins.insert(place);
            }
        }
    }

    pub fn note_assignment(&mut self, target: &Expression, source: &Expression) {
        let Some(element) = target.as_element().filter(|element| element.name.text == "PROCINFO") else { return };
        let may_be_order = as_string(&element.brackets[0][0]).is_none_or(|subscript| subscript == b"sorted_in");
        self.has_computed_order |= may_be_order && as_string(source).is_none();
    }

    /// Adds to `uses_of_groups` what the called function may do with each variable that is passed.
    pub fn add_uses(&self, symbols: &Symbols, groups: &mut UnionFind, uses_of_groups: &mut [Uses]) -> Filled {
        // For each place, the uses of the parameters that all the functions have there.
        let mut uses_of_places = vec![Uses { is_inspected: symbols.tells_untyped, ..Uses::default() }];
        for function in symbols.functions.values() {
            uses_of_places.resize(uses_of_places.len().max(function.parameters.len()), Uses::default());
            for (uses, parameter) in uses_of_places.iter_mut().zip(function.parameters.clone()) {
                uses.add(uses_of_groups[groups.of(parameter)]);
            }
        }
        let at = |place: usize| uses_of_places.get(place).copied().unwrap_or_default();
        let takes_array = |place: usize| at(place).may_be_array() || self.arrays_of_builtins.contains(&place);
        let mut variables = Vec::new();
        for &(place, variable) in &self.variables {
            let uses = &mut uses_of_groups[groups.of(variable)];
            if takes_array(place) {
                uses.as_array_if_reached = true;
                variables.push(variable);
            }
            uses.is_inspected |= at(place).is_inspected;
            // What is subscripted only in code that never runs may yet be used as a scalar there.
            uses.as_scalar |= uses.as_array && at(place).as_scalar;
        }
        Filled { variables, has_element: self.elements.iter().any(|&place| takes_array(place)) }
    }

    /// The parameters to which one of these calls may give an array. `has_subarrays` says whether an element can be one.
    pub fn array_parameters(&self, symbols: &Symbols, has_subarrays: bool) -> Vec<usize> {
        let mut places = BTreeSet::new();
        for &(place, variable) in &self.variables {
            if symbols.variables[variable].shape != Shape::Scalar {
                places.insert(place);
            }
        }
        if has_subarrays && self.has_computed_order {
            places.extend(COMPARED_ELEMENTS);
        }
        let mut parameters = Vec::new();
        for function in symbols.functions.values() {
            let numbered = function.parameters.clone().enumerate();
            parameters.extend(numbered.filter(|(place, _)| places.contains(place)).map(|(_, parameter)| parameter));
        }
        parameters
    }
}

pub fn as_string(expression: &Expression) -> Option<&[u8]> {
    if let ExpressionKind::String(text) = &expression.without_parentheses().kind { Some(text) } else { None }
}
