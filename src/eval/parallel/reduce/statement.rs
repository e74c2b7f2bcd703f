//! What a worker does in place of a statement that changes a variable which outlives the record.

use std::cell::RefCell;
use std::rc::Rc;

use super::accumulator::Accumulator;
use super::kind::{CompareKind, MinMax, Seed};
use crate::eval::state::{Outcome, Reason, Runtime, Stop};
use crate::eval::tree::expression::Node;
use crate::eval::tree::statement::{Flow, Statement};
use crate::text::collation;
use crate::value::{Key, Order, Value};

#[cold]
fn fall_back(runtime: &mut Runtime) -> Stop {
    runtime.stop(Reason::Fallback)
}

#[inline(always)]
fn or_fall_back(done: Option<()>, runtime: &mut Runtime) -> Outcome<Flow> {
    done.map(|()| Flow::Normal).ok_or_else(|| fall_back(runtime))
}

#[inline(always)]
fn key_of(subscript: &Node, runtime: &mut Runtime) -> Outcome<Key> {
    let subscript = subscript.operand(runtime)?;
    Ok(Key::without_calls(&subscript).unwrap_or_else(|| any_key(subscript, runtime)))
}

#[inline(never)]
fn any_key(subscript: Value, runtime: &Runtime) -> Key {
    Key::new(subscript, runtime.settings.conversion())
}

/// The scalar or the element that is changed.
pub struct ReducedCell {
    pub accumulator: Rc<RefCell<Accumulator>>,
    pub subscript: Option<Node>,
}

impl ReducedCell {
    #[inline(always)]
    fn key(&self, runtime: &mut Runtime) -> Outcome<Option<Key>> {
        let Some(subscript) = &self.subscript else { return Ok(None) };
        key_of(subscript, runtime).map(Some)
    }

    /// `cell += amount`, or `-=` if `sign` is -1. With `is_read_last`, OpenBSD's awk reads the right side after the
    /// subscript.
    pub fn addition(self, amount: Node, sign: f64, is_read_last: bool) -> Statement {
        let Self { accumulator, subscript } = self;
        let Some(subscript) = subscript else {
            return Statement::other(move |runtime| {
                let amount = amount.number(runtime)? * sign;
                or_fall_back(accumulator.borrow_mut().add_to_scalar(amount), runtime)
            });
        };
        Statement::other(move |runtime| {
            let early = if is_read_last { None } else { Some(amount.number(runtime)?) };
            let key = key_of(&subscript, runtime)?;
            let amount = early.map_or_else(|| amount.number(runtime), Ok)? * sign;
            or_fall_back(accumulator.borrow_mut().add_to_element(&key, amount), runtime)
        })
    }

    /// `cell = source`
    pub fn set(&self, source: &Node, runtime: &mut Runtime) -> Outcome<Flow> {
        let (value, key) = (source.value(runtime)?, self.key(runtime)?);
        or_fall_back(self.accumulator.borrow_mut().enter(key.as_ref(), value, &mut Vec::new()), runtime)
    }

    /// For an element that is only named, which creates it.
    pub fn touch(&self, runtime: &mut Runtime) -> Outcome<Flow> {
        let key = self.key(runtime)?;
        or_fall_back(key.and_then(|key| self.accumulator.borrow_mut().touch(&key)), runtime)
    }
}

/// `if (candidate > cell) { cell = stored; payload = … }`
pub struct Extreme {
    pub cell: ReducedCell,
    pub min_max: MinMax,
    pub candidate: Node,
    pub stored: Node,
    pub payloads: Box<[Node]>,
    /// A buffer for the values of the payloads.
    pub payload_values: RefCell<Vec<Value>>,
}

impl Extreme {
    pub fn statement(self) -> Statement {
        if self.cell.subscript.is_some() || !self.candidate.is_numeric() {
            return Statement::other(move |runtime| {
                let candidate = self.candidate.operand(runtime)?;
                self.compare(candidate, runtime)
            });
        }
        Statement::other(move |runtime| {
            let candidate = self.candidate.bound(runtime)?;
            let is_outdone = self.cell.accumulator.borrow().outdoes(candidate, self.min_max);
            if is_outdone { Ok(Flow::Normal) } else { self.compare(candidate.into(), runtime) }
        })
    }

    #[inline(never)]
    fn compare(&self, candidate: Value, runtime: &mut Runtime) -> Outcome<Flow> {
        let key = self.cell.key(runtime)?;
        let is_empty = || candidate.is_unset() || runtime.to_text(candidate.clone()).is_empty();
        if self.min_max.seed == Seed::IfEmpty && candidate.as_number().is_none() && is_empty() {
            return Err(fall_back(runtime));
        }
        let leads = self.cell.accumulator.borrow_mut().leads(key.as_ref(), &candidate, self.min_max);
        match leads {
            Some(false) => Ok(Flow::Normal),
            Some(true) => self.enter(key, candidate, runtime),
            None => Err(fall_back(runtime)),
        }
    }

    /// What is stored must stand for the candidate in every later comparison.
    #[inline(never)]
    fn enter(&self, key: Option<Key>, candidate: Value, runtime: &mut Runtime) -> Outcome<Flow> {
        let (stored, kind) = (self.stored.value(runtime)?, CompareKind::of(&candidate));
        // The reduction orders strings by their bytes.
        let takes_strings = self.min_max.takes_strings && !runtime.ignores_case() && !collation::is_adopted();
        let is_ordered = kind.is_some_and(|kind| kind == CompareKind::Numbers || takes_strings);
        let is_alike = CompareKind::of(&stored) == kind && stored.is_unset() == candidate.is_unset();
        if !is_ordered || !is_alike || stored.clone().order(candidate, runtime.settings.conversion()) != Order::EQUAL {
            return Err(fall_back(runtime));
        }
        let mut values = self.payload_values.take();
        // A fallback may have left some.
        values.clear();
        for payload in &self.payloads {
            values.push(payload.value(runtime)?);
        }
        let entered = self.cell.accumulator.borrow_mut().enter(key.as_ref(), stored, &mut values);
        self.payload_values.replace(values);
        or_fall_back(entered, runtime)
    }
}
