//! The main thread's side of a [`Tally`](super::accumulator::Tally): it does to a variable what the workers have noted, in the
//! order of the blocks.
//!
//! No element is deleted meanwhile, so each keeps its position in the array.

use std::rc::Rc;

use super::accumulator::Journal;
use super::kind::{Contest, League, Merge, Walkover};
use crate::eval::state::Binding;
use crate::resolve::Shape;
use crate::value::{Array, Bundle, Key, NumberFormat, Value, to_integer};

/// A sum of whole numbers whose magnitudes add up to less than this cannot round.
const EXACT_MAGNITUDE: f64 = (1u64 << 52) as f64;
/// So many elements are looked at to guess whether an array sums fractions.
const SAMPLE_SIZE: usize = 64;

/// Why a journal cannot be posted.
pub enum Objection {
    /// Its addends were gathered, but their order matters.
    Fraction,
    Other,
}

pub struct Ledger {
    variable: Rc<Binding>,
    merge: Merge,
    companions: Vec<Rc<Binding>>,
    /// For each worker, the position in the array of each cell that it has numbered.
    positions: Vec<Vec<usize>>,
    /// The subscripts of the cells that the journal in hand is the first to number.
    new_keys: Vec<Key>,
    /// While addends are gathered, no numbered cell has a greater magnitude. It is infinite if one holds a fraction.
    bound: f64,
    /// That of the first candidate, and whether any since has been of the other.
    first_league: Option<League>,
    has_mixed_leagues: bool,
}

impl Ledger {
    pub fn open(variable: Rc<Binding>, merge: Merge, companions: Vec<Rc<Binding>>, workers: usize) -> Self {
        let (positions, bound) = (vec![Vec::new(); workers], bound_of(&variable.scalar.get()));
        Self {
            variable,
            merge,
            companions,
            positions,
            new_keys: Vec::new(),
            bound,
            first_league: None,
            has_mixed_leagues: false,
        }
    }

    pub fn seems_to_hold_fractions(variable: &Binding) -> bool {
        let is_fraction = |value: &Value| to_integer(value.to_number()).is_none();
        match variable.array.get() {
            Some(array) => array.borrow().entries().take(SAMPLE_SIZE).any(|(_, value)| is_fraction(value)),
            None => is_fraction(&variable.scalar.get()),
        }
    }

    /// The most cells that one worker has numbered.
    pub fn cell_count(&self) -> usize {
        self.positions.iter().map(Vec::len).max().unwrap_or(0)
    }

    pub fn outgrows_cache(&self) -> bool {
        self.variable.array.get().is_some_and(|array| array.borrow().outgrows_cache())
    }

    fn is_scalar(&self) -> bool {
        self.variable.shape == Shape::Scalar
    }

    /// Whether posting the journal would give what one core gives. It changes no variable.
    pub fn check(&mut self, worker: usize, journal: &Journal) -> Result<(), Objection> {
        let new_keys = journal.new_keys.open();
        self.new_keys.clear();
        for key in (0..journal.new_keys.len()).map(|index| new_keys.key(index)) {
            let value = self.variable.array.with(|array| array.get(&key).cloned()).unwrap_or_default();
            if value.is_indirect() {
                return Err(Objection::Other);
            }
            self.bound = self.bound.max(bound_of(&value));
            self.new_keys.push(key);
        }
        if let Some(magnitude) = journal.magnitude {
            self.bound += magnitude;
            if self.bound >= EXACT_MAGNITUDE {
                return Err(Objection::Fraction);
            }
        }
        let Merge::Extreme(contest) = self.merge else { return Ok(()) };
        let entries = journal.entries.open();
        for (index, cell) in self.entries_of(journal) {
            let league = League::of(&entries.value_by_call(index));
            self.first_league = self.first_league.or(league);
            self.has_mixed_leagues |= league != self.first_league;
            let is_fair = match self.holder(worker, cell) {
                holder if is_walkover(contest, holder.as_ref()) => true,
                Some(holder) if !holder.is_unset() => League::of(&holder) == league,
                // It plays in both, and a worker that has seen it win will pass over others of that league.
                Some(_) => !self.has_mixed_leagues,
                None => true,
            };
            if !is_fair {
                return Err(Objection::Other);
            }
        }
        Ok(())
    }

    /// Where each entry starts, and its cell.
    fn entries_of<'a>(&self, journal: &'a Journal) -> impl Iterator<Item = (usize, usize)> + use<'a> {
        let starts = (0..journal.entries.len()).step_by(1 + self.companions.len());
        starts.zip(journal.cells.iter().map(|&cell| cell as usize))
    }

    /// `None` for an element that the array does not have.
    fn holder(&self, worker: usize, cell: usize) -> Option<Value> {
        if self.is_scalar() {
            return Some(self.variable.scalar.get());
        }
        let positions = &self.positions[worker];
        self.variable.array.with(|array| match positions.get(cell) {
            Some(&position) => Some(array.value_at(position).clone()),
            None => array.get(&self.new_keys[cell - positions.len()]).cloned(),
        })
    }

    /// Carries out a journal that has been checked.
    pub fn post(&mut self, worker: usize, journal: &Journal, format: &NumberFormat) {
        if self.is_scalar() {
            return self.post_to_scalar(journal, format);
        }
        let array = self.variable.array.share();
        self.post_to_array(&mut array.borrow_mut(), worker, journal, format);
    }

    fn post_to_scalar(&self, journal: &Journal, format: &NumberFormat) {
        let slot = &self.variable.scalar;
        if !journal.addends.is_empty() {
            slot.set_number(journal.addends.iter().fold(slot.to_number(), |sum, amount| sum + amount));
        }
        let entries = journal.entries.open();
        for (start, _) in self.entries_of(journal) {
            let candidate = entries.value_by_call(start);
            if self.wins(&candidate, Some(&slot.get()), format) {
                slot.set(candidate);
                for (index, companion) in (start + 1..).zip(&self.companions) {
                    companion.scalar.set(entries.value_by_call(index));
                }
            }
        }
    }

    fn post_to_array(&mut self, array: &mut Array, worker: usize, journal: &Journal, format: &NumberFormat) {
        // New elements are added in the order in which the records named them, and get their first entries so too.
        let mut first_absent = array.end_position();
        self.positions[worker].extend(self.new_keys.drain(..).map(|key| array.position_for(key)));
        let positions = &self.positions[worker];
        for (&cell, amount) in journal.cells.iter().zip(&journal.addends) {
            add(array.value_at(positions[cell as usize]), *amount);
        }
        let entries = journal.entries.open();
        for (start, cell) in self.entries_of(journal) {
            let (position, candidate) = (positions[cell], entries.value_by_call(start));
            let holder = Some(&*array.value_at(position)).filter(|_| position < first_absent);
            first_absent = first_absent.max(position + 1);
            if self.wins(&candidate, holder, format) {
                *array.value_at(position) = candidate.detached();
                for (index, companion) in (start + 1..).zip(&self.companions) {
                    let value = entries.value_by_call(index);
                    companion.array.with(|others| others.set(array.key_at(position), value));
                }
            }
        }
        self.post_strays(array, &journal.strays);
    }

    fn post_strays(&self, array: &mut Array, strays: &Bundle) {
        let contents = strays.open();
        let key_of = |stray: usize| contents.key(2 * stray);
        array.visit(strays.len() / 2, key_of, |stray, element| match contents.value(2 * stray + 1) {
            Some(amount) if self.merge == Merge::Sum => add(element, amount.to_number()),
            Some(value) => *element = value.detached(),
            None => {}
        });
    }

    fn wins(&self, candidate: &Value, holder: Option<&Value>, format: &NumberFormat) -> bool {
        let Merge::Extreme(contest) = self.merge else { return true };
        is_walkover(contest, holder) || contest.is_won(candidate.order_by_call(holder.unwrap_or(&Value::UNSET), format))
    }
}

#[inline(always)]
fn add(element: &mut Value, amount: f64) {
    element.set_number(element.to_number() + amount);
}

fn bound_of(cell: &Value) -> f64 {
    let number = cell.to_number();
    if to_integer(number).is_some() { number.abs() } else { f64::INFINITY }
}

fn is_walkover(contest: Contest, holder: Option<&Value>) -> bool {
    match (contest.walkover, holder) {
        (Walkover::Never, _) | (Walkover::IfAbsent, Some(_)) => false,
        (_, None) => true,
        (Walkover::IfEmpty, Some(holder)) => holder.clone().into_text(&NumberFormat::default()).is_empty(),
    }
}
