//! What is known while a program is lowered.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::Unit;
use super::optimize::Peephole;
use super::rewriter::Rewriter;
use super::variable::Variables;
use crate::eval::state::Runtime;
use crate::eval::tree::expression::call::{Function, Functions};
use crate::eval::tree::statement::trace::Tracer;

/// What encloses the code being lowered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope<'a> {
    BeginOrEnd,
    /// It runs for each record.
    Rule,
    Function(&'a str),
}

/// One pass over the syntax tree. Its methods are in the file of the kind of syntax that they take.
pub struct Lowering<'a> {
    pub unit: Unit<'a>,
    pub runtime: &'a mut Runtime,
    pub variables: Variables<'a>,
    pub functions: Rc<Functions>,
    pub tracer: Option<Rc<dyn Tracer>>,
    pub rewriter: Option<&'a dyn Rewriter>,
    /// For each range of a rule so far, whether it is open.
    pub ranges: Vec<Rc<Cell<bool>>>,
    pub peephole: Peephole,
    pub scope: Scope<'a>,
    /// `IGNORECASE` may change, so regular expressions and comparisons must ask each time.
    pub may_ignore_case: bool,
}

impl<'a> Lowering<'a> {
    pub fn new(
        unit: Unit<'a>,
        runtime: &'a mut Runtime,
        tracer: Option<Rc<dyn Tracer>>,
        rewriter: Option<&'a dyn Rewriter>,
    ) -> Self {
        let variables = Variables::new(unit, runtime, rewriter);
        let mut functions = BTreeMap::new();
        for (name, symbol) in &unit.symbols.functions {
            let parameters = symbol.parameters.clone().map(|number| variables.numbered(number)).collect();
            functions
                .insert(name.clone(), Rc::new(Function { name: name.clone(), parameters, body: Default::default() }));
        }
        Self {
            unit,
            variables,
            runtime,
            functions: Rc::new(Functions(functions)),
            tracer,
            rewriter,
            ranges: Vec::new(),
            peephole: Peephole::new(unit.mode.is_plain),
            scope: Scope::BeginOrEnd,
            may_ignore_case: unit.uses_predefined("IGNORECASE"),
        }
    }

    pub fn enter(&mut self, scope: Scope<'a>) {
        self.scope = scope;
        self.variables.set_function(if let Scope::Function(name) = scope { Some(name) } else { None });
    }
}
