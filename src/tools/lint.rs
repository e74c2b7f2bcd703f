//! `--lint` and `--lint-old`: what is dubious or unportable in a program, found without running it.

use std::collections::BTreeSet;

use super::spelling::Dictionary;
use crate::diagnostic::{Diagnostic, Position};
use crate::dialect::Origin;
use crate::eval::{Unit, find_builtin, find_predefined};
use crate::resolve::Predefined;
use crate::syntax::ast::{Arithmetic, Expression, ExpressionKind, Item, Name, Part, Remark, StatementKind};
use crate::text::{Encoding, escape};

const VERSION_7_FUNCTIONS: [&str; 9] = ["exp", "index", "int", "length", "log", "split", "sprintf", "sqrt", "substr"];
const VERSION_7_VARIABLES: [&str; 8] = ["FILENAME", "FS", "NF", "NR", "OFMT", "OFS", "ORS", "RS"];
const GNU_REGEX_OPERATORS: &[u8] = b"yB<>wWsS`'";

/// How much is reported. Each scope includes those before it.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub enum Scope {
    /// What is wrong in any awk.
    Invalid,
    /// What is allowed, and probably not meant.
    Dubious,
    /// What other awks lack.
    #[default]
    All,
}

/// The findings, in the order of the source.
pub fn check(unit: Unit, scope: Scope, is_old_checked: bool) -> Vec<Diagnostic> {
    let mut linter =
        Linter { unit, scope, is_old_checked, function: None, findings: Vec::new(), named: BTreeSet::new() };
    linter.spelling();
    for item in &unit.program.items {
        linter.function = None;
        if let Item::Function(function) = item {
            linter.function = Some(&function.name.text);
            linter.definition(&function.name);
        }
        item.visit(|part| match part {
            Part::Statement(statement) => linter.statement(&statement.kind, statement.position),
            Part::Expression(expression) => linter.expression(expression),
        });
    }
    if scope >= Scope::Dubious {
        linter.unset_variables();
    }
    linter.findings.sort_by_key(Diagnostic::position);
    linter.findings
}

struct Linter<'a> {
    unit: Unit<'a>,
    scope: Scope,
    is_old_checked: bool,
    function: Option<&'a str>,
    findings: Vec<Diagnostic>,
    /// The findings so far: each is reported once, where it first applies.
    named: BTreeSet<String>,
}

impl Linter<'_> {
    fn report(&mut self, scope: Scope, position: Position, message: String) {
        if scope <= self.scope && self.named.insert(message.clone()) {
            self.findings.push(Diagnostic::new(message).at(position));
        }
    }

    fn invalid(&mut self, position: Position, message: String) {
        self.report(Scope::Invalid, position, message);
    }

    fn warn(&mut self, position: Position, message: String) {
        self.report(Scope::Dubious, position, message);
    }

    fn extension(&mut self, position: Position, feature: &str) {
        self.report(Scope::All, position, format!("{feature} is an extension, and not part of POSIX"));
    }

    fn newer(&mut self, position: Position, feature: &str) {
        if self.is_old_checked {
            self.warn(position, format!("{feature} is not in the old awk of Version 7"));
        }
    }

    fn spelling(&mut self) {
        for (position, remark) in &self.unit.program.remarks {
            match remark {
                Remark::Extension(feature) => self.extension(*position, feature),
                Remark::UnknownEscape(letter) => self.unknown_escape(*position, *letter),
            }
        }
    }

    fn unknown_escape(&mut self, position: Position, letter: u8) {
        let letter = char::from(letter).escape_debug();
        self.invalid(position, format!("unknown escape sequence `\\{letter}`, which stands for a plain `{letter}`"));
    }

    fn definition(&mut self, name: &Name) {
        self.newer(name.position, "`function`");
        if !self.unit.symbols.functions[&name.text].is_called {
            self.warn(name.position, format!("function `{}` is defined but never called", name.text));
        }
    }

    fn statement(&mut self, statement: &StatementKind, position: Position) {
        match statement {
            StatementKind::Delete(array) => {
                self.newer(position, "`delete`");
                self.variable(&array.name);
            }
            StatementKind::ForIn { array, .. } => self.variable(&array.name),
            StatementKind::DoWhile(..) => self.newer(position, "`do`"),
            StatementKind::NextFile => self.newer(position, "`nextfile`"),
            _ => {}
        }
    }

    fn expression(&mut self, expression: &Expression) {
        let position = expression.position;
        match &expression.kind {
            ExpressionKind::Regex(pattern) => self.regex(pattern, position),
            ExpressionKind::TypedRegex(pattern) => self.regex(pattern, Position(position.0 + 1)),
            ExpressionKind::Call(name, arguments) => self.call(name, arguments.len()),
            ExpressionKind::Variable(name) | ExpressionKind::IndirectCall(name, _) => self.variable(name),
            ExpressionKind::Element(element) => {
                self.variable(&element.name);
                if element.brackets.iter().any(|subscripts| subscripts.len() > 1) {
                    self.newer(position, "a list of subscripts");
                }
            }
            ExpressionKind::In(_, array) => {
                self.variable(&array.name);
                self.newer(position, "`in` outside `for`");
            }
            ExpressionKind::Conditional { .. } => self.newer(position, "`?:`"),
            ExpressionKind::Getline { .. } => self.newer(position, "`getline`"),
            ExpressionKind::Assignment { operator: Some(Arithmetic::Power), .. } => self.newer(position, "`^=`"),
            ExpressionKind::Arithmetic(_, rest) if rest[0].operator == Arithmetic::Power => self.newer(position, "`^`"),
            _ => {}
        }
    }

    fn regex(&mut self, pattern: &[u8], start: Position) {
        let dialect = self.unit.mode.dialect;
        let mut from = 0;
        while let Some(distance) = escape::find_backslash(&pattern[from..]) {
            let offset = from + distance;
            let Some(&letter) = pattern.get(offset + 1) else { break };
            from = offset + 1 + Encoding::unit_length(&pattern[offset + 1..]);
            let (position, operator) = (Position(start.0 + 1 + offset), format!("`\\{}`", char::from(letter)));
            if GNU_REGEX_OPERATORS.contains(&letter) && dialect.has_gnu_regex_operators() {
                self.extension(position, &operator);
            } else if GNU_REGEX_OPERATORS.contains(&letter) {
                self.warn(
                    position,
                    format!("{operator} is an operator only with --gnu; here it is the plain character"),
                );
            } else if !dialect.warns_of_unknown_regex_escapes()
                && letter.is_ascii_alphanumeric()
                && escape::decode(&pattern[offset + 1..], dialect).is_none()
            {
                self.unknown_escape(position, letter);
            }
        }
    }

    fn call(&mut self, name: &Name, count: usize) {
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

    fn variable(&mut self, name: &Name) {
        let (text, position, symbols) = (&name.text, name.position, self.unit.symbols);
        if symbols.find(text, self.function) != symbols.find(text, None) {
            return;
        }
        let origin = match text.as_str() {
            "SYMTAB" if symbols.has_symbol_table => return self.extension(position, "`SYMTAB`"),
            "FUNCTAB" => Some(Origin::Gnu),
            _ => find_predefined(text).map(|variable| variable.origin),
        };
        match origin {
            Some(Origin::Posix) if !VERSION_7_VARIABLES.contains(&text.as_str()) => {
                self.newer(position, &format!("`{text}`"))
            }
            Some(Origin::Gnu) if self.unit.mode.dialect.offers(Origin::Gnu) => {
                self.extension(position, &format!("`{text}`"))
            }
            Some(Origin::Gnu) => {
                self.warn(position, format!("`{text}` is special only with --gnu; here it is an ordinary variable"));
            }
            None if text == "BEGINFILE" || text == "ENDFILE" => {
                self.warn(position, format!("{text} is a pattern only with --gnu; here it is an ordinary variable"));
            }
            _ => {}
        }
    }

    fn unset_variables(&mut self) {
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
