//! Numbers as values of awk, and what `value` asks of them.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::f64::consts::LOG10_2;

use super::context::{Context, Rounding};
use super::limits::Computed;
use super::number::{DOUBLE_BITS, Number, bits_of};
use super::product::held_number;
use super::read::Syntax;
use super::write;
use crate::value::{self, BigNumber, BigNumbers, Conversion, Converted, FormatError, Notation, Object, Text, Value};

impl From<Number> for Value {
    fn from(number: Number) -> Self {
        if let Number::Integer(integer) = &number
            && bits_of(integer) <= DOUBLE_BITS
            && let Ok(small) = i64::try_from(integer)
        {
            return (small as f64).into();
        }
        Object::Big(Box::new(number)).into()
    }
}

/// The value in arithmetic. A string is read anew each time, at the precision then in force.
pub fn number_of(value: &Value) -> Computed<Cow<'_, Number>> {
    if let Some(number) = held_number(value) {
        return Ok(Cow::Borrowed(number));
    }
    let number = match (value.as_text(), value.as_object()) {
        (Some(text), _) => read_text(text, syntax_of_data())?,
        (_, Some(Object::Numeral { text, .. })) => Syntax { point: b".", ..syntax_of_data() }.read(text.bytes())?,
        _ => Number::of_double(value.to_number()),
    };
    Ok(Cow::Owned(number))
}

/// As [`Syntax::read`], with the decimal comma of a table if that is set.
pub fn read_text(text: &Text, syntax: Syntax) -> Computed<Number> {
    if value::has_decimal_comma()
        && let Some(plain) = value::respelled(text.bytes(), text.is_input())
    {
        return Syntax { point: b".", ..syntax }.read(&plain);
    }
    syntax.read(text.bytes())
}

pub fn syntax_of_data() -> Syntax {
    Syntax {
        point: value::decimal_point().unwrap_or(b"."),
        has_non_decimals: Notation::NonDecimalIntegers.is_accepted(),
        has_hexadecimal_fractions: Notation::HexadecimalFractions.is_accepted(),
        has_any_hexadecimals: Notation::Hexadecimal.is_accepted(),
    }
}

impl BigNumber for Number {
    fn approximate(&self) -> f64 {
        self.approximate()
    }

    fn integer_text(&self) -> Option<Text> {
        if matches!(self, Self::Float(float, _) if float.exponent() < 0) {
            return None;
        }
        let conversion = Conversion { letter: b'd', precision: None, is_alternate: false };
        write::convert(self, conversion).ok().map(Converted::into_text)
    }

    fn exact_text(&self) -> Text {
        if matches!(self, Self::Integer(_)) {
            return self.integer_text().unwrap_or_default();
        }
        let digits = (self.precision() as f64 * LOG10_2) as usize + 2;
        let conversion = Conversion { letter: b'g', precision: Some(digits), is_alternate: false };
        let nearest = Context { rounding: Rounding::Nearest, ..Context::current() };
        let text = nearest.during(|| write::convert(self, conversion)).map(Converted::into_text).unwrap_or_default();
        // Digits alone would read back as an integer.
        let is_whole = text.bytes().iter().all(|&byte| byte.is_ascii_digit() || byte == b'-');
        if is_whole { text.joined(&Text::new(b".0")) } else { text }
    }
}

pub struct Conversions;

impl BigNumbers for Conversions {
    fn convert(&self, value: &Value, conversion: Conversion) -> Result<Converted, FormatError> {
        number_of(value).and_then(|number| write::convert(&number, conversion)).or(Err(FormatError::TooManyDigits))
    }

    fn parse(&self, bytes: &[u8]) -> Option<Value> {
        Syntax::DECIMAL.read(bytes).ok().map(Value::from)
    }

    fn ranks(&self, values: &[Value]) -> Vec<usize> {
        // A heap takes far less code than a sort.
        let mut heap = BinaryHeap::with_capacity(values.len());
        for (index, value) in values.iter().enumerate() {
            let number = number_of(value).unwrap_or_else(|_| Cow::Owned(Number::of_double(value.to_number())));
            heap.push(Ranked { number, index });
        }
        let mut ranks = vec![0; values.len()];
        let mut rank = values.len();
        while let Some(greatest) = heap.pop() {
            ranks[greatest.index] = rank;
            rank -= usize::from(heap.peek() != Some(&greatest));
        }
        ranks
    }
}

/// A number in the order of sorting, in which NaN comes last.
struct Ranked<'a> {
    number: Cow<'a, Number>,
    index: usize,
}

impl Ord for Ranked<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        let is_nan = |it: &Self| it.number.stand_in().is_nan();
        self.number.compare(&other.number).unwrap_or_else(|| is_nan(self).cmp(&is_nan(other)))
    }
}

impl PartialOrd for Ranked<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ranked<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Ranked<'_> {}
