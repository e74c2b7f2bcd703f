//! A global that is the variable of a loop in a function, and of a loop that calls the function, however indirectly.
//!
//! Only a loop that starts its variable afresh counts. A function that just advances a global, as the parts of a
//! parser do, means to share it.

use std::ops::Range;

use super::linter::Linter;
use crate::diagnostic::Position;
use crate::syntax::ast::{Expression, ExpressionKind, Item, Name, Part, Statement, StatementKind};

/// The calls are followed once for each variable. That stops after so many steps for each call of the program, so
/// that the time is never quadratic.
const STEPS_PER_CALL: usize = 256;

struct Loop {
    /// Where its variable is named.
    position: Position,
    /// The function that it stands in.
    function: Option<usize>,
    /// Those of [`Survey::callees`] that it repeats.
    calls: Range<usize>,
}

/// Functions are known by their index, and variables by their number.
struct Survey {
    /// For each call in the order of the source, the function that it calls.
    callees: Vec<usize>,
    /// For each function, its own calls among `callees`.
    calls: Vec<Range<usize>>,
    /// For each function, whether a loop that has called it may go on.
    may_return: Vec<bool>,
    /// For each variable, its loops in the order of the source.
    loops: Vec<Vec<Loop>>,
}

pub fn check(linter: &mut Linter) {
    let unit = linter.unit;
    let mut survey = Survey { callees: Vec::new(), calls: Vec::new(), may_return: Vec::new(), loops: Vec::new() };
    survey.loops.resize_with(unit.symbols.variables.len(), Vec::new);
    for item in &unit.program.items {
        survey.add(linter, item);
    }
    let names: Vec<&str> = unit.program.items.iter().filter_map(Item::function_name).collect();
    let mut steps_left = STEPS_PER_CALL * survey.callees.len();
    let mut callers = vec![None; names.len()];
    // A variable of only one loop can be shared only by recursion, and so has the last claim to the steps.
    let is_suspect = |number: &usize| survey.loops[*number].iter().any(|it| it.function.is_some());
    let (likely, unlikely): (Vec<usize>, Vec<usize>) =
        (0..survey.loops.len()).filter(is_suspect).partition(|&number| survey.loops[number].len() > 1);
    for number in likely.into_iter().chain(unlikely) {
        survey.follow_calls(number, &mut callers, &mut steps_left);
        for inner in &survey.loops[number] {
            let Some(function) = inner.function else { continue };
            let Some((_, outer)) = callers[function].filter(|&(variable, _)| variable == number) else { continue };
            let (name, outer) = (&unit.symbols.variables[number].name, unit.sources.locate(outer));
            let message = format!("`{name}` is global, so this loop changes that of the calling loop at {outer}");
            let advice = format!("make it local, as an extra parameter: function {}(...,    {name})", names[function]);
            linter.mistake(inner.position, &message, &advice);
        }
    }
}

impl Survey {
    fn add(&mut self, linter: &Linter, item: &Item) {
        let functions = &linter.unit.symbols.functions;
        let (function, first_call) = (item.function_name().map(|name| functions[name].index), self.callees.len());
        // For each part that is being visited, the variable and index of the loop that it is.
        let mut open: Vec<Option<(usize, usize)>> = Vec::new();
        let mut previous: Option<&Statement> = None;
        item.traverse(&mut |part, is_entered| {
            if !is_entered {
                if let Some(Some((number, index))) = open.pop() {
                    self.loops[number][index].calls.end = self.callees.len();
                }
                previous = if let Part::Statement(statement) = part { Some(statement) } else { None };
                return;
            }
            if let Part::Expression(Expression { kind: ExpressionKind::Call(name, _), .. }) = part {
                self.callees.extend(functions.get(&name.text).map(|function| function.index));
            }
            let variable = loop_variable(part, previous.take()).filter(|(name, _)| linter.is_global(name));
            open.push(variable.map(|(name, first)| {
                let (number, start) = (linter.number_of(name), self.callees.len() + count_calls(linter, first));
                self.loops[number].push(Loop { position: name.position, function, calls: start..start });
                (number, self.loops[number].len() - 1)
            }));
        });
        if function.is_some() {
            self.calls.push(first_call..self.callees.len());
            self.may_return.push(may_return(item));
        }
    }

    /// Notes in `callers`, for each function that a loop over `variable` leads to, that variable and loop.
    fn follow_calls(&self, variable: usize, callers: &mut [Option<(usize, Position)>], steps_left: &mut usize) {
        for outer in &self.loops[variable] {
            let mut waiting = vec![outer.calls.clone()];
            while let Some(calls) = waiting.pop() {
                let Some(left) = steps_left.checked_sub(calls.len()) else { return };
                *steps_left = left;
                for &callee in &self.callees[calls] {
                    if self.may_return[callee] && callers[callee].is_none_or(|(known, _)| known != variable) {
                        callers[callee] = Some((variable, outer.position));
                        waiting.push(self.calls[callee].clone());
                    }
                }
            }
        }
    }
}

/// A function that ends with `exit` and has no `return` does not, as one that reports a fatal error.
fn may_return(item: &Item) -> bool {
    let Item::Function(function) = item else { return false };
    let mut may_return =
        !matches!(function.body.statements.last(), Some(Statement { kind: StatementKind::Exit(_), .. }));
    item.visit(|part| may_return |= matches!(part, Part::Statement(Statement { kind: StatementKind::Return(_), .. })));
    may_return
}

/// If `part` is a loop, its variable and what its head evaluates only once. `previous` is the statement before it.
fn loop_variable<'a>(part: Part<'a>, previous: Option<&'a Statement>) -> Option<(&'a Name, Option<&'a Expression>)> {
    let Part::Statement(statement) = part else { return None };
    match &statement.kind {
        StatementKind::ForIn { variable, .. } => Some((variable.as_name()?, None)),
        StatementKind::For(header) => {
            let (name, value) = as_assignment(header.first.as_ref()?)?;
            Some((name, Some(value)))
        }
        // `i = 1; while (i <= n)`
        StatementKind::While(condition, _) | StatementKind::DoWhile(_, condition) => {
            let (name, _) = as_assignment(previous?).filter(|(_, value)| value.as_number().is_some())?;
            is_tested(name, condition).then_some((name, None))
        }
        _ => None,
    }
}

fn as_assignment(statement: &Statement) -> Option<(&Name, &Expression)> {
    let StatementKind::Expression(expression) = &statement.kind else { return None };
    let ExpressionKind::Assignment { target, operator: None, value } = &expression.kind else { return None };
    Some((target.as_name()?, value))
}

/// Whether `condition` is such as `i < n` or `++i < n`.
fn is_tested(variable: &Name, condition: &Expression) -> bool {
    let ExpressionKind::Comparison(_, operands) = &condition.kind else { return false };
    let counter = if let ExpressionKind::Increment { target, .. } = &operands[0].kind { target } else { &operands[0] };
    counter.as_name().is_some_and(|name| name.text == variable.text)
}

/// How many calls of the program's functions `expression` has.
fn count_calls(linter: &Linter, expression: Option<&Expression>) -> usize {
    let (mut waiting, mut count) = (Vec::from_iter(expression), 0);
    while let Some(part) = waiting.pop() {
        if let ExpressionKind::Call(name, _) = &part.kind {
            count += usize::from(linter.unit.symbols.functions.contains_key(&name.text));
        }
        part.kind.for_each_operand(|operand| waiting.push(operand));
    }
    count
}
