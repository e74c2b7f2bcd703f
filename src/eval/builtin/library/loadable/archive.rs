//! The format in which gawk's `rwarray` keeps an array. Neither direction takes stack for depth.
//!
//! After the [`HEADER`] comes an array: a count, and for each element its subscript as a string, the code
//! of its type, and its value as a string or an array. A string is a count and so many bytes. Counts and
//! codes are four bytes, the highest first.

use std::io;

use crate::eval::state::Binding;
use crate::value::{Array, Key, NumberFormat, Object, SharedArray, Text, Value, big_numbers};

/// A mark, and version 4.1.
const HEADER: &[u8] = b"awkrulz\n\0\0\0\x04\0\0\0\x01";

const STRING: usize = 1;
/// In decimal, with a NUL after it.
const NUMBER: usize = 2;
const ARRAY: usize = 5;
const REGEX: usize = 6;
const NUMERIC_STRING: usize = 7;
const BOOLEAN: usize = 8;
const UNSET: usize = 20;

pub type Elements = Vec<(Key, Value)>;

/// An element of `SYMTAB` gives what its variable holds.
pub fn elements_of(array: &Array) -> Elements {
    let content = |value: &Value| Binding::linked_by(value).map_or_else(|| value.clone(), content_of);
    array.entries().map(|(key, value)| (key, content(value))).collect()
}

pub fn content_of(variable: &Binding) -> Value {
    variable.array.get().map_or_else(|| variable.scalar.get(), Value::from)
}

pub fn encode(elements: Elements) -> io::Result<Vec<u8>> {
    let mut writer = Writer(HEADER.to_vec());
    writer.count(elements.len())?;
    let mut open = vec![elements.into_iter()];
    while let Some(unwritten) = open.last_mut() {
        let Some((key, value)) = unwritten.next() else {
            open.pop();
            continue;
        };
        writer.string(key.to_text().bytes())?;
        let Some(subarray) = value.as_array() else {
            writer.scalar(value)?;
            continue;
        };
        let elements = elements_of(&subarray.borrow());
        writer.count(ARRAY)?;
        writer.count(elements.len())?;
        open.push(elements.into_iter());
    }
    Ok(writer.0)
}

struct Writer(Vec<u8>);

impl Writer {
    fn count(&mut self, count: usize) -> io::Result<()> {
        let count = u32::try_from(count).map_err(|_| io::Error::from_raw_os_error(libc::EOVERFLOW))?;
        self.0.extend(count.to_be_bytes());
        Ok(())
    }

    fn string(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.count(bytes.len())?;
        self.0.extend_from_slice(bytes);
        Ok(())
    }

    fn scalar(&mut self, value: Value) -> io::Result<()> {
        let (code, text) = match (value.as_object(), value.as_text(), value.as_number()) {
            (Some(Object::Regex(text)), ..) => (REGEX, text.clone()),
            (Some(&Object::Boolean(truth)), ..) => (BOOLEAN, Text::new(if truth { b"TRUE" } else { b"FALSE" })),
            (Some(Object::Numeral { text, .. }), ..) => (NUMERIC_STRING, text.clone()),
            (Some(Object::Big(big)), ..) => (NUMBER, big.exact_text().joined(&Text::new(b"\0"))),
            (_, Some(text), _) if value.to_numeric().is_some() => (NUMERIC_STRING, text.clone()),
            (_, Some(text), _) => (STRING, text.clone()),
            (_, _, Some(number)) => (NUMBER, exactly(number).joined(&Text::new(b"\0"))),
            _ => (UNSET, Text::EMPTY),
        };
        self.count(code)?;
        self.string(text.bytes())
    }
}

/// Digits that read back as the same number.
fn exactly(number: f64) -> Text {
    if number.is_nan() {
        return Text::new(if number.is_sign_negative() { b"-nan" } else { b"nan" });
    }
    if number == 0.0 && number.is_sign_negative() {
        return Text::new(b"-0");
    }
    if crate::value::to_integer(number).is_some() {
        return Value::from(number).into_text(&NumberFormat::default());
    }
    Text::new(format!("{number:e}").as_bytes())
}

/// `None` if the bytes are damaged, or of another version.
pub fn decode(bytes: &[u8]) -> Option<Array> {
    let mut reader = Reader(bytes.strip_prefix(HEADER)?);
    let whole = SharedArray::default();
    let mut open = vec![(whole.clone(), reader.count()?)];
    while let Some((array, remaining)) = open.last_mut() {
        if *remaining == 0 {
            open.pop();
            continue;
        }
        *remaining -= 1;
        let (subscript, code) = (Text::new(reader.string()?), reader.count()?);
        if code != ARRAY {
            array.borrow_mut().set(subscript, scalar(code, reader.string()?)?);
            continue;
        }
        let subarray = SharedArray::default();
        array.borrow_mut().set(subscript, subarray.clone());
        open.push((subarray, reader.count()?));
    }
    Some(whole.take())
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn count(&mut self) -> Option<usize> {
        Some(u32::from_be_bytes(self.0.split_off(..4)?.try_into().ok()?) as usize)
    }

    fn string(&mut self) -> Option<&'a [u8]> {
        let length = self.count()?;
        self.0.split_off(..length)
    }
}

fn scalar(code: usize, bytes: &[u8]) -> Option<Value> {
    Some(match code {
        STRING => Text::new(bytes).into(),
        NUMBER => {
            let digits = bytes.strip_suffix(b"\0")?;
            let double = str::from_utf8(digits).ok()?.parse::<f64>().ok()?;
            match big_numbers().filter(|_| digits.iter().any(u8::is_ascii_digit)) {
                Some(numbers) => numbers.parse(digits)?,
                None => double.into(),
            }
        }
        REGEX => Object::Regex(Text::new(bytes)).into(),
        NUMERIC_STRING => Text::new(bytes).into_input().into(),
        BOOLEAN => Object::Boolean(bytes == b"TRUE").into(),
        UNSET => Value::default(),
        _ => return None,
    })
}
