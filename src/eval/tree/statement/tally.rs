//! What a worker does in place of a statement that changes a variable which outlives the record.

use std::cell::RefCell;
use std::rc::Rc;

use super::Flow;
use crate::eval::state::{Contest, League, Outcome, Reason, Runtime, Stop, Tally, Walkover};
use crate::eval::tree::expression::Node;
use crate::value::{Key, Order, Value};

/// Leaves the block to the main thread, which does it again from its start.
#[cold]
pub fn give_up(runtime: &mut Runtime) -> Stop {
    runtime.stop(Reason::Exit)
}

#[inline(always)]
fn or_give_up(done: Option<()>, runtime: &mut Runtime) -> Outcome<Flow> {
    done.map(|()| Flow::Normal).ok_or_else(|| give_up(runtime))
}

/// The scalar or the element that is changed.
pub struct Cell {
    pub tally: Rc<RefCell<Tally>>,
    pub subscript: Option<Node>,
}

impl Cell {
    #[inline(always)]
    fn key(&self, runtime: &mut Runtime) -> Outcome<Option<Key>> {
        let Some(subscript) = &self.subscript else { return Ok(None) };
        let subscript = subscript.operand(runtime)?;
        Ok(Some(Key::new(subscript, runtime.settings.conversion())))
    }

    /// `cell += amount`, or `-=` if `sign` is -1.
    #[inline(always)]
    pub fn add(&self, amount: &Node, sign: f64, runtime: &mut Runtime) -> Outcome<Flow> {
        let amount = amount.number(runtime)? * sign;
        let added = match self.key(runtime)? {
            None => self.tally.borrow_mut().add(None, amount),
            key => self.tally.borrow_mut().add(key, amount),
        };
        or_give_up(added, runtime)
    }

    /// The same, where OpenBSD's awk reads the right side after the subscript.
    pub fn add_read_last(&self, amount: &Node, sign: f64, runtime: &mut Runtime) -> Outcome<Flow> {
        let (key, amount) = (self.key(runtime)?, amount.number(runtime)? * sign);
        or_give_up(self.tally.borrow_mut().add(key, amount), runtime)
    }

    /// `cell = source`
    pub fn set(&self, source: &Node, runtime: &mut Runtime) -> Outcome<Flow> {
        let (value, key) = (source.value(runtime)?, self.key(runtime)?);
        or_give_up(self.tally.borrow_mut().enter(key, value, Vec::new()), runtime)
    }

    /// An element that is only named.
    pub fn touch(&self, runtime: &mut Runtime) -> Outcome<Flow> {
        let key = self.key(runtime)?;
        self.tally.borrow_mut().touch(key);
        Ok(Flow::Normal)
    }
}

/// `if (candidate > cell) { cell = stored; companion = … }`
pub struct Extreme {
    pub cell: Cell,
    pub contest: Contest,
    pub candidate: Node,
    pub stored: Node,
    pub companions: Box<[Node]>,
}

impl Extreme {
    pub fn run(&self, runtime: &mut Runtime) -> Outcome<Flow> {
        let (candidate, key) = (self.candidate.value(runtime)?, self.cell.key(runtime)?);
        let is_empty = || candidate.is_unset() || runtime.to_text(candidate.clone()).is_empty();
        if self.contest.walkover == Walkover::IfEmpty && candidate.as_number().is_none() && is_empty() {
            return Err(give_up(runtime));
        }
        let leads = self.cell.tally.borrow_mut().leads(key.clone(), &candidate, self.contest);
        match leads {
            Some(false) => Ok(Flow::Normal),
            Some(true) => self.enter(key, candidate, runtime),
            None => Err(give_up(runtime)),
        }
    }

    /// What is stored must stand for the candidate in every later comparison.
    #[inline(never)]
    fn enter(&self, key: Option<Key>, candidate: Value, runtime: &mut Runtime) -> Outcome<Flow> {
        let (stored, league) = (self.stored.value(runtime)?, League::of(&candidate));
        let takes_strings = self.contest.takes_strings && !runtime.ignores_case();
        let is_ordered = league.is_some_and(|league| league == League::Numbers || takes_strings);
        let is_alike = League::of(&stored) == league && stored.is_unset() == candidate.is_unset();
        if !is_ordered || !is_alike || stored.clone().order(candidate, runtime.settings.conversion()) != Order::EQUAL {
            return Err(give_up(runtime));
        }
        let companions = self.companions.iter().map(|node| node.value(runtime)).collect::<Outcome<_>>()?;
        or_give_up(self.cell.tally.borrow_mut().enter(key, stored, companions), runtime)
    }
}
