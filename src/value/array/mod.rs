//! An awk array, in one of two forms behind one interface.
//!
//! While the subscripts are consecutive integers, added in order, the values are a plain vector, which may
//! shrink at either end. Anything else moves them to a hash table. Both forms keep the order of insertion.
//!
//! | Part | Job |
//! | --- | --- |
//! | `chains` | The order of one-true-awk's hash table |
//! | `ordered_map` | The hash table, which keeps the order of insertion |
//! | `cursor` | The `for (k in a)` loops that are under way |
//! | `dense_index` | The table's index for integers that lie close together |
//! | `key` | Subscripts and their hashes |

mod chains;
pub mod cursor;
pub mod dense_index;
pub mod key;
pub mod ordered_map;

use std::collections::VecDeque;
use std::ops::Range;

use super::{Key, NumberFormat, OrderedMap, Value, to_integer};
use chains::Chains;
use cursor::Cursors;
use ordered_map::{KEPT_CAPACITY, PREFETCHED};

#[derive(Default)]
pub struct Array {
    /// At most one of `sequence` and `table` holds anything.
    sequence: VecDeque<Value>,
    first_subscript: i64,
    table: OrderedMap<Value>,
    cursors: Cursors,
    /// Only under `--sorted=onetrue`, from the first loop or deletion on.
    chains: Option<Box<Chains>>,
    /// The position of the first place of either form. While a cursor is open, it rises when the array is emptied or
    /// the vector loses its first element.
    first_position: usize,
    /// Only a loop over what was nothing yet has made it. While it is empty, that can still be used as a scalar.
    pub is_tentative: bool,
}

/// Stands for a `for (k in a)` loop that is under way. Only the latest may be continued or ended.
pub struct Cursor(());

impl Array {
    pub fn yields_to_scalar(&self) -> bool {
        self.is_tentative && self.len() == 0
    }

    /// Marks a subarray. A program may have millions, most of them with a few elements.
    pub fn save_memory(&mut self) {
        self.table.saves_memory = true;
    }

    pub fn len(&self) -> usize {
        self.sequence.len() + self.table.len()
    }

    #[inline]
    fn index_of(&self, subscript: i64) -> usize {
        usize::try_from(subscript.wrapping_sub(self.first_subscript) as u64).unwrap_or(usize::MAX)
    }

    /// The element, if it exists and is found without hashing.
    #[inline(always)]
    pub fn by_index(&mut self, subscript: f64) -> Option<&mut Value> {
        let integer = to_integer(subscript)?;
        let index = self.index_of(integer);
        if index < self.sequence.len() { Some(&mut self.sequence[index]) } else { self.table.in_dense_index(integer) }
    }

    /// As `element`, with a fast path that makes no key for a number that is in the vector.
    #[inline(always)]
    pub fn element_for(&mut self, subscript: Value, format: &NumberFormat) -> &mut Value {
        let Some(integer) = subscript.as_number().and_then(to_integer) else {
            return self.element_by_key(subscript, format);
        };
        let index = self.index_of(integer);
        if index < self.sequence.len() { &mut self.sequence[index] } else { self.element_by_integer(integer, format) }
    }

    #[inline(never)]
    fn element_by_integer(&mut self, integer: i64, format: &NumberFormat) -> &mut Value {
        match self.table.position_in_dense_index(integer) {
            Some(position) => self.table.value_at(position),
            None if self.table.is_empty() => self.any_element((integer as f64).into(), format),
            None => self.element_by_key((integer as f64).into(), format),
        }
    }

    /// The element, by a path that makes no call, and so saves no registers, if the subscript is short and the element
    /// exists.
    #[inline(never)]
    fn element_by_key(&mut self, subscript: Value, format: &NumberFormat) -> &mut Value {
        match Key::without_calls(&subscript).and_then(|key| self.table.position_of_short(&key)) {
            Some(position) => self.table.value_at(position),
            None => self.any_element(subscript, format),
        }
    }

    #[inline(never)]
    fn any_element(&mut self, subscript: Value, format: &NumberFormat) -> &mut Value {
        self.element(Key::new(subscript, format))
    }

    /// The element, if it exists. This writes nothing, not even a reference count, which `FrozenArray` relies on.
    #[inline]
    pub fn get(&self, key: &Key) -> Option<&Value> {
        if self.sequence.is_empty() { self.table.get(key) } else { self.sequence.get(self.index_of(key.as_integer()?)) }
    }

    /// The element, which is created if need be. What is stored in it should be [`Value::detached`].
    #[inline(always)]
    pub fn element(&mut self, key: Key) -> &mut Value {
        if self.table.is_empty() {
            if let Some(index) = key.as_integer().and_then(|subscript| self.place_in_sequence(subscript)) {
                return &mut self.sequence[index];
            }
            self.move_to_table();
        }
        self.table.entry(key, Value::default)
    }

    pub fn set(&mut self, key: impl Into<Key>, value: impl Into<Value>) {
        self.store(key.into(), value.into());
    }

    #[inline(never)]
    fn store(&mut self, key: Key, value: Value) {
        *self.element(key) = value.detached();
    }

    #[inline(always)]
    fn place_in_sequence(&mut self, subscript: i64) -> Option<usize> {
        if self.sequence.is_empty() {
            self.first_subscript = subscript;
        }
        let index = self.index_of(subscript);
        if index == self.sequence.len() {
            self.sequence.push_back(Value::UNSET);
        }
        (index < self.sequence.len()).then_some(index)
    }

    #[inline(never)]
    fn move_to_table(&mut self) {
        for (subscript, value) in (self.first_subscript..).zip(std::mem::take(&mut self.sequence)) {
            self.table.entry(Key::from_integer(subscript), || value);
        }
    }

    pub fn remove(&mut self, key: &Key) {
        if !self.sequence.is_empty() {
            let Some(index) = key.as_integer().map(|subscript| self.index_of(subscript)) else { return };
            if index >= self.sequence.len() {
                return;
            }
            // The vector gives the place of its last element to the next one that is added.
            if index == self.sequence.len() - 1 && index >= self.pinned_places() {
                self.sequence.truncate(index);
                return self.release_capacity();
            }
            if index == 0 {
                self.sequence.pop_front();
                self.cursors.note_deletion(self.first_position, key.clone());
                self.first_subscript += 1;
                self.first_position += usize::from(self.cursors.innermost().is_some());
                return self.release_capacity();
            }
            self.move_to_table();
        }
        let Some((place, key, _)) = self.table.take(key) else { return };
        self.cursors.note_deletion(self.first_position + place, key);
        if self.table.is_empty() {
            self.drop_elements();
        } else {
            self.table.compact_beyond(self.pinned_places());
        }
    }

    fn release_capacity(&mut self) {
        if self.sequence.capacity() > 4 * self.sequence.len() + KEPT_CAPACITY {
            self.sequence.shrink_to(2 * self.sequence.len());
        }
    }

    /// How many places at the start belong to a cursor, and so must neither move nor be used again.
    fn pinned_places(&self) -> usize {
        self.cursors.awaited().end.saturating_sub(self.first_position)
    }

    #[inline]
    pub fn clear(&mut self) {
        if let Some(chains) = &mut self.chains {
            chains.clear();
        }
        self.drop_elements();
    }

    #[inline]
    fn drop_elements(&mut self) {
        if self.cursors.innermost().is_some() {
            self.retire_positions();
        }
        self.sequence.clear();
        self.sequence.shrink_to(KEPT_CAPACITY);
        self.table.clear();
    }

    /// Makes it like a new array, but for a little capacity. No cursor may be open.
    pub fn renew(&mut self) {
        debug_assert!(self.cursors.innermost().is_none());
        self.clear();
        self.chains = None;
        self.is_tentative = false;
    }

    /// Tells the cursors that every element is about to go, and moves on to positions beyond theirs.
    #[cold]
    fn retire_positions(&mut self) {
        let mut awaited = self.cursors.awaited();
        while let Some((position, key)) = self.first_within(awaited.clone()) {
            self.cursors.note_deletion(position, key);
            awaited.start = position + 1;
        }
        self.first_position = self.first_position.max(awaited.end);
    }

    /// Empties the array. The values that `fill` puts in the vector become the elements 1, 2, and so on.
    #[inline]
    pub fn refill(&mut self, fill: impl FnOnce(&mut Vec<Value>)) {
        // An array that is filled again and again needs only its values dropped.
        let is_followed = self.cursors.innermost().is_some() || self.chains.is_some();
        if is_followed || !self.table.is_empty() || self.sequence.capacity() > KEPT_CAPACITY {
            self.clear();
        }
        self.first_subscript = 1;
        let mut values = Vec::from(std::mem::take(&mut self.sequence));
        values.clear();
        fill(&mut values);
        self.sequence = values.into();
    }

    /// Hands `action` the element of each of `count` keys in turn, creating it if need be. In a large array that is
    /// much faster than to take them one by one.
    #[inline(always)]
    pub fn visit(&mut self, count: usize, key_of: impl Fn(usize) -> Key, mut action: impl FnMut(usize, &mut Value)) {
        let mut keys = Vec::new();
        for start in (0..count).step_by(PREFETCHED) {
            keys.extend((start..count.min(start + PREFETCHED)).map(&key_of));
            self.table.prefetch(&keys);
            for (index, key) in (start..).zip(keys.drain(..)) {
                action(index, self.element(key));
            }
        }
    }

    /// Whether the array is large enough for the prefetching of [`Self::visit`] to gain.
    pub fn outgrows_cache(&self) -> bool {
        self.table.outgrows_cache()
    }

    /// Where the next new element will be. While no cursor is open, an element keeps its position until any is deleted.
    pub fn end_position(&self) -> usize {
        self.sequence.len() + self.table.end_position()
    }

    /// The position of an element, which is created if need be.
    #[inline(never)]
    pub fn position_for(&mut self, key: Key) -> usize {
        self.element(key.clone());
        self.table.position_of(&key).unwrap_or_else(|| self.index_of(key.as_integer().unwrap_or_default()))
    }

    #[inline(always)]
    pub fn value_at(&mut self, position: usize) -> &mut Value {
        if position < self.sequence.len() { &mut self.sequence[position] } else { self.table.value_at(position) }
    }

    pub fn key_at(&self, position: usize) -> Key {
        let in_table = self.table.first_from(position).map(|(_, key)| key.clone());
        in_table.unwrap_or_else(|| Key::from_integer(self.first_subscript + position as i64))
    }

    pub fn entries(&self) -> impl Iterator<Item = (Key, &Value)> {
        let in_sequence = (self.first_subscript..).map(Key::from_integer).zip(&self.sequence);
        in_sequence.chain(self.table.iter().map(|(key, value)| (key.clone(), value)))
    }

    /// About how many bytes a copy would take, in which no two elements share a string. It visits them all.
    pub fn weight(&self) -> u64 {
        const OF_AN_ELEMENT: u64 = 64;
        let weights = self.entries().map(|(key, value)| OF_AN_ELEMENT + key.as_value().text_size() + value.text_size());
        weights.fold(0, u64::saturating_add)
    }

    fn positions(&self) -> Range<usize> {
        self.first_position..self.first_position + self.end_position()
    }

    /// The position and the subscript of the first element among `positions`.
    #[inline]
    fn first_within(&self, positions: Range<usize>) -> Option<(usize, Key)> {
        let from = positions.start.saturating_sub(self.first_position);
        let (place, key) = if from < self.sequence.len() {
            (from, Key::from_integer(self.first_subscript + from as i64))
        } else {
            self.table.first_from(from).map(|(place, key)| (place, key.clone()))?
        };
        let position = self.first_position + place;
        (position < positions.end).then_some((position, key))
    }

    /// Opens a cursor over the subscripts that exist now. It must be given back to `close_cursor`.
    pub fn open_cursor(&mut self) -> Cursor {
        self.cursors.begin(self.positions());
        Cursor(())
    }

    /// The cursor's next subscript that exists now, even if it was deleted and put back in between.
    pub fn advance_cursor(&self, _: &mut Cursor) -> Option<Key> {
        let cursor = self.cursors.innermost()?;
        let mut found = self.first_within(cursor.next.get()..cursor.end);
        // An element that has been put back lies beyond the cursor's end.
        if !cursor.deleted.is_empty() && self.positions().end > cursor.end {
            let passed = cursor.next.get()..found.as_ref().map_or(cursor.end, |(position, _)| *position);
            if let Some((&position, key)) = cursor.deleted.range(passed).find(|(_, key)| self.get(key).is_some()) {
                found = Some((position, key.clone()));
            }
        }
        let (position, key) = found?;
        cursor.next.set(position + 1);
        Some(key)
    }

    pub fn close_cursor(&mut self, _: Cursor) {
        self.cursors.end();
        if self.cursors.innermost().is_none() {
            self.first_position = 0;
            if self.table.saves_memory {
                self.cursors.release();
            }
        }
        self.table.compact_beyond(self.pinned_places());
    }
}

/// The order of one-true-awk.
impl Array {
    /// The chains, with every element in them. As they are told of each deletion, what they lack fills the last places.
    #[inline(never)]
    fn updated_chains(&mut self) -> &mut Chains {
        let mut chains = self.chains.take().unwrap_or_default();
        let end = self.end_position();
        for position in end - (self.len() - chains.len())..end {
            chains.insert(self.key_at(position));
        }
        self.chains.insert(chains)
    }

    /// Must come before every [`Array::remove`] from an array that may be walked by its chains.
    #[cold]
    pub fn unchain(&mut self, key: &Key) {
        if self.get(key).is_some() {
            self.updated_chains().remove(key);
        }
    }

    /// Opens a cursor that walks the chains. It must be given back to `close_chain_cursor`.
    pub fn open_chain_cursor(&mut self) -> Cursor {
        self.updated_chains().begin_walk();
        Cursor(())
    }

    pub fn advance_chain_cursor(&mut self, _: &mut Cursor) -> Option<Key> {
        self.updated_chains().advance()
    }

    pub fn close_chain_cursor(&mut self, _: Cursor) {
        self.updated_chains().end_walk();
    }
}

#[cfg(test)]
mod tests;
