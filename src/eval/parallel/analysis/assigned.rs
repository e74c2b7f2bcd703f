//! The globals that have surely been assigned in this record, or for arrays emptied.

use std::rc::Rc;

/// A bit for the number of each variable. `None` where no record comes, so that all count as assigned.
#[derive(Clone)]
pub struct Assigned(Option<Rc<Vec<u64>>>);

impl Assigned {
    pub const UNREACHED: Self = Self(None);

    pub fn none_of(variable_count: usize) -> Self {
        Self(Some(Rc::new(vec![0; variable_count.div_ceil(64)])))
    }

    pub fn has(&self, number: usize) -> bool {
        self.0.as_ref().is_none_or(|words| words[number / 64] >> (number % 64) & 1 == 1)
    }

    pub fn add(&mut self, number: usize) {
        if !self.has(number)
            && let Some(words) = &mut self.0
        {
            Rc::make_mut(words)[number / 64] |= 1 << (number % 64);
        }
    }

    /// For after both this and the other have happened.
    pub fn add_all(&mut self, other: &Self) {
        self.combine(other, |own, others| own | others);
    }

    /// For where either this or the other has happened.
    pub fn meet(&mut self, other: Self) {
        match self.0 {
            Some(_) => self.combine(&other, |own, others| own & others),
            None => *self = other,
        }
    }

    fn combine(&mut self, other: &Self, operation: impl Fn(u64, u64) -> u64) {
        if let (Some(own), Some(others)) = (&mut self.0, &other.0)
            && !Rc::ptr_eq(own, others)
        {
            for (word, &other_word) in Rc::make_mut(own).iter_mut().zip(others.iter()) {
                *word = operation(*word, other_word);
            }
        }
    }
}
