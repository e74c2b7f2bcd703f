//! What is known while a program is lowered, and the hook through which a feature has parts of it lowered otherwise.

use std::cell::Cell;
use std::rc::Rc;

use super::constants::Constants;
use super::operands;
use super::optimize::Peephole;
use super::unit::Unit;
use super::variable::{Access, Observer, Variables};
use crate::eval::builtin::{Builder, Built, USUAL_BUILDER};
use crate::eval::state::Runtime;
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::call::{Function, Functions};
use crate::eval::tree::expression::compare::Comparison;
use crate::eval::tree::statement::Block;
use crate::eval::tree::statement::trace::Tracer;
use crate::identifier::NameMap;
use crate::syntax::ast::{self, Expression, Item, Relation, Rule};

/// What encloses the code being lowered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    BeginOrEnd,
    /// A rule that runs for each record.
    Rule,
    Function,
}

/// One pass over the syntax tree. Its methods are in the file of the kind of syntax that they take.
pub struct Lowering<'a> {
    pub unit: Unit<'a>,
    pub runtime: &'a mut Runtime,
    pub variables: Variables<'a>,
    pub constants: Constants,
    pub functions: Rc<Functions>,
    pub tracer: Option<Rc<dyn Tracer>>,
    pub rewriter: Option<&'a dyn Rewriter>,
    /// For each range of a rule so far, whether it is open.
    pub ranges: Vec<Rc<Cell<bool>>>,
    pub peephole: Peephole,
    pub scope: Scope,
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
        let observer = rewriter.map(|it| Box::new(|name: &str, access| it.note_global(name, access)) as Observer);
        let variables = Variables::new(unit, runtime, observer);
        let mut functions = NameMap::default();
        for (name, symbol) in unit.symbols.functions.iter() {
            let parameters = symbol.parameters.clone().map(|number| variables.numbered(number)).collect();
            functions.add(name, Rc::new(Function { name, parameters, body: Default::default() }));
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
            constants: Constants::default(),
            may_ignore_case: unit.uses_predefined("IGNORECASE")
                || unit.mode.dialect.has_gawk_extensions() && operands::may_add_assignment(unit, "IGNORECASE"),
        }
    }

    pub fn builder(&self) -> Builder {
        self.rewriter.map_or(USUAL_BUILDER, Rewriter::builder)
    }
}

/// Lowering hands each piece of syntax to its rewriter, which may hand it back, as the provided methods do.
pub trait Rewriter {
    /// Whether an item is wanted in the tree at all. Functions always are.
    fn keeps(&self, _item: &Item) -> bool {
        true
    }

    fn rule(&self, rule: &Rule, lowering: &mut Lowering) -> Built<Block> {
        lowering.usual_rule(rule)
    }

    fn block(&self, block: &ast::Block, lowering: &mut Lowering) -> Built<Block> {
        lowering.usual_block(block)
    }

    fn statement(&self, statement: &ast::Statement, lowering: &mut Lowering) -> Built<Block> {
        lowering.usual_statement(statement)
    }

    fn expression(&self, expression: &Expression, lowering: &mut Lowering) -> Built<Node> {
        lowering.usual_expression(expression)
    }

    /// For a relational operator and for a case of `switch`, whose operands have been lowered.
    fn comparison(&self, plain: Comparison, relation: Relation, right: &Expression, lowering: &mut Lowering) -> Node {
        lowering.usual_comparison(plain, relation, right)
    }

    /// What makes the node of a built-in function. An indirect call keeps it, to use when it runs.
    fn builder(&self) -> Builder {
        USUAL_BUILDER
    }

    /// Is told whenever a node gets at a global variable.
    fn note_global(&self, _name: &str, _access: Access) {}
}
