//! Many values in a form that may go to another thread, at no allocation for each.

use crate::value::packed::InlineValue;
use crate::value::{Key, Object, Text, Value};

#[derive(Default)]
pub struct Bundle {
    items: Vec<Item>,
    /// The text of each item that is not inline, after a byte for its [`Kind`].
    bytes: Vec<u8>,
}

#[derive(Clone, Copy)]
enum Item {
    Inline(InlineValue),
    /// A gap is one that starts at 0, which keeps an item to two words.
    Stored {
        start: u32,
        length: u32,
    },
}

#[derive(Clone, Copy)]
enum Kind {
    String,
    /// A string that is a number if it looks like one.
    Input,
    Regex,
    Numeral,
    False,
    True,
}

const KINDS: [Kind; 6] = [Kind::String, Kind::Input, Kind::Regex, Kind::Numeral, Kind::False, Kind::True];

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

    /// The bytes of memory that it holds.
    pub fn capacity(&self) -> usize {
        self.items.capacity() * size_of::<Item>() + self.bytes.capacity()
    }

    /// `None` for a value that is no scalar, and beyond four gigabytes of strings.
    #[inline(always)]
    pub fn push(&mut self, value: &Value) -> Option<()> {
        let item = match value.as_inline_value() {
            Some(inline) => Item::Inline(inline),
            None => self.store(value)?,
        };
        self.items.push(item);
        Some(())
    }

    #[inline(always)]
    pub fn push_key(&mut self, key: &Key) -> Option<()> {
        self.push(key.as_value())
    }

    pub fn push_gap(&mut self) {
        self.items.push(Item::Stored { start: 0, length: 0 });
    }

    #[inline(never)]
    fn store(&mut self, value: &Value) -> Option<Item> {
        let (kind, bytes) = match (value.as_text(), value.as_object()) {
            (Some(text), _) => (if text.is_input() { Kind::Input } else { Kind::String }, text.bytes()),
            (_, Some(Object::Regex(text))) => (Kind::Regex, text.bytes()),
            (_, Some(Object::Numeral { text, .. })) => (Kind::Numeral, text.bytes()),
            (_, Some(Object::Boolean(truth))) => (if *truth { Kind::True } else { Kind::False }, &[][..]),
            _ => return None,
        };
        let end = u32::try_from(self.bytes.len() + 1 + bytes.len()).ok()?;
        self.bytes.push(kind as u8);
        self.bytes.extend_from_slice(bytes);
        Some(Item::Stored { start: end - bytes.len() as u32, length: bytes.len() as u32 })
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
            Item::Inline(inline) => Some(inline.into()),
            Item::Stored { start: 0, .. } => None,
            Item::Stored { start, length } => {
                let text = self.strings.slice(start as usize..(start + length) as usize);
                Some(match KINDS[usize::from(self.bundle.bytes[start as usize - 1])] {
                    Kind::String => text.into(),
                    Kind::Input => text.into_input().into(),
                    Kind::Regex => Object::Regex(text).into(),
                    Kind::Numeral => Value::of_assignment(text),
                    Kind::False => Object::Boolean(false).into(),
                    Kind::True => Object::Boolean(true).into(),
                })
            }
        }
    }

    /// For an item that is no gap.
    pub fn present_value(&self, index: usize) -> Value {
        self.value(index).unwrap_or_default()
    }

    /// For an item that was pushed as a key.
    #[inline(always)]
    pub fn key(&self, index: usize) -> Key {
        Key::of_own_value(self.value(index).unwrap_or_default())
    }
}
