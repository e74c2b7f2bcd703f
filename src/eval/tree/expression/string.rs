//! Concatenation, `length` and `substr`. A number becomes a string by `CONVFMT`, and lengths count characters.

use super::Node;
use crate::eval::state::{Outcome, Runtime};
use crate::text::Encoding;
use crate::text::case::Case;
use crate::value::{Text, Value, to_float};

/// Each part keeps the value that it had when it was evaluated, whatever later parts assign.
#[inline(never)]
pub fn concatenate(parts: &[Node], runtime: &mut Runtime) -> Outcome<Value> {
    let mut whole = parts[0].operand_text(runtime)?;
    for part in &parts[1..] {
        whole = whole.joined(&part.operand_text(runtime)?);
    }
    Ok(whole.into())
}

#[inline(never)]
pub fn length_of(operand: &Node, runtime: &mut Runtime) -> Outcome<f64> {
    let value = operand.operand(runtime)?;
    match value.as_text().and_then(Text::known_length) {
        Some(length) => Ok(to_float(length)),
        None => count_characters(value, runtime),
    }
}

#[inline(never)]
pub fn count_characters(value: Value, runtime: &mut Runtime) -> Outcome<f64> {
    Ok(to_float(runtime.to_text(value).count_characters(Encoding::of_locale())))
}

/// `substr`
pub struct Substring {
    pub string: Node,
    pub start: Node,
    pub count: Node,
}

impl Substring {
    /// Both numbers are truncated. A start below 1 counts as 1, and does not shorten the result.
    #[inline(never)]
    pub fn value(&self, runtime: &mut Runtime) -> Outcome<Value> {
        let string = self.string.operand_text(runtime)?;
        let (start, count) = (self.start.number(runtime)?, self.count.number(runtime)?);
        // These casts are the quick ones, and `quick_substring` declines a string that they could not span.
        match string.quick_substring((start as u32).saturating_sub(1) as usize, count as u32 as usize) {
            Some(part) => Ok(part.into()),
            None => Ok(any_substring(string, start, count).into()),
        }
    }
}

#[inline(never)]
fn any_substring(string: Text, start: f64, count: f64) -> Text {
    let to_count = |number: f64| usize::try_from((number as i64).max(0)).unwrap_or(usize::MAX);
    string.substring(to_count(start).saturating_sub(1), to_count(count), Encoding::of_locale())
}

/// The string to compare: in lower case while `IGNORECASE` is set.
#[inline]
pub fn folded(value: Value, runtime: &mut Runtime) -> Text {
    let text = runtime.to_text(value);
    if runtime.ignores_case() { text.in_case(Case::Lower, &mut runtime.scratch.bytes) } else { text }
}
