//! Functions that are never called or never defined, and variables that are never set.

use std::collections::BTreeSet;

use super::linter::Linter;
use crate::diagnostic::Diagnostic;
use crate::dialect::Origin;
use crate::eval::{find_builtin, find_predefined};
use crate::resolve::Predefined;
use crate::syntax::ast::Name;
use crate::tools::spelling::Dictionary;

const VERSION_7_FUNCTIONS: [&str; 9] = ["exp", "index", "int", "length", "log", "split", "sprintf", "sqrt", "substr"];

impl Linter<'_> {
    pub fn definition(&mut self, name: &Name) {
        self.newer(name.position, "`function`");
        if !self.unit.symbols.functions[&name.text].is_called {
            self.warn(name.position, format!("function `{}` is defined but never called", name.text));
        }
    }

    pub fn call(&mut self, name: &Name, count: usize) {
        let (text, position) = (&name.text, name.position);
        if let Some(function) = self.unit.symbols.functions.get(text) {
            if count > function.parameters.len() {
                self.invalid(
                    position,
                    format!("function `{text}` is called with more arguments than it has parameters"),
                );
            }
            return;
        }
        let Some(builtin) = self.unit.libraries().find_function(text) else {
            return self.invalid(position, format!("function `{text}` is called but never defined"));
        };
        // In a namespace, the tree has it as `space::and`.
        let text = builtin.name;
        if !self.unit.mode.dialect.offers(builtin.origin) {
            self.invalid(position, self.unit.mode.dialect.refusal(&format!("`{text}`")));
        } else if builtin.origin != Origin::Posix {
            self.extension(position, &format!("`{text}`"));
        } else if count > builtin.first_added_argument {
            self.extension(position, &format!("`{text}` with {count} arguments"));
        }
        if !VERSION_7_FUNCTIONS.contains(&text) {
            self.newer(position, &format!("`{text}`"));
        }
    }

    pub fn unset_variables(&mut self) {
        let unit = self.unit;
        let assigned: BTreeSet<&str> = unit.assigned_names().collect();
        let is_set = |name: &str| {
            let is_predefined = unit.mode.dialect.variable(name).or(unit.libraries().variable(name)).is_some();
            unit.symbols.has_symbol_table || assigned.contains(name) || is_predefined
        };
        // The parameters of a function that is never called have been explained already.
        let uncalled = unit.symbols.functions.values().filter(|function| !function.is_called);
        let explained: BTreeSet<usize> = uncalled.flat_map(|function| function.parameters.clone()).collect();
        let set = unit.symbols.variables.iter().filter(|variable| variable.is_set);
        let dictionary = Dictionary::new(set.map(|variable| variable.name.as_str()));
        for (number, variable) in unit.symbols.variables.iter().enumerate() {
            let name = &variable.name;
            if variable.is_set || is_set(name) || explained.contains(&number) {
                continue;
            }
            let is_other_thing =
                find_predefined(name).is_some() || find_builtin(name).is_some_and(|it| it.may_stand_bare());
            let Some(position) = variable.first_read.filter(|_| !is_other_thing) else { continue };
            let finding = Diagnostic::new(format!("variable `{name}` is read but never set")).at(position);
            let near = dictionary.closest(name).filter(|near| name.len() > 2 && near != name);
            self.findings
                .push(near.iter().fold(finding, |finding, near| finding.noting(format!("did you mean {near}?"))));
        }
    }
}
