//! A value in a form that may go to another thread, which a [`Value`] with its plain reference count may not.

use crate::value::packed::InlineValue;
use crate::value::{Key, Object, Text, Value};

pub enum Portable {
    InlineValue(InlineValue),
    String(Box<[u8]>),
    /// A string that is a number if it looks like one.
    Input(Box<[u8]>),
    Regex(Box<[u8]>),
    Boolean(bool),
}

impl Portable {
    /// `None` for an element that is not a scalar.
    pub fn of(value: &Value) -> Option<Self> {
        if let Some(loose) = value.as_inline_value() {
            return Some(Self::InlineValue(loose));
        }
        if let Some(text) = value.as_text() {
            return Some(if text.is_input() { Self::Input } else { Self::String }(text.bytes().into()));
        }
        match value.as_object()? {
            Object::Regex(text) => Some(Self::Regex(text.bytes().into())),
            Object::Boolean(truth) => Some(Self::Boolean(*truth)),
            Object::Array(_) | Object::Link(_) => None,
        }
    }

    pub fn to_value(&self) -> Value {
        match self {
            Self::InlineValue(loose) => (*loose).into(),
            Self::String(bytes) => Text::new(bytes).into(),
            Self::Input(bytes) => Text::new(bytes).into_input().into(),
            Self::Regex(bytes) => Object::Regex(Text::new(bytes)).into(),
            Self::Boolean(truth) => Object::Boolean(*truth).into(),
        }
    }
}

/// The same for a subscript.
pub enum PortableKey {
    Integer(i64),
    String(Box<[u8]>),
}

impl PortableKey {
    pub fn of(key: &Key) -> Self {
        key.as_integer().map_or_else(|| Self::String(key.to_text().bytes().into()), Self::Integer)
    }

    pub fn to_key(&self) -> Key {
        match self {
            Self::Integer(integer) => Key::from_integer(*integer),
            Self::String(bytes) => Text::new(bytes).into(),
        }
    }
}
