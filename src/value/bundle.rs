//! Many values in a form that may go to another thread, at no allocation for each.

use std::ops::Range;

use super::packed::Loose;
use super::{Key, Text, Value};

#[derive(Default)]
pub struct Bundle {
    items: Vec<Item>,
    /// Each long string, after a byte that says whether it is input.
    bytes: Vec<u8>,
}

#[derive(Clone, Copy)]
enum Item {
    Loose(Loose),
    /// A gap is one of no length, which keeps an item to two words.
    Long {
        start: u32,
        length: u32,
    },
}

impl Bundle {
    /// `None` if it could not hold so much.
    pub fn with_room(count: usize, text_size: u64) -> Option<Self> {
        let bytes = Vec::with_capacity(i32::try_from(text_size).ok()? as usize);
        Some(Self { items: Vec::with_capacity(count), bytes })
    }

    /// What a value takes beyond its item.
    pub fn text_size(value: &Value) -> u64 {
        value.as_text().filter(|_| value.is_shared()).map_or(0, |text| 1 + text.len() as u64)
    }

    /// `None` if [`Self::push`] refuses any.
    pub fn of<'a>(mut values: impl ExactSizeIterator<Item = &'a Value> + Clone) -> Option<Self> {
        let mut bundle = Self::with_room(values.len(), values.clone().map(Self::text_size).sum())?;
        values.try_for_each(|value| bundle.push(value))?;
        Some(bundle)
    }

    pub fn of_keys(keys: &[Key]) -> Option<Self> {
        Self::of(keys.iter().map(Key::as_value))
    }

    /// An empty one with room for a little more than this one holds.
    pub fn successor(&self) -> Self {
        let more = |length: usize| length + length / 8;
        Self { items: Vec::with_capacity(more(self.items.len())), bytes: Vec::with_capacity(more(self.bytes.len())) }
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// In bytes.
    pub fn size(&self) -> usize {
        size_of_val(&self.items[..]) + self.bytes.len()
    }

    /// `None` for an [`Object`](super::Object), and beyond four gigabytes of strings.
    #[inline(always)]
    pub fn push(&mut self, value: &Value) -> Option<()> {
        let item = match value.as_loose() {
            Some(loose) => Item::Loose(loose),
            None => self.store(value.as_text()?)?,
        };
        self.items.push(item);
        Some(())
    }

    #[inline(always)]
    pub fn push_key(&mut self, key: &Key) -> Option<()> {
        self.push(key.as_value())
    }

    pub fn push_gap(&mut self) {
        self.items.push(Item::Long { start: 0, length: 0 });
    }

    #[inline(never)]
    fn store(&mut self, text: &Text) -> Option<Item> {
        let end = u32::try_from(self.bytes.len() + 1 + text.len()).ok()?;
        self.bytes.push(text.is_input().into());
        self.bytes.extend_from_slice(text.bytes());
        Some(Item::Long { start: end - text.len() as u32, length: text.len() as u32 })
    }

    /// `None` for a gap. `make` is given where the bytes of a long string are.
    #[inline(always)]
    fn value(&self, index: usize, make: impl FnOnce(Range<usize>) -> Text) -> Option<Value> {
        match self.items[index] {
            Item::Loose(loose) => Some(loose.into()),
            Item::Long { length: 0, .. } => None,
            Item::Long { start, length } => {
                let text = make(start as usize..(start + length) as usize);
                Some(if self.bytes[start as usize - 1] == 0 { text } else { text.into_input() }.into())
            }
        }
    }

    /// For taking out one. `None` for a gap.
    pub fn copy(&self, index: usize) -> Option<Value> {
        self.value(index, |span| Text::new(&self.bytes[span]))
    }

    #[inline(always)]
    pub fn has_key_at(&self, index: usize, key: &Key) -> bool {
        match self.items[index] {
            Item::Loose(loose) => key.as_value().as_loose() == Some(loose),
            Item::Long { start, length } => {
                let own = &self.bytes[start as usize..][..length as usize];
                length > 0 && key.as_value().as_text().is_some_and(|text| text.bytes() == own)
            }
        }
    }

    /// For taking out all of it.
    pub fn open(&self) -> Contents<'_> {
        Contents { bundle: self, strings: Text::new(&self.bytes) }
    }
}

/// The long strings that it gives are views of one block, and should be [detached](Value::detached) to be kept.
pub struct Contents<'a> {
    bundle: &'a Bundle,
    strings: Text,
}

impl Contents<'_> {
    /// `None` for a gap.
    #[inline(always)]
    pub fn value(&self, index: usize) -> Option<Value> {
        self.bundle.value(index, |span| self.strings.slice(span))
    }

    /// For an item that was pushed as a key.
    #[inline(always)]
    pub fn key(&self, index: usize) -> Key {
        Key::of_own_value(self.value(index).unwrap_or_default())
    }
}
