//! Functions that are never called or never defined, and variables that are never set.

use std::collections::BTreeSet;

use super::linter::{Linter, Scope};
use crate::diagnostic::Diagnostic;
use crate::eval::{Finding, builtin_names, find_builtin, find_predefined, library_with};
use crate::resolve::Predefined;
use crate::sort::set_of;
use crate::syntax::ast::{Expression, ExpressionKind, Item, Name, Part, Statement, StatementKind};
use crate::tools::spelling::Dictionary;

pub fn check(linter: &mut Linter) {
    let unit = linter.unit;
    let own = unit.symbols.functions.keys().iter();
    let functions: Vec<&str> = own.chain(builtin_names()).chain(["print", "printf"]).collect();
    let functions = Dictionary::new(&functions);
    for item in &unit.program.items {
        if let Item::Function(function) = item {
            check_definition(linter, &function.name);
        }
        item.visit(|part| {
            if let Part::Expression(Expression { kind: ExpressionKind::Call(name, arguments), .. }) = part {
                check_call(linter, name, arguments.len(), &functions);
            }
            if let Part::Expression(Expression { kind: ExpressionKind::Assignment { target, .. }, .. }) = part
                && let Some(name) = target.as_name()
            {
                check_precision(linter, name);
            }
        });
    }
    if linter.scope >= Scope::Dubious {
        check_unset_variables(linter);
    }
}

fn check_definition(linter: &mut Linter, name: &Name) {
    linter.newer(name.position, "`function`");
    if !linter.unit.symbols.functions[&name.text].is_called {
        linter.warn(name.position, format!("function `{}` is defined but never called", name.text));
    }
}

fn check_call(linter: &mut Linter, name: &Name, count: usize, functions: &Dictionary) {
    let (text, position) = (&name.text, name.position);
    match linter.unit.symbols.functions.get(text) {
        Some(function) if count > function.parameters.len() => {
            linter.invalid(position, format!("function `{text}` is called with more arguments than it has parameters"));
        }
        None if linter.unit.builtin(text).is_none() => {
            let advice = || match library_with(text) {
                Some(library) => Some(format!("a library has it: @load \"{library}\"")),
                None => functions.closest(text).map(|near| format!("did you mean {near}?")),
            };
            linter.failing_call(position, format!("function `{text}` is called but never defined"), advice);
        }
        _ => {}
    }
}

/// A program that reads the variable has its own use for the name.
fn check_precision(linter: &mut Linter, assigned: &Name) {
    let (name, unit) = (&assigned.text, linter.unit);
    if matches!(name.as_str(), "PREC" | "ROUNDMODE")
        && !unit.mode.has_big_numbers
        && unit.symbols.variables[linter.number_of(assigned)].first_read.is_none()
    {
        linter.mistake(assigned.position, &format!("`{name}` has no effect here"), "run with --bignum");
    }
}

fn check_unset_variables(linter: &mut Linter) {
    let unit = linter.unit;
    let assigned = set_of(unit.assigned_names());
    let is_set = |name: &str| {
        let is_predefined = unit.mode.dialect.variable(name).or(unit.libraries().variable(name)).is_some();
        unit.symbols.has_symbol_table || assigned.contains(name) || is_predefined || unit.mode.adds_scalar(name)
    };
    // The parameters of a function that is never called have been explained already.
    let uncalled = unit.symbols.functions.values().iter().filter(|function| !function.is_called);
    let explained = set_of(uncalled.flat_map(|function| function.parameters.clone()));
    let collections = filled_by_naming(linter);
    let set = unit.symbols.variables.iter().filter(|variable| variable.is_set);
    let dictionary = Dictionary::new(&set.map(|variable| variable.name.as_str()).collect::<Vec<_>>());
    for (number, variable) in unit.symbols.variables.iter().enumerate() {
        let name = variable.name.as_str();
        if variable.is_set || is_set(name) || explained.contains(&number) || collections.contains(&number) {
            continue;
        }
        let is_other_thing =
            find_predefined(name).is_some() || find_builtin(name).is_some_and(|it| it.may_stand_bare());
        let Some(position) = variable.first_read.filter(|_| !is_other_thing) else { continue };
        let finding = Diagnostic::new(format!("variable `{name}` is read but never set")).at(position);
        let near = dictionary.closest(name).filter(|&near| name.len() > 2 && near != name);
        let finding = near.iter().fold(finding, |finding, near| finding.noting(format!("did you mean {near}?")));
        linter.findings.push(Finding::new(finding));
    }
}

/// The arrays that are used as sets: the statement `seen[key]` is there to make the element.
fn filled_by_naming(linter: &Linter) -> BTreeSet<usize> {
    let mut arrays = BTreeSet::new();
    for item in &linter.unit.program.items {
        item.visit(|part| {
            if let Part::Statement(Statement { kind: StatementKind::Expression(expression), .. }) = part
                && let Some(element) = expression.as_element()
            {
                arrays.extend(linter.unit.symbols.find(&element.name));
            }
        });
    }
    arrays
}
