//! Concatenation, and the functions of strings that are common enough to have nodes of their own.

use super::Node;
use crate::eval::state::{Outcome, Runtime};
use crate::text::Encoding;
use crate::text::case::Case;
use crate::value::{Text, Value, to_float};

/// Each part keeps the value that it had when it was evaluated, whatever later parts assign.
#[inline(never)]
pub fn concatenate(parts: &[Node], runtime: &mut Runtime) -> Outcome<Value> {
    let mut whole = parts[0].text(runtime)?;
    for part in &parts[1..] {
        whole = whole.joined(&part.text(runtime)?);
    }
    Ok(whole.into())
}

#[inline(never)]
pub fn length_of(operand: &Node, runtime: &mut Runtime) -> Outcome<f64> {
    Ok(to_float(operand.text(runtime)?.count_characters(Encoding::of_locale())))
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
        let string = self.string.text(runtime)?;
        let skipped = to_count(self.start.number(runtime)?).saturating_sub(1);
        let count = to_count(self.count.number(runtime)?);
        Ok(string.substring(skipped, count, Encoding::of_locale()).into())
    }
}

fn to_count(number: f64) -> usize {
    usize::try_from((number as i64).max(0)).unwrap_or(usize::MAX)
}

/// The string to compare: in lower case while `IGNORECASE` is set.
#[inline]
pub fn folded(value: Value, runtime: &mut Runtime) -> Text {
    let text = runtime.to_text(value);
    if runtime.ignores_case() { text.in_case(Case::Lower, &mut runtime.scratch.bytes) } else { text }
}
