//! From the uses that the visit has noted to the shape of each variable.

use super::graph::{UnionFind, reached};
use super::resolver::Resolver;
use super::shape::{Shape, Uses};
use super::symbols::{FUNCTION_TABLE, SYMBOL_TABLE, Symbols};

impl Resolver<'_> {
    /// The parameters of the functions that may be called indirectly, which may be given anything.
    fn open_parameters(&mut self) -> Vec<usize> {
        /// How many arguments a sort passes to a comparison function.
        const COMPARED: usize = 4;
        let most = self.widest_indirect_call.unwrap_or(0).max(COMPARED);
        let mut opened = Vec::new();
        for function in self.symbols.functions.values_mut() {
            function.is_called_by_name |= self.widest_indirect_call.is_some();
            if function.is_called_by_name {
                function.is_called = true;
                opened.extend(function.parameters.clone().take(most));
            }
        }
        for &number in &opened {
            self.symbols.variables[number].is_set = true;
            self.symbols.variables[number].uses.meets_unknown = true;
        }
        opened
    }

    /// Says whether the program uses the table `name`, `SYMTAB` or `FUNCTAB`. The name is not reserved: it is an
    /// ordinary variable if the program uses it in a way that the table would refuse.
    fn find_table(&mut self, name: &str) -> bool {
        let Some(&number) = self.symbols.globals.get(name) else { return false };
        let variable = &mut self.symbols.variables[number];
        let is_own = variable.uses.as_scalar || variable.loses_elements || (name == FUNCTION_TABLE && variable.is_set);
        if is_own || !self.predefined.has_table(name) {
            return false;
        }
        variable.uses.as_array = true;
        variable.is_set = true;
        true
    }

    /// Where first use settles a kind, notes the uses that the text of the program does not show.
    fn add_hidden_uses(&mut self) {
        let symbols = &mut self.symbols;
        for name in self.predefined.assigned_by_operands() {
            if let Some(&number) = symbols.globals.get(name) {
                symbols.variables[number].uses.as_scalar = true;
            }
        }
        let Some(&process) = symbols.globals.get("PROCINFO") else { return };
        symbols.has_subarrays |= self.names_process_subarray;
        // A function that is given `PROCINFO` may set the order in it.
        self.unknown_calls.has_computed_order |= self.ties.iter().any(|&(argument, _)| argument == process);
    }

    /// Lets each parameter take an array that a call by a computed name may give it, though it is no array otherwise.
    fn open_to_unknown_calls(&mut self, makes_subarrays: bool) {
        let passed = &self.unknown_calls.variables;
        let is_inspected = passed.iter().any(|&(_, number)| self.symbols.variables[number].is_inspected);
        for number in reached(self.unknown_calls.array_parameters(&self.symbols, makes_subarrays), &self.ties) {
            let parameter = &mut self.symbols.variables[number];
            parameter.is_inspected |= is_inspected;
            if parameter.shape == Shape::Scalar {
                parameter.shape = Shape::Either;
            }
        }
    }

    /// Where first use settles a kind, says which variables start as none, and which need a check.
    fn leave_open(&mut self) {
        let is_strict = self.predefined.dialect().refuses_any_scalar_as_array();
        let symbols = &mut self.symbols;
        for (number, variable) in symbols.variables.iter_mut().enumerate() {
            let is_global = symbols.globals.get(&variable.name) == Some(&number);
            let is_table = (symbols.has_symbol_table && variable.name == SYMBOL_TABLE)
                || (symbols.has_function_table && variable.name == FUNCTION_TABLE);
            if is_global && (is_table || self.predefined.variable(&variable.name) == Some(Shape::Array)) {
                continue;
            }
            if variable.shape != Shape::Either {
                continue;
            }
            // The uses of a global that the other dialects refuse from the start are refused when they meet.
            let may_be_scalar = variable.uses.as_scalar || symbols.has_symbol_table;
            variable.needs_kind_check |= is_strict || (is_global && variable.starts_as_array && may_be_scalar);
            variable.starts_as_array = false;
        }
    }

    pub(super) fn finish(mut self) -> Symbols {
        self.symbols.has_symbol_table = self.find_table(SYMBOL_TABLE);
        self.symbols.has_function_table = self.find_table(FUNCTION_TABLE);
        if self.has_unseen_arrays {
            self.symbols.has_subarrays = true;
            for &number in self.symbols.globals.values() {
                self.symbols.variables[number].uses.meets_unknown = true;
            }
        }
        if self.settles_on_use {
            self.add_hidden_uses();
        }
        let mut open_parameters = self.open_parameters();
        open_parameters.extend(self.passed_elements.iter().map(|&(_, parameter)| parameter));
        let variables = &mut self.symbols.variables;
        let mut groups = UnionFind::new(variables.len(), &self.ties);
        let mut uses_of_groups = vec![Uses::default(); variables.len()];
        for (number, variable) in variables.iter().enumerate() {
            uses_of_groups[groups.of(number)].add(variable.uses);
        }
        let mut makes_subarrays = self.symbols.has_subarrays || self.symbols.has_symbol_table;
        if self.settles_on_use {
            makes_subarrays |= self.unknown_calls.add_uses(&self.symbols, &mut groups, &mut uses_of_groups);
            if self.symbols.has_symbol_table {
                // Through the table, what is subscripted elsewhere may be used as a scalar first.
                for (name, &number) in &self.symbols.globals {
                    let uses = &mut uses_of_groups[groups.of(number)];
                    uses.as_scalar |= uses.as_array && name != SYMBOL_TABLE && self.predefined.variable(name).is_none();
                }
            }
        }
        let variables = &mut self.symbols.variables;
        for &(array, parameter) in &self.passed_elements {
            if uses_of_groups[groups.of(parameter)].may_be_array() {
                makes_subarrays = true;
                variables[array].is_set = true;
            }
        }
        let may_nest = makes_subarrays || self.widest_indirect_call.is_some();
        self.symbols.may_nest = may_nest;
        for (number, variable) in variables.iter_mut().enumerate() {
            let uses = uses_of_groups[groups.of(number)];
            variable.shape = uses.shape(may_nest);
            variable.starts_as_array = (variable.uses.as_array || variable.shape == Shape::Array) && !uses.is_inspected;
            variable.is_inspected = uses.is_inspected;
        }
        // What is passed to these may be a subarray that they never read, or may be yet to become a scalar.
        for parameter in reached(open_parameters, &self.ties) {
            let takes_subarray = self.settles_on_use && makes_subarrays && variables[parameter].shape == Shape::Scalar;
            let is_measured = may_nest && uses_of_groups[groups.of(parameter)].is_measured;
            if self.symbols.has_subarrays || takes_subarray || is_measured {
                variables[parameter].shape = Shape::Either;
            }
        }
        // A call such as `asort(g)` decides nothing until it is reached, and must then refuse a scalar.
        for &number in self.symbols.globals.values() {
            let variable = &mut variables[number];
            variable.needs_kind_check = variable.uses.as_scalar && variable.uses.as_array_if_reached;
        }
        if self.settles_on_use {
            self.open_to_unknown_calls(makes_subarrays);
            self.leave_open();
        }
        let variables = &mut self.symbols.variables;
        for &(argument, _) in &self.ties {
            variables[argument].is_set |= variables[argument].shape != Shape::Scalar;
        }
        self.symbols
    }
}
