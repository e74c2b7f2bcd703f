//! One record's way through the rules and the functions that they call.

use std::collections::{BTreeMap, BTreeSet};

use super::allowance::Allowance;
use super::assigned::Assigned;
use super::site::{Site, is_preparatory};
use crate::diagnostic::{Diagnostic, Position};
use crate::eval::builtin::find_builtin;
use crate::eval::lower::{Unit, effects};
use crate::eval::parallel::support;
use crate::resolve::{Role, Shape};
use crate::syntax::ast::{
    Block, Expression, ExpressionKind, Function, Item, Name, Reference, Rule, Statement, StatementKind,
};
use crate::sys::stack;

const DEEPEST_CALL: usize = 64;

/// The error is what keeps the program to one core.
type Walked<T = ()> = Result<T, Diagnostic>;

/// What the rules do with a global.
#[derive(Default)]
pub struct Usage {
    pub mentions: BTreeSet<Position>,
    /// Somewhere it is not merely looked into by its own name, as in `a[k]` and `k in a`.
    pub is_taken_whole: bool,
    pub is_changed: bool,
    /// Somewhere it may still have what an earlier record left in it.
    pub is_exposed: bool,
}

impl Usage {
    /// Whether a record may see what an earlier one has done to it.
    pub fn is_carried(&self) -> bool {
        self.is_changed && self.is_exposed
    }
}

/// The branches that are not followed.
#[derive(Default)]
pub struct Exclusions {
    /// Whether all such as `NR == 1` are among them.
    pub excludes_preparation: bool,
    pub bodies: BTreeSet<Position>,
    /// Why each of the others is.
    pub obstacles: Vec<Diagnostic>,
}

pub struct Findings<'a> {
    pub usages: BTreeMap<&'a str, Usage>,
    /// By the position of the statement or the rule.
    pub sites: BTreeMap<Position, Site<'a>>,
    pub exclusions: Exclusions,
    pub prints: bool,
    /// Whether there is a loop that need not end.
    pub loops: bool,
}

/// A call that is being followed.
struct Frame<'a> {
    function: &'a str,
    /// The global array that each parameter stands for, if any.
    parameters: BTreeMap<&'a str, Option<&'a str>>,
    at_return: Assigned,
}

struct Walk<'a> {
    unit: Unit<'a>,
    functions: Vec<&'a Function>,
    findings: Findings<'a>,
    assigned: Assigned,
    frames: Vec<Frame<'a>>,
    steps: usize,
    most_steps: usize,
}

/// Its findings have the given `exclusions`, and those that it has had to add.
pub fn walk<'a>(unit: Unit<'a>, exclusions: Exclusions, allowance: &mut Allowance) -> Walked<Findings<'a>> {
    let (functions, assigned) = (unit.program.functions().collect(), Assigned::none_of(unit.symbols.variables.len()));
    let findings =
        Findings { usages: BTreeMap::new(), sites: BTreeMap::new(), exclusions, prints: false, loops: false };
    let most_steps = allowance.most_steps;
    let mut walk = Walk { unit, functions, findings, assigned, frames: Vec::new(), steps: 0, most_steps };
    let walked = walk.rules();
    allowance.is_exceeded |= walk.steps > most_steps;
    walked.map(|()| walk.findings)
}

fn obstacle<T>(position: Position, cause: impl Into<String>) -> Walked<T> {
    Err(Diagnostic::new(cause).at(position))
}

/// Statements.
impl<'a> Walk<'a> {
    fn rules(&mut self) -> Walked {
        for item in &self.unit.program.items {
            if let Item::Rule(rule) = item {
                self.rule(rule)?;
            }
        }
        Ok(())
    }

    fn rule(&mut self, rule: &'a Rule) -> Walked {
        support::check_rule(rule)?;
        self.findings.prints |= rule.action.is_none();
        match (rule.pattern, &rule.action) {
            (Some(pattern), Some(action)) => self.choice([(pattern, action)], None, rule.position),
            (Some(pattern), None) => self.expression(pattern),
            (None, action) => action.iter().try_for_each(|action| self.block(action)),
        }
    }

    fn block(&mut self, block: &'a Block) -> Walked {
        block.statements.iter().try_for_each(|statement| self.statement(statement))
    }

    fn statement(&mut self, statement: &'a Statement) -> Walked {
        support::check_statement(statement, self.unit)?;
        let position = statement.position;
        self.findings.prints |= matches!(statement.kind, StatementKind::Print(_));
        self.findings.loops |=
            matches!(statement.kind, StatementKind::While(..) | StatementKind::DoWhile(..) | StatementKind::For(_));
        match &statement.kind {
            StatementKind::Expression(effect) => self.effect(effect, position),
            StatementKind::Print(print) => self.in_any_order(&print.arguments),
            StatementKind::Block(block) => self.block(block),
            StatementKind::If { branches, otherwise } => {
                self.choice(branches.iter().map(|(condition, body)| (condition, body)), otherwise.as_ref(), position)
            }
            StatementKind::While(condition, body) => self.repetition(Some(condition), body, None),
            StatementKind::DoWhile(body, condition) => {
                self.perhaps(|walk| walk.block(body))?;
                self.perhaps(|walk| walk.expression(condition))
            }
            StatementKind::For(header) => {
                header.first.iter().try_for_each(|first| self.statement(first))?;
                self.repetition(header.condition.as_ref(), &header.body, header.step.as_ref())
            }
            StatementKind::ForIn { variable, array, body } => {
                self.reference(array, 0).and_then(|()| self.read(&array.name))?;
                self.perhaps(|walk| walk.assign(variable).and_then(|()| walk.block(body)))
            }
            StatementKind::Switch(subject, cases) => {
                self.expression(subject)?;
                cases.iter().try_for_each(|case| self.perhaps(|walk| walk.branch(&case.body)))
            }
            StatementKind::Delete(array) if array.brackets.is_empty() => self.replace(&array.name),
            StatementKind::Delete(element) => self.reference(element, 1).and_then(|()| self.change(&element.name)),
            StatementKind::DeleteColumn(column) => self.expression(column),
            StatementKind::Return(result) => {
                result.iter().try_for_each(|result| self.expression(result))?;
                self.leave_function();
                Ok(())
            }
            StatementKind::Exit(status) => {
                status.iter().try_for_each(|status| self.expression(status))?;
                self.assigned = Assigned::UNREACHED;
                Ok(())
            }
            StatementKind::Break | StatementKind::Continue | StatementKind::Next | StatementKind::NextFile => {
                self.assigned = Assigned::UNREACHED;
                Ok(())
            }
        }
    }

    fn effect(&mut self, effect: &'a Expression, position: Position) -> Walked {
        self.note_site(Site::of_effect(effect), position);
        self.expression(effect)?;
        // The only purpose of a bare element is to create it.
        effect.as_element().map_or(Ok(()), |element| self.change(&element.name))
    }

    fn note_site(&mut self, site: Option<Site<'a>>, position: Position) {
        if let Some(site) = site.filter(|site| !site.mentions.iter().any(|name| self.is_parameter(name))) {
            self.findings.sites.insert(position, site);
        }
    }

    fn choice(
        &mut self,
        branches: impl IntoIterator<Item = (&'a Expression, &'a Block)>,
        otherwise: Option<&'a Block>,
        position: Position,
    ) -> Walked {
        let branches = Vec::from_iter(branches);
        if let ([(condition, body)], None) = (&branches[..], otherwise)
            && !(self.findings.exclusions.excludes_preparation && is_preparatory(condition))
        {
            self.note_site(Site::of_branch(condition, body), position);
        }
        let mut after = Assigned::UNREACHED;
        for (condition, body) in branches {
            let if_true = self.condition(condition)?;
            if self.findings.exclusions.excludes_preparation && is_preparatory(condition) {
                self.findings.exclusions.bodies.insert(body.position);
                continue;
            }
            let if_false = std::mem::replace(&mut self.assigned, if_true);
            self.branch(body)?;
            after.meet(std::mem::replace(&mut self.assigned, if_false));
        }
        otherwise.into_iter().try_for_each(|body| self.branch(body))?;
        self.assigned.meet(after);
        Ok(())
    }

    /// A body that runs only for some records. If a worker cannot run it, it is excluded, and no record gets past it.
    fn branch(&mut self, body: &'a Block) -> Walked {
        if !self.findings.exclusions.bodies.contains(&body.position) {
            let depth = self.frames.len();
            match self.block(body) {
                Err(obstacle) if self.steps <= self.most_steps => self.findings.exclusions.obstacles.push(obstacle),
                walked => return walked,
            }
            self.frames.truncate(depth);
            self.findings.exclusions.bodies.insert(body.position);
        }
        self.assigned = Assigned::UNREACHED;
        Ok(())
    }

    /// A loop is followed once, since no later round can have less assigned than the first.
    fn repetition(
        &mut self,
        condition: Option<&'a Expression>,
        body: &'a Block,
        step: Option<&'a Statement>,
    ) -> Walked {
        let if_true = match condition {
            Some(condition) => self.condition(condition)?,
            None => self.assigned.clone(),
        };
        self.perhaps(|walk| {
            walk.assigned = if_true;
            walk.perhaps(|walk| walk.block(body))?;
            step.into_iter().try_for_each(|step| walk.statement(step))
        })
    }

    /// Follows code that may not run, or not to its end, so that what it assigns does not count afterwards.
    fn perhaps(&mut self, action: impl FnOnce(&mut Self) -> Walked) -> Walked {
        let before = self.assigned.clone();
        action(self)?;
        self.assigned = before;
        Ok(())
    }
}

/// Expressions.
impl<'a> Walk<'a> {
    /// Returns what is assigned where the condition is true.
    fn condition(&mut self, condition: &'a Expression) -> Walked<Assigned> {
        let ExpressionKind::And(operands) = &condition.without_parentheses().kind else {
            self.expression(condition)?;
            return Ok(self.assigned.clone());
        };
        self.expression(&operands[0])?;
        let in_any_case = self.assigned.clone();
        operands[1..].iter().try_for_each(|operand| self.expression(operand))?;
        Ok(std::mem::replace(&mut self.assigned, in_any_case))
    }

    fn expression(&mut self, expression: &'a Expression) -> Walked {
        let position = expression.position;
        self.steps += 1;
        support::check_expression(expression, self.unit)?;
        match &expression.kind {
            _ if self.steps > self.most_steps => obstacle(position, "the rules are too long to follow"),
            ExpressionKind::Variable(name) => self.read(name),
            ExpressionKind::Element(element) => self.reference(element, 1),
            ExpressionKind::In(subscripts, array) => {
                self.reference(array, 0).and_then(|()| self.in_any_order(subscripts))
            }
            ExpressionKind::Call(name, arguments) => {
                self.call(name, arguments)?;
                self.set_implied(expression);
                Ok(())
            }
            ExpressionKind::Assignment { target, operator, value } => {
                if operator.is_some() || target.as_name().is_none() {
                    self.perhaps(|walk| walk.expression(target))?;
                }
                // The subscripts on the left may have been evaluated by now, or not.
                self.expression(value)?;
                // A source that is read last is reached as a target is, which a frozen array does not allow.
                if let Some(source) = value.as_element().filter(|_| effects::may_change_source(target, value)) {
                    self.read(&source.name)?;
                }
                self.store(target)
            }
            ExpressionKind::Increment { target, .. } => self.expression(target).and_then(|()| self.store(target)),
            ExpressionKind::And(_) => self.condition(expression).map(drop),
            ExpressionKind::Or(operands) => {
                self.expression(&operands[0])?;
                self.perhaps(|walk| operands[1..].iter().try_for_each(|operand| walk.expression(operand)))
            }
            ExpressionKind::Conditional { branches, otherwise } => self.perhaps(|walk| {
                for [condition, result] in branches {
                    walk.expression(condition)?;
                    walk.perhaps(|walk| walk.expression(result))?;
                }
                walk.expression(otherwise)
            }),
            other => {
                let mut operands = Vec::new();
                other.for_each_operand(|operand| operands.push(operand));
                self.in_any_order(operands)
            }
        }
    }

    /// All the operands are evaluated, but none may count on what another assigns.
    fn in_any_order(&mut self, operands: impl IntoIterator<Item = &'a Expression>) -> Walked {
        let (before, mut after) = (self.assigned.clone(), self.assigned.clone());
        for operand in operands {
            self.expression(operand)?;
            after.add_all(&std::mem::replace(&mut self.assigned, before.clone()));
        }
        self.assigned = after;
        Ok(())
    }

    fn reference(&mut self, reference: &'a Reference, most_brackets: usize) -> Walked {
        if reference.brackets.len() > most_brackets {
            return obstacle(reference.name.position, "this is an array of arrays");
        }
        self.look_at(&reference.name, self.is_parameter(&reference.name))?;
        self.in_any_order(reference.brackets.iter().flatten())
    }

    fn call(&mut self, name: &'a Name, arguments: &'a [Expression]) -> Walked {
        if let Some(symbol) = self.unit.symbols.functions.get(&name.text) {
            return self.own_call(self.functions[symbol.index], name.position, arguments);
        }
        let roles = find_builtin(&name.text).map_or(&[][..], |builtin| builtin.roles);
        let roles = roles.iter().copied().chain(std::iter::repeat(Role::Read));
        for (argument, role) in arguments.iter().zip(roles.clone()) {
            match (role, argument.as_name()) {
                (Role::FilledArray, Some(_)) => {}
                (Role::FilledArray | Role::ReadArray, None) => {
                    return obstacle(argument.position, "this is an array of arrays");
                }
                _ => self.perhaps(|walk| walk.expression(argument))?,
            }
        }
        for (argument, role) in arguments.iter().zip(roles) {
            match role {
                Role::FilledArray => self.store(argument)?,
                // `asort` sorts its first array in place unless it has a second.
                Role::Assigned | Role::ReadArray => self.perhaps(|walk| walk.store(argument))?,
                _ => {}
            }
        }
        Ok(())
    }

    fn set_implied(&mut self, call: &Expression) {
        for name in support::implied_targets(call, self.unit) {
            let usage = self.findings.usages.entry(name).or_default();
            usage.is_changed = true;
            usage.mentions.insert(call.position);
            self.assigned.add(self.number_of(name));
        }
    }

    fn own_call(&mut self, function: &'a Function, position: Position, arguments: &'a [Expression]) -> Walked {
        let mut parameters = BTreeMap::new();
        parameters.extend(function.parameters.iter().map(|name| (&*name.text, None)));
        let first_number = self.unit.symbols.functions[&function.name.text].parameters.start;
        for (index, argument) in arguments.iter().enumerate() {
            let parameter = function.parameters.get(index);
            let may_take_array =
                parameter.is_some() && self.unit.symbols.variables[first_number + index].shape != Shape::Scalar;
            let array = argument.as_name().and_then(|name| self.global(name)).filter(|it| self.is_array(it));
            match (parameter, array) {
                (Some(parameter), Some(_)) if may_take_array => drop(parameters.insert(&*parameter.text, array)),
                _ if may_take_array && argument.as_element().is_some() && self.unit.symbols.may_nest => {
                    return obstacle(argument.position, "this element may become an array");
                }
                _ => self.perhaps(|walk| walk.expression(argument))?,
            }
        }
        // A recursive call has at least as much assigned as the one that is being followed.
        let function_name = &*function.name.text;
        if self.frames.iter().any(|frame| frame.function == function_name && frame.parameters == parameters) {
            return Ok(());
        }
        self.frames.push(Frame { function: function_name, parameters, at_return: Assigned::UNREACHED });
        let is_too_deep = self.frames.len() > DEEPEST_CALL;
        let followed = (!is_too_deep).then(|| stack::with_stack(self.unit.stack_size(), || self.block(&function.body)));
        followed.and_then(Result::ok).unwrap_or_else(|| obstacle(position, "the calls are too deep to follow"))?;
        self.leave_function();
        self.assigned = self.frames.pop().map_or(Assigned::UNREACHED, |frame| frame.at_return);
        Ok(())
    }

    fn leave_function(&mut self) {
        let assigned = std::mem::replace(&mut self.assigned, Assigned::UNREACHED);
        if let Some(frame) = self.frames.last_mut() {
            frame.at_return.meet(assigned);
        }
    }
}

/// Variables.
impl<'a> Walk<'a> {
    fn is_parameter(&self, name: &Name) -> bool {
        self.frames.last().is_some_and(|frame| frame.parameters.contains_key(&*name.text))
    }

    fn global(&self, name: &'a Name) -> Option<&'a str> {
        let parameter = self.frames.last().and_then(|frame| frame.parameters.get(&*name.text));
        parameter.copied().unwrap_or(Some(&name.text))
    }

    fn number_of(&self, global: &str) -> usize {
        self.unit.symbols.globals[global]
    }

    fn shape(&self, global: &str) -> Option<Shape> {
        self.unit.symbols.globals.get(global).map(|&number| self.unit.symbols.variables[number].shape)
    }

    fn is_array(&self, global: &str) -> bool {
        self.shape(global) == Some(Shape::Array)
    }

    /// `NF` belongs to the record.
    #[inline(never)]
    fn mention(&mut self, name: &'a Name) -> Walked<Option<(&'a str, &mut Usage)>> {
        let Some(global) = self.global(name).filter(|&global| global != "NF") else { return Ok(None) };
        if self.shape(global) == Some(Shape::Either) {
            return obstacle(name.position, format!("{global} may be a scalar or an array"));
        }
        if self.unit.symbols.tells_untyped && self.is_array(global) {
            return obstacle(name.position, format!("typeof may be asked how the elements of {global} were used"));
        }
        let usage = self.findings.usages.entry(global).or_default();
        usage.mentions.insert(name.position);
        Ok(Some((global, usage)))
    }

    fn read(&mut self, name: &'a Name) -> Walked {
        self.look_at(name, true)
    }

    fn look_at(&mut self, name: &'a Name, takes_whole: bool) -> Walked {
        let is_assigned = self.global(name).is_some_and(|global| self.assigned.has(self.number_of(global)));
        if let Some((_, usage)) = self.mention(name)? {
            usage.is_exposed |= !is_assigned;
            usage.is_taken_whole |= takes_whole;
        }
        Ok(())
    }

    fn change(&mut self, name: &'a Name) -> Walked {
        let unit = self.unit;
        let Some((global, usage)) = self.mention(name)? else { return Ok(()) };
        if unit.uses_predefined(global) && !matches!(global, "RSTART" | "RLENGTH") {
            return obstacle(name.position, format!("a rule changes {global}"));
        }
        usage.is_changed = true;
        Ok(())
    }

    /// For a change that leaves nothing of what the variable held.
    fn replace(&mut self, name: &'a Name) -> Walked {
        self.change(name)?;
        if let Some(global) = self.global(name) {
            self.assigned.add(self.number_of(global));
        }
        Ok(())
    }

    /// For a target whose subscripts have been followed.
    fn store(&mut self, target: &'a Expression) -> Walked {
        match (target.as_name(), target.as_element()) {
            (Some(name), _) => self.replace(name),
            (_, Some(element)) => self.change(&element.name),
            _ => Ok(()),
        }
    }

    fn assign(&mut self, target: &'a Expression) -> Walked {
        if target.as_name().is_none() {
            self.expression(target)?;
        }
        self.store(target)
    }
}
