//! What a worker notes of the changes to a variable that it may not read, for the main thread to apply.
//!
//! A worker numbers the first cells that it meets, so that each of their subscripts crosses to the main thread once.
//! A note on any other cell is a *spill*, and has its subscript with it: one large table that the main thread looks
//! into costs less than one for each worker as well.

use std::mem::{replace, take};
use std::rc::Rc;

use super::kind::MinMax;
use crate::value::{Bundle, Key, NumberFormat, Order, OrderedMap, Slot, Value, to_integer};

/// More notes than this for one chunk would be no saving, and have no bound.
const MOST_NOTES: usize = 1 << 20;
const LARGEST_BUNDLE: usize = 16 << 20;
/// The longest string that [may be shared](ReduceOptions::may_share) which a numbered element gets. A spill gets none.
const LONGEST_SHARED: u64 = 256;

/// How a variable is to be reduced.
#[derive(Clone, Copy)]
pub struct ReduceOptions {
    /// Rounding depends on the order, so each addend is noted. Whole numbers can be gathered.
    pub keeps_order: bool,
    /// How many cells are numbered. Without it all are, and there are no spills.
    pub most_cells: Option<usize>,
    /// One more than the variable has payloads.
    pub entry_length: usize,
    /// On one core many elements may hold one string, of which each would here get a copy.
    pub may_share: bool,
}

/// The notes of one chunk on one variable.
pub struct Partial {
    /// The subscripts of the cells that this worker has not numbered before. They came before any spill.
    pub new_keys: Bundle,
    pub addends: Vec<f64>,
    /// For an array the cell of each addend, and for any variable that of each entry.
    pub cells: Vec<u32>,
    /// If the addends of each cell have been gathered into one: the sum of all their magnitudes.
    pub magnitude: Option<f64>,
    /// Each value for a cell, and after it those that its payloads get with it.
    pub entries: Bundle,
    /// Each subscript, and after it the addend or the value, or a gap if the element was only named.
    pub spills: Bundle,
}

impl Partial {
    /// The bytes of memory that it holds.
    pub fn capacity(&self) -> usize {
        let bundles = self.new_keys.capacity() + self.entries.capacity() + self.spills.capacity();
        bundles + self.addends.capacity() * size_of::<f64>() + self.cells.capacity() * size_of::<u32>()
    }
}

/// What a worker knows of a cell that it has numbered.
struct CellState {
    cell: u32,
    /// The index of its last addend or entry, if that is in this chunk.
    latest: u32,
    /// The best candidate that it has had in any chunk.
    best: Option<Value>,
}

impl CellState {
    fn new(cell: u32) -> Self {
        Self { cell, latest: 0, best: None }
    }

    /// `cells` are those of the chunk's addends or entries.
    #[inline(always)]
    fn latest_among(&self, cells: &[u32]) -> Option<usize> {
        Some(self.latest as usize).filter(|&latest| cells.get(latest) == Some(&self.cell))
    }
}

struct Cells {
    of_scalar: CellState,
    of_elements: OrderedMap<CellState>,
    most: usize,
    new_keys: Vec<Key>,
}

impl Cells {
    /// `None` for a spill.
    #[inline(always)]
    fn of_element(&mut self, key: &Key) -> Option<&mut CellState> {
        let position = match self.of_elements.position_of(key) {
            Some(position) => position,
            None if self.of_elements.len() >= self.most => return None,
            None => self.add(key),
        };
        Some(self.of_elements.value_at(position))
    }

    #[inline(always)]
    fn of(&mut self, key: Option<&Key>) -> Option<&mut CellState> {
        match key {
            Some(key) => self.of_element(key),
            None => Some(&mut self.of_scalar),
        }
    }

    #[inline(never)]
    fn add(&mut self, key: &Key) -> usize {
        let cell = self.of_elements.len();
        self.new_keys.push(key.clone());
        self.of_elements.entry(key.clone(), || CellState::new(cell as u32));
        cell
    }
}

/// A method that returns `None` has met what only one core can do.
pub struct Accumulator {
    options: ReduceOptions,
    known: Cells,
    has_met_fraction: bool,
    counter: Rc<Slot>,
    addends: Vec<f64>,
    cells: Vec<u32>,
    magnitude: f64,
    entries: Vec<Value>,
    spills: Bundle,
}

impl Accumulator {
    pub fn new(options: ReduceOptions) -> Self {
        let known = Cells {
            of_scalar: CellState::new(0),
            of_elements: OrderedMap::default(),
            most: options.most_cells.unwrap_or(usize::MAX),
            new_keys: Vec::new(),
        };
        let (counter, addends, cells, entries, spills) = Default::default();
        Self { options, known, has_met_fraction: false, counter, addends, cells, magnitude: 0.0, entries, spills }
    }

    /// For a new job, whose reducer knows no cell. It numbers no more than `worthwhile` if it need not.
    pub fn reset(&mut self, worthwhile: usize) {
        // A chunk that was dropped may have left a count.
        self.counter.set(Value::UNSET);
        *self = Self { counter: self.counter.clone(), ..Self::new(self.options) };
        self.known.most = self.options.most_cells.map_or(usize::MAX, |most| most.min(worthwhile));
    }

    /// Whether it has refused an addend that it would take if it kept their order.
    pub fn has_met_fraction(&self) -> bool {
        self.has_met_fraction
    }

    /// Where a plain statement may add up whole numbers for the scalar, if none is negative: then their sum shows
    /// whether any step can have been rounded.
    pub fn counter(&self) -> Option<Rc<Slot>> {
        (!self.options.keeps_order).then(|| self.counter.clone())
    }

    #[inline(always)]
    fn admit(&mut self, amount: f64) -> Option<()> {
        if self.options.keeps_order {
            // The sign of a NaN depends on how it was added.
            return (!amount.is_nan()).then_some(());
        }
        if to_integer(amount).is_none() {
            self.has_met_fraction = true;
            return None;
        }
        self.magnitude += amount.abs();
        Some(())
    }

    #[inline(always)]
    fn note_addend(&mut self, amount: f64) -> Option<()> {
        self.addends.push(amount);
        (self.addends.len() < MOST_NOTES).then_some(())
    }

    #[inline(always)]
    pub fn add_to_scalar(&mut self, amount: f64) -> Option<()> {
        self.admit(amount)?;
        match self.addends.first_mut() {
            Some(sum) if !self.options.keeps_order => *sum += amount,
            _ => self.note_addend(amount)?,
        }
        Some(())
    }

    #[inline(always)]
    pub fn add_to_element(&mut self, key: &Key, amount: f64) -> Option<()> {
        self.admit(amount)?;
        let Some(state) = self.known.of_element(key) else { return self.spill(key, Some(&amount.into())) };
        if !self.options.keeps_order {
            if let Some(latest) = state.latest_among(&self.cells) {
                self.addends[latest] += amount;
                return Some(());
            }
            state.latest = self.cells.len() as u32;
        }
        self.cells.push(state.cell);
        self.note_addend(amount)
    }

    #[inline(always)]
    fn spill(&mut self, key: &Key, value: Option<&Value>) -> Option<()> {
        self.spills.push_key(key)?;
        match value {
            Some(value) => self.spills.push(value)?,
            None => self.spills.push_gap(),
        }
        (self.spills.size() < LARGEST_BUNDLE).then_some(())
    }

    /// Only makes the element exist.
    pub fn touch(&mut self, key: &Key) -> Option<()> {
        if self.known.of_element(key).is_none() { self.spill(key, None) } else { Some(()) }
    }

    /// Whether `candidate` beats all that this worker has had for the cell. If not, it cannot beat the true best
    /// either, since by then that has been compared with those.
    #[inline(always)]
    pub fn leads(&mut self, key: Option<&Key>, candidate: &Value, min_max: MinMax) -> Option<bool> {
        let (best, number) = (&mut self.known.of(key)?.best, candidate.to_numeric());
        let order = match (number, best.as_ref().map(|best| (best, best.as_number()))) {
            (Some(candidate), Some((_, Some(best)))) => Order::of(candidate, best),
            (None, Some((best, None))) => candidate.clone().order(best.clone(), &NumberFormat::default()),
            (_, Some(_)) => return None,
            (_, None) => min_max.wanted,
        };
        if min_max.is_won(order) {
            *best = Some(number.map_or_else(|| candidate.clone().detached(), Value::from));
            return Some(true);
        }
        (order != Order::UNORDERED).then_some(false)
    }

    /// Whether [`Self::leads`] would say no for the scalar. It calls nothing.
    #[inline(always)]
    pub fn outdoes(&self, candidate: f64, min_max: MinMax) -> bool {
        let best = self.known.of_scalar.best.as_ref().and_then(Value::as_number);
        let order = best.map_or(Order::UNORDERED, |best| Order::of(candidate, best));
        order != Order::UNORDERED && !min_max.is_won(order)
    }

    /// Notes a value, and takes those for the payloads. It replaces the cell's last, unless that may decide where a
    /// payload stands in its array.
    pub fn enter(&mut self, key: Option<&Key>, value: Value, payloads: &mut Vec<Value>) -> Option<()> {
        let replaces = key.is_none() || payloads.is_empty();
        let may_share = self.options.may_share && key.is_some();
        let shared_size = if may_share { payloads.iter().chain([&value]).map(Value::text_size).sum() } else { 0 };
        let Some(state) = self.known.of(key) else {
            return if shared_size == 0 { self.spill(key?, Some(&value)) } else { None };
        };
        if shared_size > LONGEST_SHARED {
            return None;
        }
        match state.latest_among(&self.cells).filter(|_| replaces) {
            Some(latest) => {
                let entry = &mut self.entries[latest * self.options.entry_length..];
                entry[0] = value;
                entry[1..].iter_mut().zip(payloads.drain(..)).for_each(|(old, new)| *old = new);
            }
            None => {
                state.latest = self.cells.len() as u32;
                self.cells.push(state.cell);
                self.entries.push(value);
                self.entries.append(payloads);
            }
        }
        (self.entries.len() < MOST_NOTES).then_some(())
    }

    /// Ends a chunk.
    pub fn take_partial(&mut self) -> Option<Partial> {
        if let Some(count) = self.counter.replace(Value::UNSET).as_number() {
            self.add_to_scalar(count)?;
        }
        let entries = Bundle::of(self.entries.iter(), LARGEST_BUNDLE)?;
        self.entries.clear();
        let new_keys = Bundle::of_keys(&take(&mut self.known.new_keys), LARGEST_BUNDLE)?;
        let spills = self.spills.successor();
        let has_added = !self.addends.is_empty() || self.magnitude > 0.0;
        let is_gathered = has_added && !self.options.keeps_order;
        Some(Partial {
            new_keys,
            addends: renew(&mut self.addends),
            cells: renew(&mut self.cells),
            magnitude: Some(take(&mut self.magnitude)).filter(|_| is_gathered),
            entries,
            spills: replace(&mut self.spills, spills),
        })
    }
}

/// Takes the notes, and leaves room for a few more than there were.
fn renew<T>(notes: &mut Vec<T>) -> Vec<T> {
    replace(notes, Vec::with_capacity(notes.len() + notes.len() / 8))
}
