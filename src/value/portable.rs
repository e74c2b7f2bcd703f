//! A value in a form that may go to another thread, which a [`Value`] with its plain reference count may not.

use super::{Key, Object, Text, Value};

pub enum Portable {
    Unset,
    Unassigned,
    Number(f64),
    String(Box<[u8]>),
    /// A string that is a number if it looks like one.
    Input(Box<[u8]>),
    Regex(Box<[u8]>),
    Boolean(bool),
}

impl Portable {
    /// `None` for an element that is not a scalar.
    pub fn of(value: &Value) -> Option<Self> {
        if let Some(text) = value.as_text() {
            return Some(if text.is_input() { Self::Input } else { Self::String }(text.bytes().into()));
        }
        Some(match (value.as_number(), value.as_object()) {
            (Some(number), _) => Self::Number(number),
            (_, Some(Object::Regex(text))) => Self::Regex(text.bytes().into()),
            (_, Some(Object::Boolean(truth))) => Self::Boolean(*truth),
            (_, Some(Object::Array(_) | Object::Link(_))) => return None,
            _ if value.is_unassigned() => Self::Unassigned,
            _ => Self::Unset,
        })
    }

    pub fn to_value(&self) -> Value {
        match self {
            Self::Unset => Value::UNSET,
            Self::Unassigned => Value::UNASSIGNED,
            Self::Number(number) => (*number).into(),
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
