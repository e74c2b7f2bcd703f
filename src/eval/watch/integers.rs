//! Integers that a number cannot hold, such as identifiers of 64 bits and times in nanoseconds.

use std::cell::Cell;
use std::rc::Rc;

use crate::diagnostic::{Diagnostic, Position, shown};
use crate::eval::state::{Outcome, Runtime};
use crate::sys::float;
use crate::value::Value;

/// Every integer of fewer digits is below 2^53, and so exact.
const FEWEST_INEXACT_DIGITS: usize = 16;

/// Warns once in a run, as all its findings have the same cure.
#[derive(Clone, Default)]
pub struct IntegerCheck {
    has_warned: Rc<Cell<bool>>,
}

impl IntegerCheck {
    /// Checks a value that is taken for a number at `position`.
    pub fn check(&self, value: &Value, position: Position, runtime: &mut Runtime) -> Outcome<()> {
        let Some(text) = value.as_text().filter(|_| runtime.is_linting() && !self.has_warned.get()) else {
            return Ok(());
        };
        let Some(digits) = long_integer(text.bytes()) else { return Ok(()) };
        let mut held = Vec::new();
        if float::write(&mut held, text.to_number().abs(), b'f', Some(0), false).is_err() || held == digits {
            return Ok(());
        }
        self.has_warned.set(true);
        let message = format!("the integer {} has too many digits, and is taken as {}", shown(digits), shown(&held));
        let advice = "run with --bignum to compute exactly; to compare it as a string, join \"\" to it";
        runtime.advise(Diagnostic::new(message).at(position).noting(advice))
    }
}

/// The significant digits, if the number that `text` starts with is an integer that may be inexact.
fn long_integer(text: &[u8]) -> Option<&[u8]> {
    let text = text.trim_ascii_start();
    let unsigned = text.strip_prefix(b"-").or(text.strip_prefix(b"+")).unwrap_or(text);
    let significant = &unsigned[unsigned.iter().take_while(|&&byte| byte == b'0').count()..];
    let (digits, rest) = significant.split_at(significant.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let is_integer = !matches!(rest, [b'.' | b'e' | b'E', ..]);
    (is_integer && digits.len() >= FEWEST_INEXACT_DIGITS).then_some(digits)
}
