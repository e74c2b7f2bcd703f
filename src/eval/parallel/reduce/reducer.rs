//! Applying to a variable what the workers have noted, in the order of the chunks.
//!
//! No element is deleted meanwhile, so each keeps its position in the array.

use std::rc::Rc;

use super::accumulator::Partial;
use super::kind::{CompareKind, MinMax, ReductionKind, Seed};
use crate::eval::state::Binding;
use crate::resolve::Shape;
use crate::value::{Array, Bundle, Key, NumberFormat, Value, to_integer};

/// A sum of whole numbers whose magnitudes add up to less than this cannot round.
const EXACT_MAGNITUDE: f64 = (1u64 << 52) as f64;
/// So many elements are looked at to guess whether an array sums fractions.
const SAMPLE_SIZE: usize = 64;

/// Why a partial cannot be applied.
pub enum Rejection {
    /// The partial's addends were gathered, but their order matters.
    Fraction,
    Other,
}

pub struct Reducer {
    variable: Rc<Binding>,
    reduction: ReductionKind,
    payloads: Vec<Rc<Binding>>,
    /// For each worker, the position in the array of each cell that it has numbered.
    positions: Vec<Vec<usize>>,
    /// The subscripts of the cells that the partial in hand is the first to number.
    new_keys: Vec<Key>,
    /// While addends are gathered, no numbered cell has a greater magnitude. It is infinite if one holds a fraction.
    bound: f64,
    /// The kind of the first candidate of an extreme, and whether any since has been of the other kind.
    first_kind: Option<CompareKind>,
    has_mixed_kinds: bool,
}

impl Reducer {
    pub fn new(variable: Rc<Binding>, reduction: ReductionKind, payloads: Vec<Rc<Binding>>, workers: usize) -> Self {
        let (positions, bound) = (vec![Vec::new(); workers], bound_of(&variable.scalar.get()));
        Self {
            variable,
            reduction,
            payloads,
            positions,
            new_keys: Vec::new(),
            bound,
            first_kind: None,
            has_mixed_kinds: false,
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

    /// Whether applying the partial would give what one core gives. It changes no variable.
    pub fn check(&mut self, worker: usize, partial: &Partial) -> Result<(), Rejection> {
        let new_keys = partial.new_keys.open();
        self.new_keys.clear();
        for key in (0..partial.new_keys.len()).map(|index| new_keys.key(index)) {
            let value = self.variable.array.with(|array| array.get(&key).cloned()).unwrap_or_default();
            if value.is_indirect() {
                return Err(Rejection::Other);
            }
            self.bound = self.bound.max(bound_of(&value));
            self.new_keys.push(key);
        }
        if let Some(magnitude) = partial.magnitude {
            self.bound += magnitude;
            if self.bound >= EXACT_MAGNITUDE {
                return Err(Rejection::Fraction);
            }
        }
        let ReductionKind::Extreme(min_max) = self.reduction else { return Ok(()) };
        let entries = partial.entries.open();
        for (index, cell) in self.entries_of(partial) {
            let kind = CompareKind::of(&entries.present_value(index));
            self.first_kind = self.first_kind.or(kind);
            self.has_mixed_kinds |= kind != self.first_kind;
            let is_fair = match self.best(worker, cell) {
                best if is_seed(min_max, best.as_ref()) => true,
                Some(best) if !best.is_unset() => CompareKind::of(&best) == kind,
                // An unset best compares with both kinds, and a worker passes over candidates that its own kind has beaten.
                Some(_) => !self.has_mixed_kinds,
                None => true,
            };
            if !is_fair {
                return Err(Rejection::Other);
            }
        }
        Ok(())
    }

    /// Where each entry starts, and its cell.
    fn entries_of<'a>(&self, partial: &'a Partial) -> impl Iterator<Item = (usize, usize)> + use<'a> {
        let starts = (0..partial.entries.len()).step_by(1 + self.payloads.len());
        starts.zip(partial.cells.iter().map(|&cell| cell as usize))
    }

    /// The value of a cell. `None` for an element that the array does not have.
    fn best(&self, worker: usize, cell: usize) -> Option<Value> {
        if self.is_scalar() {
            return Some(self.variable.scalar.get());
        }
        let positions = &self.positions[worker];
        self.variable.array.with(|array| match positions.get(cell) {
            Some(&position) => Some(array.value_at(position).clone()),
            None => array.get(&self.new_keys[cell - positions.len()]).cloned(),
        })
    }

    /// Applies a partial that has been checked.
    pub fn apply(&mut self, worker: usize, partial: &Partial, format: &NumberFormat) {
        if self.is_scalar() {
            return self.apply_to_scalar(partial, format);
        }
        let array = self.variable.array.share();
        self.apply_to_array(&mut array.borrow_mut(), worker, partial, format);
    }

    fn apply_to_scalar(&self, partial: &Partial, format: &NumberFormat) {
        let slot = &self.variable.scalar;
        if !partial.addends.is_empty() {
            slot.set_number(partial.addends.iter().fold(slot.to_number(), |sum, amount| sum + amount));
        }
        let entries = partial.entries.open();
        for (start, _) in self.entries_of(partial) {
            let candidate = entries.present_value(start);
            if self.wins(&candidate, Some(&slot.get()), format) {
                slot.set(candidate);
                for (index, payload) in (start + 1..).zip(&self.payloads) {
                    payload.scalar.set(entries.present_value(index));
                }
            }
        }
    }

    fn apply_to_array(&mut self, array: &mut Array, worker: usize, partial: &Partial, format: &NumberFormat) {
        // New elements are added in the order in which the records named them, and get their first entries so too.
        let mut first_absent = array.end_position();
        self.positions[worker].extend(self.new_keys.drain(..).map(|key| array.position_for(key)));
        let positions = &self.positions[worker];
        for (&cell, amount) in partial.cells.iter().zip(&partial.addends) {
            add(array.value_at(positions[cell as usize]), *amount);
        }
        let entries = partial.entries.open();
        for (start, cell) in self.entries_of(partial) {
            let (position, candidate) = (positions[cell], entries.present_value(start));
            let best = Some(&*array.value_at(position)).filter(|_| position < first_absent);
            first_absent = first_absent.max(position + 1);
            if self.wins(&candidate, best, format) {
                *array.value_at(position) = candidate.detached();
                for (index, payload) in (start + 1..).zip(&self.payloads) {
                    let value = entries.present_value(index);
                    payload.array.with(|others| others.set(array.key_at(position), value));
                }
            }
        }
        self.apply_spills(array, &partial.spills);
    }

    fn apply_spills(&self, array: &mut Array, spills: &Bundle) {
        let contents = spills.open();
        let key_of = |spill: usize| contents.key(2 * spill);
        array.visit(spills.len() / 2, key_of, |spill, element| match contents.value(2 * spill + 1) {
            Some(amount) if self.reduction == ReductionKind::Sum => add(element, amount.to_number()),
            Some(value) => *element = value.detached(),
            None => {}
        });
    }

    fn wins(&self, candidate: &Value, best: Option<&Value>, format: &NumberFormat) -> bool {
        let ReductionKind::Extreme(min_max) = self.reduction else { return true };
        is_seed(min_max, best) || min_max.is_won(candidate.clone().order(best.cloned().unwrap_or_default(), format))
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

fn is_seed(min_max: MinMax, best: Option<&Value>) -> bool {
    match (min_max.seed, best) {
        (Seed::Never, _) | (Seed::IfAbsent, Some(_)) => false,
        (_, None) => true,
        (Seed::IfEmpty, Some(best)) => best.clone().into_text(&NumberFormat::default()).is_empty(),
    }
}
