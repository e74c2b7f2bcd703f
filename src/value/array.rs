//! An awk array, in one of two forms behind one interface.
//!
//! While the subscripts are consecutive integers, added in order, the values are a plain vector.
//! Anything else moves them to a hash table. Both forms keep the order of insertion.

use super::{Key, NumberFormat, Table, Value, to_integer};

#[derive(Default)]
pub struct Array {
    /// At most one of `sequence` and `table` holds anything.
    sequence: Vec<Value>,
    first_subscript: i64,
    table: Table<Value>,
    /// How many positions emptying the array has retired, so that tours under way find nothing more.
    retired: usize,
    /// While there are tours, no element changes its position.
    tours: usize,
}

/// The progress of a `for (k in a)` loop: the positions that it has yet to visit.
///
/// It copies nothing, so a loop that breaks at its first element takes constant time.
pub struct Tour(std::ops::Range<usize>);

impl Array {
    pub fn len(&self) -> usize {
        self.sequence.len() + self.table.len()
    }

    #[inline(always)]
    fn index_of(&self, subscript: i64) -> usize {
        usize::try_from(subscript.wrapping_sub(self.first_subscript) as u64).unwrap_or(usize::MAX)
    }

    /// The element, if it exists and the array is a vector.
    #[inline(always)]
    pub fn in_sequence(&mut self, subscript: f64) -> Option<&mut Value> {
        if self.sequence.is_empty() {
            return None;
        }
        let index = self.index_of(to_integer(subscript)?);
        self.sequence.get_mut(index)
    }

    /// As `element`, with a fast path that makes no key for a number that is in the vector.
    #[inline(always)]
    pub fn element_for(&mut self, subscript: Value, format: &NumberFormat) -> &mut Value {
        match subscript.as_number().and_then(to_integer).map(|integer| self.index_of(integer)) {
            Some(index) if index < self.sequence.len() => &mut self.sequence[index],
            _ => self.element_by_key(subscript, format),
        }
    }

    #[inline(never)]
    fn element_by_key(&mut self, subscript: Value, format: &NumberFormat) -> &mut Value {
        self.element(Key::new(subscript, format))
    }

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
        *self.element(key.into()) = value.into().detached();
    }

    #[inline(always)]
    fn place_in_sequence(&mut self, subscript: i64) -> Option<usize> {
        if self.sequence.is_empty() {
            self.first_subscript = subscript;
        }
        let index = self.index_of(subscript);
        if index == self.sequence.len() {
            self.sequence.push(Value::UNSET);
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
            match key.as_integer().map(|subscript| self.index_of(subscript)) {
                Some(index) if index == self.sequence.len() - 1 => return self.sequence.truncate(index),
                Some(index) if index < self.sequence.len() => self.move_to_table(),
                _ => return,
            }
        }
        self.table.remove(key);
        if self.table.is_empty() {
            self.clear();
        } else if self.tours == 0 {
            self.table.compact();
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.retired += self.end_position();
        self.sequence.clear();
        self.table.clear();
    }

    /// Empties the array, and returns the vector whose values become the elements 1, 2, and so on.
    #[inline]
    pub fn refill(&mut self) -> &mut Vec<Value> {
        self.clear();
        self.first_subscript = 1;
        &mut self.sequence
    }

    pub fn entries(&self) -> impl Iterator<Item = (Key, &Value)> {
        let in_sequence = (self.first_subscript..).map(Key::from_integer).zip(&self.sequence);
        in_sequence.chain(self.table.iter().map(|(key, value)| (key.clone(), value)))
    }

    fn end_position(&self) -> usize {
        self.sequence.len() + self.table.positions().end
    }

    /// Starts a visit of the elements that exist now. It must be given back to `end_tour`.
    pub fn begin_tour(&mut self) -> Tour {
        self.tours += 1;
        Tour(self.retired + self.table.positions().start..self.retired + self.end_position())
    }

    /// The next subscript, passing over elements that have been deleted meanwhile.
    pub fn continue_tour(&self, tour: &mut Tour) -> Option<Key> {
        tour.0.start = tour.0.start.max(self.retired);
        tour.0.find_map(|position| match position - self.retired {
            index if index < self.sequence.len() => Some(Key::from_integer(self.first_subscript + index as i64)),
            index => self.table.at(index).map(|(key, _)| key.clone()),
        })
    }

    pub fn end_tour(&mut self, _: Tour) {
        self.tours -= 1;
        if self.tours == 0 {
            self.table.compact();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn both_forms_behave_as_a_list_of_strings_and_values() {
        let mut random = Random::new(8);
        for round in 0..300 {
            let (mut array, mut model) = (Array::default(), Vec::<(String, f64)>::new());
            for step in 0..400 {
                let near_end = (model.len() + random.below(2)) as i64 - 3;
                let name = match random.below(4 + round) {
                    0 => random.pick(&["01", "-0", "", "-", "1.0", "100000000000000", "-99999999999999"]).to_owned(),
                    1 => format!("a subscript too long to be inline {}", random.below(9)),
                    _ if round % 2 == 0 => random.below(60).to_string(),
                    _ => near_end.to_string(),
                };
                let key = match name.parse::<i64>() {
                    Ok(integer) if integer.to_string() == name && random.one_in(2) => {
                        Key::new((integer as f64).into(), &NumberFormat::default())
                    }
                    _ => name.as_str().into(),
                };
                let found = model.iter().position(|entry| entry.0 == name);
                assert_eq!(array.get(&key).map(Value::to_number), found.map(|index| model[index].1));
                if random.one_in(200) {
                    array.clear();
                    model.clear();
                } else if random.one_in(3) {
                    array.remove(&key);
                    model.retain(|entry| entry.0 != name);
                } else {
                    array.set(key, f64::from(step));
                    match found {
                        Some(index) => model[index].1 = step.into(),
                        None => model.push((name, step.into())),
                    }
                }
                assert_eq!(array.len(), model.len());
            }
            let mut tour = array.begin_tour();
            let names = std::iter::from_fn(|| array.continue_tour(&mut tour)).map(|key| key.to_text().bytes().to_vec());
            assert!(names.eq(model.into_iter().map(|entry| entry.0.into_bytes())));
        }
    }
}
