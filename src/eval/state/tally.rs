//! What a worker notes of a variable that it may not read, for the [`Ledger`](super::Ledger) to carry out.
//!
//! A *cell* is the scalar, or one element. A worker numbers the cells as it meets them, so that each subscript
//! crosses to the main thread once.

use std::cell::Cell;
use std::mem::take;

use super::Contest;
use crate::value::{Key, NumberFormat, Order, Portable, PortableKey, Table, Value, to_integer};

/// More notes than this for one block would be no saving, and have no bound.
const MOST_NOTES: usize = 1 << 20;

/// A value for a cell, and those that its companions get with it.
pub struct Entry<V> {
    pub cell: u32,
    pub value: V,
    pub companions: Vec<V>,
}

/// The notes of one block.
pub struct Journal {
    /// The subscripts of the cells that this worker has not named before.
    pub new_keys: Vec<PortableKey>,
    pub addends: Vec<(u32, f64)>,
    /// If the addends of each cell have been gathered into one: the sum of all their magnitudes.
    pub magnitude: Option<f64>,
    pub entries: Vec<Entry<Portable>>,
}

#[derive(Default)]
struct Place {
    cell: u32,
    /// Where its last note is, if the note there is about this cell.
    latest: Cell<u32>,
}

#[derive(Default)]
struct Places {
    of_scalar: Place,
    of_elements: Table<Place>,
    new_keys: Vec<PortableKey>,
}

impl Places {
    #[inline(always)]
    fn with<T>(&mut self, key: Option<Key>, action: impl FnOnce(&Place) -> T) -> T {
        let Some(key) = key else { return action(&self.of_scalar) };
        action(match self.of_elements.get(&key) {
            Some(place) => place,
            None => self.add(key),
        })
    }

    #[inline(never)]
    fn add(&mut self, key: Key) -> &Place {
        self.new_keys.push(PortableKey::of(&key));
        let cell = self.of_elements.len() as u32;
        self.of_elements.entry(key, || Place { cell, latest: Cell::new(0) })
    }
}

/// Each method that returns `None` has met what only one core can do.
#[derive(Default)]
pub struct Tally {
    places: Places,
    /// Rounding depends on the order, so each addend is noted. Whole numbers can be gathered.
    keeps_order: bool,
    has_met_fraction: bool,
    addends: Vec<(u32, f64)>,
    magnitude: f64,
    entries: Vec<Entry<Value>>,
}

impl Tally {
    pub fn new(keeps_order: bool) -> Self {
        Self { keeps_order, ..Self::default() }
    }

    /// For a new shift, whose ledger knows no cell.
    pub fn reset(&mut self) {
        *self = Self::new(self.keeps_order);
    }

    /// Whether it has refused an addend that it would take if it kept their order.
    pub fn has_met_fraction(&self) -> bool {
        self.has_met_fraction
    }

    #[inline(always)]
    pub fn add(&mut self, key: Option<Key>, amount: f64) -> Option<()> {
        let Self { places, addends, keeps_order, .. } = self;
        if !*keeps_order && to_integer(amount).is_none() {
            self.has_met_fraction = true;
            return None;
        }
        self.magnitude += amount.abs();
        places.with(
            key,
            #[inline(always)]
            |place| {
                if !*keeps_order
                    && let Some((cell, sum)) = addends.get_mut(place.latest.get() as usize)
                    && *cell == place.cell
                {
                    *sum += amount;
                    return Some(());
                }
                place.latest.set(addends.len() as u32);
                addends.push((place.cell, amount));
                // The sign of a NaN depends on how it was added.
                (addends.len() < MOST_NOTES && !amount.is_nan()).then_some(())
            },
        )
    }

    /// Only makes the element exist.
    pub fn touch(&mut self, key: Option<Key>) {
        self.places.with(key, |_| ());
    }

    /// Whether `candidate` beats all that this block has had for the cell. No other can beat the true holder.
    #[inline]
    pub fn leads(&mut self, key: Option<Key>, candidate: &Value, contest: Contest) -> Option<bool> {
        let entries = &self.entries;
        let latest = |place: &Place| entries.get(place.latest.get() as usize).filter(|entry| entry.cell == place.cell);
        let Some(Entry { value: leader, .. }) = self.places.with(key, latest) else { return Some(true) };
        let order = match (candidate.to_numeric(), leader.to_numeric()) {
            (Some(candidate), Some(leader)) => Order::of(candidate, leader),
            (None, None) => candidate.clone().order(leader.clone(), &NumberFormat::default()),
            _ => Order::UNORDERED,
        };
        (order != Order::UNORDERED).then(|| contest.is_won(order))
    }

    /// Notes a value. It replaces the cell's last, unless that may decide where a companion stands in its array.
    pub fn enter(&mut self, key: Option<Key>, value: Value, companions: Vec<Value>) -> Option<()> {
        let replaces = key.is_none() || companions.is_empty();
        let entries = &mut self.entries;
        self.places.with(key, |place| {
            let entry = Entry { cell: place.cell, value, companions };
            match entries.get_mut(place.latest.get() as usize) {
                Some(last) if last.cell == place.cell && replaces => *last = entry,
                _ => {
                    place.latest.set(entries.len() as u32);
                    entries.push(entry);
                }
            }
        });
        (entries.len() < MOST_NOTES).then_some(())
    }

    /// Ends a block.
    pub fn take_journal(&mut self) -> Option<Journal> {
        let mut entries = Vec::with_capacity(self.entries.len());
        for Entry { cell, value, companions } in self.entries.drain(..) {
            let companions = companions.iter().map(Portable::of).collect::<Option<_>>()?;
            entries.push(Entry { cell, value: Portable::of(&value)?, companions });
        }
        let room = Vec::with_capacity(self.addends.len() + self.addends.len() / 8);
        Some(Journal {
            new_keys: take(&mut self.places.new_keys),
            addends: std::mem::replace(&mut self.addends, room),
            magnitude: Some(take(&mut self.magnitude)).filter(|_| !self.keeps_order),
            entries,
        })
    }
}
