//! `asort` and `asorti`.

use super::{Arguments, Built};
use crate::eval::tree::expression::Node;
use crate::eval::tree::expression::string::folded;
use crate::value::{Key, Value};

pub fn by_value(call: Arguments) -> Built<Node> {
    sort(call, |_, value| value.clone())
}

pub fn by_subscript(call: Arguments) -> Built<Node> {
    sort(call, |key, _| key.to_text().into())
}

/// As in gawk, numbers come before strings, and input that looks like a number is one.
fn sort(mut call: Arguments, pick: fn(Key, &Value) -> Value) -> Built<Node> {
    let source = call.array(0)?;
    let destination = call.optional_array(1)?.unwrap_or_else(|| source.clone());
    Ok(Node::other(move |runtime| {
        let (mut numbers, mut strings) = (Vec::new(), Vec::new());
        source.with(|array| {
            for item in array.entries().map(|(key, value)| pick(key, value)) {
                match item.to_numeric() {
                    // Every NaN goes after the numbers, and a negative zero is zero.
                    Some(number) => numbers.push((if number.is_nan() { f64::NAN } else { number + 0.0 }, item)),
                    None => strings.push((folded(item.clone(), runtime), item)),
                }
            }
        });
        numbers.sort_by(|left, right| left.0.total_cmp(&right.0));
        strings.sort_by(|left, right| left.0.bytes().cmp(right.0.bytes()));
        let sorted = numbers.into_iter().map(|pair| pair.1).chain(strings.into_iter().map(|pair| pair.1));
        Ok(destination.with(|array| {
            array.refill().extend(sorted);
            array.len()
        }))
    }))
}
