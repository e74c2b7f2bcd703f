//! Many values in a form that may go to another thread, at no allocation for each.

use crate::value::packed::InlineValue;
use crate::value::{Key, Text, Value};

#[derive(Default)]
pub struct Bundle {
    items: Vec<Item>,
    /// Each long string, after a byte that says whether it is input.
    bytes: Vec<u8>,
}

#[derive(Clone, Copy)]
enum Item {
    InlineValue(InlineValue),
    /// A gap is one of no length, which keeps an item to two words.
    Long {
        start: u32,
        length: u32,
    },
}

impl Bundle {
    /// `None` if [`Self::push`] refuses any, or the strings take more than `most_bytes`.
    pub fn of<'a>(values: impl ExactSizeIterator<Item = &'a Value> + Clone, most_bytes: usize) -> Option<Self> {
        let size = values.clone().map(Value::text_size).sum::<u64>() + values.len() as u64;
        let bytes = Vec::with_capacity(usize::try_from(size).ok().filter(|&size| size <= most_bytes)?);
        let mut bundle = Self { items: Vec::with_capacity(values.len()), bytes };
        values.into_iter().try_for_each(|value| bundle.push(value))?;
        Some(bundle)
    }

    pub fn of_keys(keys: &[Key], most_bytes: usize) -> Option<Self> {
        Self::of(keys.iter().map(Key::as_value), most_bytes)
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

    /// `None` for an [`Object`](crate::value::Object), and beyond four gigabytes of strings.
    #[inline(always)]
    pub fn push(&mut self, value: &Value) -> Option<()> {
        let item = match value.as_inline_value() {
            Some(loose) => Item::InlineValue(loose),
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
        match self.bundle.items[index] {
            Item::InlineValue(loose) => Some(loose.into()),
            Item::Long { length: 0, .. } => None,
            Item::Long { start, length } => {
                let text = self.strings.slice(start as usize..(start + length) as usize);
                Some(if self.bundle.bytes[start as usize - 1] == 0 { text } else { text.into_input() }.into())
            }
        }
    }

    /// For an item that is no gap.
    #[inline(never)]
    pub fn value_by_call(&self, index: usize) -> Value {
        self.value(index).unwrap_or_default()
    }

    /// For an item that was pushed as a key.
    #[inline(always)]
    pub fn key(&self, index: usize) -> Key {
        Key::of_own_value(self.value(index).unwrap_or_default())
    }
}
