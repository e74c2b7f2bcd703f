//! Arrays and their cursors against a list of subscripts.

use super::*;
use crate::testing::Random;

#[test]
fn both_forms_behave_as_a_list_of_strings_and_values() {
    let mut random = Random::new(8);
    for round in 0..300 {
        let (mut array, mut model) = (Array::default(), Vec::<(String, f64)>::new());
        array.table.saves_memory = round % 5 < 2;
        for step in 0..400 {
            let near_end = (model.len() + random.below(2)) as i64 - 3;
            let name = match random.below(4 + round) {
                2..12 if round % 3 == 1 => {
                    (i64::from(step) * (round as i64 % 7 - 3) + random.below(9) as i64).to_string()
                }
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
            if let Some(element) = key.as_integer().and_then(|integer| array.by_index(integer as f64)) {
                assert_eq!(Some(element.to_number()), found.map(|index| model[index].1));
            }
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
        let mut cursor = array.open_cursor();
        let names = std::iter::from_fn(|| array.advance_cursor(&mut cursor)).map(|key| key.to_text().bytes().to_vec());
        assert!(names.eq(model.into_iter().map(|entry| entry.0.into_bytes())));
    }
}

/// An array beside its model, which is the list of its subscripts. A cursor of the model copies that.
struct Trial {
    array: Array,
    model: Vec<i64>,
    random: Random,
    /// Every subscript is less than this.
    range: usize,
    steps_left: usize,
}

impl Trial {
    fn add(&mut self, subscript: i64) {
        self.array.element(Key::from_integer(subscript));
        if !self.model.contains(&subscript) {
            self.model.push(subscript);
        }
    }

    fn remove(&mut self, subscript: i64) {
        self.array.remove(&Key::from_integer(subscript));
        self.model.retain(|&other| other != subscript);
    }

    fn change(&mut self, depth: usize) {
        self.steps_left = self.steps_left.saturating_sub(1);
        let (any, last) = (self.random.below(self.range) as i64, self.model.last().copied().unwrap_or(0));
        match self.random.below(24) {
            0 => {
                self.array.clear();
                self.model.clear();
            }
            1 => {
                self.array.refill(|values| values.resize(any as usize, Value::UNSET));
                self.model = (1..=any).collect();
            }
            2 => {
                // Enough to have the table compacted, with an entry that then moves.
                for subscript in 1000..1000 + 8 * any {
                    self.add(subscript);
                    self.remove(subscript - 1);
                }
            }
            3..7 if depth < 5 => self.cursor(depth + 1),
            7..10 => self.add(last + 1),
            10..13 => self.remove(last),
            13..15 => self.remove(self.model.first().copied().unwrap_or(0)),
            15..18 => self.remove(any),
            _ => self.add(any),
        }
        assert_eq!(self.array.len(), self.model.len());
    }

    fn cursor(&mut self, depth: usize) {
        let (mut cursor, mut copy) = (self.array.open_cursor(), self.model.clone().into_iter());
        loop {
            let expected = copy.find(|subscript| self.model.contains(subscript));
            assert_eq!(self.array.advance_cursor(&mut cursor).and_then(|key| key.as_integer()), expected);
            for _ in 0..self.random.below(5).min(self.steps_left) {
                self.change(depth);
            }
            if expected.is_none() || self.random.one_in(12) {
                return self.array.close_cursor(cursor);
            }
        }
    }
}

#[test]
fn nested_cursors_over_a_changing_array_visit_what_a_copy_of_its_subscripts_would() {
    for seed in 0..1_500 {
        let (random, range) = (Random::new(seed), 3 + seed as usize % 20);
        let mut trial = Trial { array: Array::default(), model: Vec::new(), random, range, steps_left: 300 };
        trial.array.table.saves_memory = seed % 3 == 0;
        while trial.steps_left > 0 {
            trial.change(0);
        }
    }
}

#[test]
fn what_comes_and_goes_under_a_cursor_leaves_nothing_behind() {
    let mut array = Array::default();
    array.element("kept".into());
    let _cursor = array.open_cursor();
    for subscript in 0..10_000 {
        array.element(Key::from_integer(subscript));
        array.remove(&Key::from_integer(subscript - 3));
    }
    assert!(array.positions().len() < 50 && array.cursors.innermost().unwrap().deleted.is_empty());
}
