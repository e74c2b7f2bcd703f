//! The main thread's side of a [`Tally`](super::Tally): it does to a variable what the workers have noted, in the
//! order of the blocks.
//!
//! No rule reads the variable meanwhile, so its cells are kept here by number and stored at the end.

use std::rc::Rc;

use super::{Binding, Contest, Journal, League, Merge, Walkover};
use crate::resolve::Shape;
use crate::value::{Key, NumberFormat, Table, Value, to_integer};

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
    numbers: Table<u32>,
    keys: Vec<Key>,
    /// `None` for an element that the array does not have.
    values: Vec<Option<Value>>,
    /// How many cells there were at the last posting. Later ones are of a journal that may be refused.
    posted: usize,
    /// For each worker, our number for each of its cells.
    translations: Vec<Vec<u32>>,
    /// While addends are gathered, no cell has a greater magnitude. It is infinite if one holds a fraction.
    bound: f64,
}

impl Ledger {
    pub fn open(variable: Rc<Binding>, merge: Merge, companions: Vec<Rc<Binding>>, workers: usize) -> Self {
        let values = if variable.shape == Shape::Scalar { vec![Some(variable.scalar.get())] } else { Vec::new() };
        let (posted, translations) = (values.len(), vec![vec![0; values.len()]; workers]);
        let (numbers, keys, bound) = (Table::default(), Vec::new(), values.first().map_or(0.0, bound_of));
        Self { variable, merge, companions, numbers, keys, values, posted, translations, bound }
    }

    pub fn seems_to_hold_fractions(variable: &Binding) -> bool {
        let is_fraction = |value: &Value| to_integer(value.to_number()).is_none();
        match variable.array.get() {
            Some(array) => array.borrow().entries().take(SAMPLE_SIZE).any(|(_, value)| is_fraction(value)),
            None => is_fraction(&variable.scalar.get()),
        }
    }

    pub fn key_count(&self) -> usize {
        self.keys.len()
    }

    /// Whether posting the journal would give what one core gives. It changes no variable.
    pub fn check(&mut self, worker: usize, journal: &Journal) -> Result<(), Objection> {
        for key in &journal.new_keys {
            let number = self.number_of(key.to_key()).ok_or(Objection::Other)?;
            self.translations[worker].push(number);
        }
        if let Some(magnitude) = journal.magnitude.filter(|_| !journal.addends.is_empty()) {
            self.bound += magnitude;
            if self.bound >= EXACT_MAGNITUDE {
                return Err(Objection::Fraction);
            }
        }
        let Merge::Extreme(contest) = self.merge else { return Ok(()) };
        let value_of = |cell: u32| &self.values[self.translations[worker][cell as usize] as usize];
        let is_fair = |holder: &Option<Value>, candidate: Value| match holder {
            Some(holder) if !holder.is_unset() && !is_walkover(contest, Some(holder)) => {
                League::of(holder) == League::of(&candidate)
            }
            _ => true,
        };
        let are_fair = journal.entries.iter().all(|entry| is_fair(value_of(entry.cell), entry.value.to_value()));
        if are_fair { Ok(()) } else { Err(Objection::Other) }
    }

    /// `None` for an element that is not a scalar.
    fn number_of(&mut self, key: Key) -> Option<u32> {
        let next = self.keys.len() as u32;
        let number = *self.numbers.entry(key.clone(), || next);
        if number == next {
            let value = self.variable.array.with(|array| array.get(&key).cloned());
            if value.as_ref().is_some_and(Value::is_indirect) {
                return None;
            }
            self.bound = self.bound.max(bound_of(&value));
            self.values.push(value);
            self.keys.push(key);
        }
        Some(number)
    }

    /// Carries out a journal that has been checked.
    pub fn post(&mut self, worker: usize, journal: &Journal, format: &NumberFormat) {
        let translation = &self.translations[worker];
        for &(cell, amount) in &journal.addends {
            let value = self.values[translation[cell as usize] as usize].get_or_insert_default();
            value.set_number(value.to_number() + amount);
        }
        for entry in &journal.entries {
            let (number, candidate) = (translation[entry.cell as usize] as usize, entry.value.to_value());
            let holder = &mut self.values[number];
            if let Merge::Extreme(contest) = self.merge
                && !is_walkover(contest, holder.as_ref())
                && !contest.is_won(candidate.clone().order(holder.clone().unwrap_or_default(), format))
            {
                continue;
            }
            *holder = Some(candidate);
            for (companion, value) in self.companions.iter().zip(&entry.companions) {
                match self.keys.get(number) {
                    Some(key) if companion.shape == Shape::Array => {
                        companion.array.with(|array| array.set(key.clone(), value.to_value()));
                    }
                    _ => companion.scalar.set(value.to_value()),
                }
            }
        }
        self.posted = self.values.len();
    }

    /// Stores the cells. New elements are added in the order in which the records named them.
    pub fn close(mut self) {
        self.values.truncate(self.posted);
        if self.variable.shape == Shape::Scalar {
            return self.variable.scalar.set(self.values.pop().flatten().unwrap_or_default());
        }
        self.variable.array.with(|array| {
            for (key, value) in self.keys.into_iter().zip(self.values) {
                *array.element(key) = value.unwrap_or_default();
            }
        });
    }
}

fn bound_of(cell: &Option<Value>) -> f64 {
    let number = cell.as_ref().map_or(0.0, Value::to_number);
    if to_integer(number).is_some() { number.abs() } else { f64::INFINITY }
}

fn is_walkover(contest: Contest, holder: Option<&Value>) -> bool {
    match (contest.walkover, holder) {
        (Walkover::Never, _) | (Walkover::IfAbsent, Some(_)) => false,
        (_, None) => true,
        (Walkover::IfEmpty, Some(holder)) => holder.clone().into_text(&NumberFormat::default()).is_empty(),
    }
}
