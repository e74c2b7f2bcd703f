//! One visit of the syntax tree, which notes what is done with each name.

use std::collections::BTreeMap;

use super::inference::{Findings, infer};
use super::open::as_string;
use super::symbols::{Predefined, Role, SYMBOL_TABLE, Symbols};
use crate::diagnostic::{Diagnostic, Position};
use crate::syntax::ast::{Expression, ExpressionKind, List, Name, Part, Program, Reference, StatementKind};

pub fn resolve(program: &Program, predefined: &dyn Predefined) -> Result<Symbols, Diagnostic> {
    let mut resolver = Resolver {
        symbols: Symbols::default(),
        findings: Findings::default(),
        predefined,
        function: None,
        special_uses: BTreeMap::new(),
    };
    program.functions().try_for_each(|function| resolver.symbols.add_function(function))?;
    for item in &program.items {
        resolver.function = item.function_name();
        item.visit(|part| match part {
            Part::Statement(statement) => resolver.statement(&statement.kind),
            Part::Expression(expression) => resolver.expression(&expression.kind),
        });
    }
    Ok(infer(resolver.symbols, resolver.findings, predefined))
}

#[derive(Clone, Copy)]
enum Use {
    As(Role),
    /// As `As`, by a built-in that is an extension.
    ByExtension(Role),
    /// One of its elements is assigned to.
    Stored,
    /// As the argument for the parameter of this number.
    PassedTo(usize),
    /// As an argument of a function that is not known, at this place among the arguments.
    PassedToAny(usize),
}

struct Resolver<'a> {
    symbols: Symbols,
    findings: Findings,
    predefined: &'a dyn Predefined,
    /// The function whose body is being visited.
    function: Option<&'a str>,
    /// For names that are about to be visited and are not simply read, what their parent does with them.
    special_uses: BTreeMap<Position, Use>,
}

impl Resolver<'_> {
    fn statement(&mut self, statement: &StatementKind) {
        match statement {
            StatementKind::ForIn { variable, array, .. } => {
                self.symbols.has_for_in = true;
                self.announce(variable, Use::As(Role::Assigned));
                self.whole_array(array, Role::ReadArray);
            }
            StatementKind::Delete(deleted) => {
                self.symbols.has_subarrays |= deleted.brackets.len() > 1;
                self.record(&deleted.name, Use::As(Role::FilledArray));
            }
            _ => {}
        }
    }

    fn expression(&mut self, expression: &ExpressionKind) {
        match expression {
            ExpressionKind::Variable(name) => {
                let usage = self.special_uses.remove(&name.position).unwrap_or(Use::As(Role::Read));
                self.symbols.table_subscripts.are_any |= name.text == SYMBOL_TABLE;
                self.record(name, usage);
            }
            ExpressionKind::Element(element) => self.element(element),
            ExpressionKind::In(_, array) => self.whole_array(array, Role::ReadArray),
            ExpressionKind::Assignment { target, value, .. } => {
                self.findings.unknown_calls.note_assignment(target, value);
                self.announce(target, Use::As(Role::Assigned));
            }
            ExpressionKind::Increment { target, .. } | ExpressionKind::Getline { target: Some(target), .. } => {
                self.announce(target, Use::As(Role::Assigned))
            }
            ExpressionKind::Call(name, arguments) => self.call(&name.text, arguments),
            ExpressionKind::IndirectCall(variable, arguments) => self.indirect_call(variable, arguments),
            ExpressionKind::String(text) => self.named_by_string(text),
            _ => {}
        }
    }

    /// Notes a string constant: a function of that name may be called indirectly.
    fn named_by_string(&mut self, text: &[u8]) {
        self.findings.names_process_subarray |= matches!(text, b"argv" | b"identifiers");
        self.symbols.tells_untyped |= self.settles_on_use() && matches!(text, b"typeof" | b"awk::typeof");
        let Ok(name) = str::from_utf8(text) else { return };
        if let Some(function) = self.symbols.functions.get_mut(name) {
            function.is_called_by_name = true;
        } else if self.settles_on_use()
            && let Some(roles) = self.predefined.function(name.strip_prefix("awk::").unwrap_or(name))
        {
            self.findings.unknown_calls.note_named_builtin(roles);
        }
    }

    fn indirect_call(&mut self, variable: &Name, arguments: &[Expression]) {
        self.findings.widest_indirect_call = self.findings.widest_indirect_call.max(Some(arguments.len()));
        self.record(variable, Use::As(Role::Read));
        for (place, argument) in arguments.iter().enumerate() {
            self.announce(argument, Use::PassedToAny(place));
        }
    }

    fn whole_array(&mut self, array: &Reference, role: Role) {
        self.symbols.has_subarrays |= !array.brackets.is_empty();
        self.note_table_subscript(array);
        self.record(&array.name, Use::As(role));
    }

    /// Notes which globals may be meant, if this is `SYMTAB` or one of its elements.
    fn note_table_subscript(&mut self, reference: &Reference) {
        if reference.name.text != SYMBOL_TABLE {
            return;
        }
        let constant = match reference.brackets.first().map(List::as_slice) {
            Some([subscript]) => as_string(subscript).and_then(|text| str::from_utf8(text).ok()),
            _ => None,
        };
        let subscripts = &mut self.symbols.table_subscripts;
        subscripts.are_any |= constant.is_none();
        subscripts.constants.extend(constant.map(str::to_owned));
    }

    fn element(&mut self, element: &Reference) {
        self.note_table_subscript(element);
        let usage = self.special_uses.remove(&element.name.position);
        let is_taken_as_array = matches!(usage, Some(Use::As(Role::ReadArray | Role::FilledArray | Role::Inspected)));
        self.symbols.has_subarrays |= is_taken_as_array || element.brackets.len() > 1;
        // `PROCINFO` has subarrays that the program did not make.
        let is_measured = matches!(usage, Some(Use::As(Role::Measured)));
        self.symbols.has_subarrays |= is_measured && element.name.text == "PROCINFO";
        let is_stored = matches!(usage, Some(Use::As(Role::Assigned | Role::FilledArray)));
        let number = self.record(&element.name, if is_stored { Use::Stored } else { Use::As(Role::ReadArray) });
        match usage {
            Some(Use::PassedTo(parameter)) => self.findings.passed_elements.push((number, parameter)),
            Some(Use::PassedToAny(place)) => self.findings.unknown_calls.elements.push(place),
            _ => {}
        }
    }

    fn call(&mut self, name: &str, arguments: &[Expression]) {
        // The program's own function wins over a built-in one.
        let Some(function) = self.symbols.functions.get_mut(name) else { return self.builtin_call(name, arguments) };
        function.is_called |= self.function != Some(name);
        let mut parameters = function.parameters.clone();
        for argument in arguments {
            let Some(parameter) = parameters.next() else {
                self.announce(argument, Use::As(Role::Measured));
                continue;
            };
            let variable = &mut self.symbols.variables[parameter];
            variable.is_set = true;
            variable.uses.meets_unknown |= argument.as_element().is_some();
            variable.uses.as_scalar |= argument.as_name().is_none() && argument.as_element().is_none();
            self.announce(argument, Use::PassedTo(parameter));
        }
    }

    fn builtin_call(&mut self, name: &str, arguments: &[Expression]) {
        self.findings.has_unseen_arrays |= self.predefined.makes_arrays(name);
        self.findings.unknown_calls.note_call(name, arguments);
        if self.settles_on_use() && name == "typeof" {
            self.symbols.tells_untyped |= arguments.first().is_some_and(|it| self.is_element_or_parameter(it));
        }
        let roles = self.predefined.function(name).unwrap_or_default();
        let is_extension = self.predefined.is_extension(name);
        for (argument, &role) in arguments.iter().zip(roles) {
            let is_tentative = is_extension && argument.as_name().is_some();
            self.announce(argument, if is_tentative { Use::ByExtension(role) } else { Use::As(role) });
        }
    }

    fn settles_on_use(&self) -> bool {
        self.predefined.dialect().settles_kind_on_use()
    }

    fn is_element_or_parameter(&self, operand: &Expression) -> bool {
        operand.as_element().is_some() || operand.as_name().is_some_and(|name| self.symbols.is_parameter(name))
    }

    /// Notes how `operand` is used, for when the visit comes to it.
    fn announce(&mut self, operand: &Expression, usage: Use) {
        if let ExpressionKind::Variable(name) | ExpressionKind::Element(Reference { name, .. }) =
            &operand.without_parentheses().kind
        {
            self.special_uses.insert(name.position, usage);
        }
    }

    /// Records one use of a name, and returns the number of its variable.
    fn record(&mut self, name: &Name, usage: Use) -> usize {
        let number = self.symbols.find(name).unwrap_or_else(|| {
            let number = self.symbols.add_variable(name, self.predefined.variable(&name.text));
            self.symbols.globals.add(name.text, number);
            number
        });
        let variable = &mut self.symbols.variables[number];
        let role = match usage {
            Use::As(role) | Use::ByExtension(role) => role,
            Use::Stored => Role::FilledArray,
            Use::PassedToAny(place) => {
                self.findings.unknown_calls.variables.push((place, number));
                variable.uses.meets_unknown = true;
                variable.is_set = true;
                Role::Measured
            }
            Use::PassedTo(parameter) => {
                self.findings.ties.push((number, parameter));
                Role::Measured
            }
        };
        variable.loses_elements |= matches!(usage, Use::As(Role::FilledArray) | Use::ByExtension(Role::FilledArray));
        variable.uses.is_measured |= matches!(usage, Use::As(Role::Measured));
        variable.uses.is_inspected |= role == Role::Inspected;
        self.symbols.has_subarrays |= role == Role::Inspected;
        if matches!(role, Role::Read | Role::Assigned) {
            variable.uses.as_scalar = true;
            self.findings.scalar_uses.push(number);
        }
        match (role, usage) {
            (Role::ReadArray | Role::FilledArray, Use::ByExtension(_)) => variable.uses.as_array_if_reached = true,
            (Role::ReadArray | Role::FilledArray, _) => variable.uses.as_array = true,
            _ => {}
        }
        if matches!(role, Role::Assigned | Role::FilledArray) {
            variable.is_set = true;
        } else {
            variable.first_read.get_or_insert(name.position);
        }
        number
    }
}
