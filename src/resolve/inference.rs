//! From the uses that the visit has noted to the shape of each variable.
//!
//! The variables that calls tie together form a *group*, and the uses of all its members decide the shape of each.
//! [`infer`] lists the steps. Those for a dialect in which first use settles a kind only leave more variables open.

use std::collections::BTreeSet;

use super::graph::{UnionFind, reached};
use super::open::UnknownCalls;
use super::shape::{Shape, Uses};
use super::symbols::{FUNCTION_TABLE, Predefined, SYMBOL_TABLE, Symbols};

/// What the visit notes besides the uses of each variable. Variables are given by their numbers.
#[derive(Default)]
pub struct Findings {
    /// Pairs of an argument and its parameter.
    pub ties: Vec<(usize, usize)>,
    /// Pairs of an array and a parameter to which one of its elements is passed.
    pub passed_elements: Vec<(usize, usize)>,
    /// The variables that are themselves read or assigned.
    pub scalar_uses: Vec<usize>,
    pub unknown_calls: UnknownCalls,
    /// The greatest number of arguments in any indirect call.
    pub widest_indirect_call: Option<usize>,
    /// A built-in is called that may make an array of any element or global.
    pub has_unseen_arrays: bool,
    /// A string constant is the subscript of one of the subarrays of `PROCINFO`.
    pub names_process_subarray: bool,
}

pub fn infer(symbols: Symbols, findings: Findings, predefined: &dyn Predefined) -> Symbols {
    let settles_on_use = predefined.dialect().settles_kind_on_use();
    let mut inference = Inference { symbols, findings, predefined, makes_subarrays: false, scalars: BTreeSet::new() };

    inference.add_implied_uses();
    if settles_on_use {
        inference.add_hidden_uses();
    }
    let open_parameters = inference.open_parameters();

    let mut groups = Groups::new(&inference.symbols, &inference.findings.ties);
    if settles_on_use {
        inference.find_scalars(&mut groups);
        inference.add_hidden_uses_of_groups(&mut groups);
    }
    inference.find_nesting(&mut groups);
    inference.choose_shapes(&mut groups);

    inference.open_to_elements(open_parameters, &mut groups);
    inference.check_arrays_of_extensions();
    if settles_on_use {
        inference.open_to_unknown_calls();
        inference.leave_open();
    }
    inference.mark_passed_arrays_as_set();
    inference.symbols
}

/// The groups of tied variables, each with the uses of all its members.
struct Groups {
    members: UnionFind,
    /// Indexed by the member that stands for the group.
    uses: Vec<Uses>,
}

impl Groups {
    fn new(symbols: &Symbols, ties: &[(usize, usize)]) -> Self {
        let count = symbols.variables.len();
        let mut groups = Self { members: UnionFind::new(count, ties), uses: vec![Uses::default(); count] };
        for (number, variable) in symbols.variables.iter().enumerate() {
            groups.uses_of(number).add(variable.uses);
        }
        groups
    }

    fn uses_of(&mut self, variable: usize) -> &mut Uses {
        &mut self.uses[self.members.of(variable)]
    }
}

struct Inference<'a> {
    symbols: Symbols,
    findings: Findings,
    predefined: &'a dyn Predefined,
    /// The program may make an array of an element.
    makes_subarrays: bool,
    /// The variables that stay plain scalars though an array might be passed to them, which the call then refuses.
    /// Otherwise one indirect call would slow every function.
    scalars: BTreeSet<usize>,
}

impl Inference<'_> {
    /// Notes what follows from the use of `SYMTAB`, of `FUNCTAB`, or of a built-in that makes arrays unseen.
    fn add_implied_uses(&mut self) {
        self.symbols.has_symbol_table = self.find_table(SYMBOL_TABLE);
        self.symbols.has_function_table = self.find_table(FUNCTION_TABLE);
        if self.findings.has_unseen_arrays {
            self.symbols.has_subarrays = true;
            for &number in self.symbols.globals.values() {
                self.symbols.variables[number].uses.meets_unknown = true;
            }
        }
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
        symbols.has_subarrays |= self.findings.names_process_subarray;
        // A function that is given `PROCINFO` may set the order in it.
        self.findings.unknown_calls.has_computed_order |=
            self.findings.ties.iter().any(|&(argument, _)| argument == process);
    }

    /// The parameters that may be given anything: those of a function that may be called indirectly, and those to
    /// which an element is passed.
    fn open_parameters(&mut self) -> Vec<usize> {
        /// How many arguments a sort passes to a comparison function.
        const COMPARED: usize = 4;
        let widest_indirect_call = self.findings.widest_indirect_call;
        let most = widest_indirect_call.unwrap_or(0).max(COMPARED);
        let mut opened = Vec::new();
        for function in self.symbols.functions.values_mut() {
            function.is_called_by_name |= widest_indirect_call.is_some();
            if function.is_called_by_name {
                function.is_called = true;
                opened.extend(function.parameters.clone().take(most));
            }
        }
        for &number in &opened {
            self.symbols.variables[number].is_set = true;
            self.symbols.variables[number].uses.meets_unknown = true;
        }
        opened.extend(self.findings.passed_elements.iter().map(|&(_, parameter)| parameter));
        opened
    }

    /// Finds the variables that are used as scalars, themselves or by a function that they are passed to, in groups
    /// that the text of the program never uses as arrays.
    fn find_scalars(&mut self, groups: &mut Groups) {
        self.scalars = self.with_their_arguments(self.findings.scalar_uses.clone());
        self.scalars.retain(|&number| !groups.uses_of(number).may_be_array());
    }

    /// These variables, and all that are passed to them, directly or in turn.
    fn with_their_arguments(&self, variables: Vec<usize>) -> BTreeSet<usize> {
        let backwards: Vec<_> = self.findings.ties.iter().map(|&(argument, parameter)| (parameter, argument)).collect();
        reached(variables, &backwards)
    }

    /// Where first use settles a kind, notes what calls by a computed name and `SYMTAB` may do to each group.
    fn add_hidden_uses_of_groups(&mut self, groups: &mut Groups) {
        let unknown_calls = &self.findings.unknown_calls;
        let filled = unknown_calls.add_uses(&self.symbols, &mut groups.members, &mut groups.uses);
        self.makes_subarrays |= filled.has_element;
        let is_lenient = !self.predefined.dialect().refuses_any_scalar_as_array();
        for number in self.with_their_arguments(filled.variables) {
            self.symbols.variables[number].stays_usable_as_scalar = self.scalars.remove(&number) && is_lenient;
        }
        self.scalars.retain(|&number| !groups.uses_of(number).is_inspected);
        if !self.symbols.has_symbol_table {
            return;
        }
        // Through the table, what is subscripted elsewhere may be used as a scalar first.
        for (name, &number) in self.symbols.globals.iter() {
            let is_own = name != SYMBOL_TABLE && self.predefined.variable(&name).is_none();
            let uses = groups.uses_of(number);
            uses.as_scalar |= uses.as_array && is_own && self.symbols.table_reaches(&name);
        }
    }

    /// Decides whether an element can be an array in this program.
    fn find_nesting(&mut self, groups: &mut Groups) {
        self.makes_subarrays |= self.symbols.has_subarrays || self.symbols.has_symbol_table;
        for &(array, parameter) in &self.findings.passed_elements {
            if groups.uses_of(parameter).may_be_array() {
                self.makes_subarrays = true;
                self.symbols.variables[array].is_set = true;
            }
        }
        self.symbols.may_nest = self.makes_subarrays || self.findings.widest_indirect_call.is_some();
    }

    /// Gives each variable the shape of its group. The later steps only turn some into [`Shape::Either`].
    fn choose_shapes(&mut self, groups: &mut Groups) {
        for (number, variable) in self.symbols.variables.iter_mut().enumerate() {
            let uses = groups.uses_of(number);
            variable.shape =
                if self.scalars.contains(&number) { Shape::Scalar } else { uses.shape(self.symbols.may_nest) };
            variable.starts_as_array = (variable.uses.as_array || variable.shape == Shape::Array) && !uses.is_inspected;
            variable.is_inspected = uses.is_inspected;
        }
    }

    /// What is passed to `open_parameters` may be a subarray that they never read, or may be yet to become a scalar.
    fn open_to_elements(&mut self, open_parameters: Vec<usize>, groups: &mut Groups) {
        let scalars_take_subarrays = self.makes_subarrays && self.predefined.dialect().settles_kind_on_use();
        for number in reached(open_parameters, &self.findings.ties) {
            let parameter = &mut self.symbols.variables[number];
            let takes_subarray =
                scalars_take_subarrays && parameter.shape == Shape::Scalar && !self.scalars.contains(&number);
            let is_measured = self.symbols.may_nest && groups.uses_of(number).is_measured;
            if self.symbols.has_subarrays || takes_subarray || is_measured {
                parameter.shape = Shape::Either;
            }
        }
    }

    /// A call such as `asort(g)` decides nothing until it is reached, and must then refuse a scalar. A global whose kind
    /// the program asks for is never refused, as no release refused it.
    fn check_arrays_of_extensions(&mut self) {
        for &number in self.symbols.globals.values() {
            let variable = &mut self.symbols.variables[number];
            variable.needs_kind_check =
                variable.uses.as_scalar && variable.uses.as_array_if_reached && !variable.is_inspected;
        }
    }

    /// Lets each parameter take an array that a call by a computed name may give it, though it is no array otherwise.
    fn open_to_unknown_calls(&mut self) {
        let Findings { unknown_calls, ties, .. } = &self.findings;
        let passed = &unknown_calls.variables;
        let is_inspected = passed.iter().any(|&(_, number)| self.symbols.variables[number].is_inspected);
        for number in reached(unknown_calls.array_parameters(&self.symbols, self.makes_subarrays), ties) {
            let parameter = &mut self.symbols.variables[number];
            parameter.is_inspected |= is_inspected;
            if parameter.shape == Shape::Scalar && (is_inspected || !self.scalars.contains(&number)) {
                parameter.shape = Shape::Either;
            }
        }
    }

    /// Where first use settles a kind, says which variables start as none, and which need a check.
    fn leave_open(&mut self) {
        let is_strict = self.predefined.dialect().refuses_any_scalar_as_array();
        let symbols = &mut self.symbols;
        for variable in &mut symbols.variables {
            let is_global = !variable.is_parameter;
            let is_table = (symbols.has_symbol_table && variable.name == SYMBOL_TABLE)
                || (symbols.has_function_table && variable.name == FUNCTION_TABLE);
            if is_global && (is_table || self.predefined.variable(&variable.name) == Some(Shape::Array)) {
                continue;
            }
            if variable.shape != Shape::Either {
                continue;
            }
            // The uses of a global that the other dialects refuse from the start are refused when they meet.
            let is_in_reach = symbols.has_symbol_table && symbols.table_subscripts.may_be(&variable.name);
            let may_be_scalar = variable.uses.as_scalar || is_in_reach;
            variable.needs_kind_check |= is_strict || (is_global && variable.starts_as_array && may_be_scalar);
            variable.starts_as_array = false;
        }
    }

    /// A function may fill any array that it is given.
    fn mark_passed_arrays_as_set(&mut self) {
        for &(argument, _) in &self.findings.ties {
            let variable = &mut self.symbols.variables[argument];
            variable.is_set |= variable.shape != Shape::Scalar;
        }
    }
}
