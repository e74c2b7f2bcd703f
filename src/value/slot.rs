//! Where a variable's value is stored.

#![allow(unsafe_code)]

use std::cell::UnsafeCell;

use super::{Text, Value};

/// Like a `Cell<Value>` that can be read in place.
///
/// It is sound for the reason that `Cell` is: no reference to the value leaves these methods, and
/// nothing that they call can reach a slot.
#[derive(Default)]
pub struct Slot(UnsafeCell<Value>);

impl Slot {
    pub fn new(value: impl Into<Value>) -> Self {
        Self(UnsafeCell::new(value.into()))
    }

    #[inline]
    pub fn get(&self) -> Value {
        // SAFETY: see the type.
        unsafe { &*self.0.get() }.clone()
    }

    /// The number, if that is what the slot holds.
    #[inline]
    pub fn as_number(&self) -> Option<f64> {
        // SAFETY: see the type.
        unsafe { &*self.0.get() }.as_number()
    }

    #[inline]
    pub fn is_unset(&self) -> bool {
        // SAFETY: see the type.
        unsafe { &*self.0.get() }.is_unset()
    }

    /// Whether the slot holds the bytes of `short`, a plain string of at most 15. `None` if it holds no string.
    #[inline(always)]
    pub fn holds_short_text(&self, short: &Text) -> Option<bool> {
        // SAFETY: see the type.
        unsafe { &*self.0.get() }.is_short_text(short)
    }

    /// Whether the slot holds the very words of `text`. If not, the bytes may still be equal.
    #[inline(always)]
    pub fn holds_identical(&self, text: &Text) -> bool {
        // SAFETY: see the type.
        unsafe { &*self.0.get() }.words() == text.words()
    }

    /// The count of characters, if the slot holds a string of which that is known.
    #[inline(always)]
    pub fn known_length(&self) -> Option<usize> {
        // SAFETY: see the type.
        unsafe { &*self.0.get() }.as_text()?.known_length()
    }

    /// At most `count` characters after the first `skipped`, if the slot holds a string that needs no decoding.
    #[inline(always)]
    pub fn quick_substring(&self, skipped: usize, count: usize) -> Option<Text> {
        // SAFETY: see the type.
        unsafe { &*self.0.get() }.as_text()?.quick_substring(skipped, count)
    }

    #[inline]
    pub fn to_number(&self) -> f64 {
        self.as_number().unwrap_or_else(|| self.convert_to_number())
    }

    #[cold]
    #[inline(never)]
    fn convert_to_number(&self) -> f64 {
        // SAFETY: see the type.
        unsafe { &*self.0.get() }.to_number()
    }

    #[inline]
    pub fn replace(&self, value: Value) -> Value {
        // SAFETY: see the type.
        std::mem::replace(unsafe { &mut *self.0.get() }, value)
    }

    #[inline(always)]
    pub fn set(&self, value: impl Into<Value>) {
        self.replace(value.into());
    }

    #[inline]
    pub fn set_number(&self, number: f64) {
        // SAFETY: see the type.
        unsafe { &mut *self.0.get() }.set_number(number);
    }

    /// See [`Value::reserve`].
    #[inline(always)]
    pub fn reserve(&self) {
        // SAFETY: see the type.
        unsafe { &mut *self.0.get() }.reserve();
    }

    #[inline(always)]
    pub fn add(&self, amount: f64) {
        match self.as_number() {
            Some(number) => self.set_number(number + amount),
            None => self.set_number(self.convert_to_number() + amount),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_outlives_the_slot_that_it_was_read_from() {
        let slot = Slot::new("12 and more than fits inline");
        let kept = slot.get();
        slot.add(1.0);
        assert_eq!((slot.as_number(), kept.to_number()), (Some(13.0), 12.0));
    }
}
