//! `$0`, `$n` and `NF`. The number of a field is truncated, and it is an error if it is then negative.

use super::Node;
use crate::diagnostic::Position;
use crate::eval::state::{Outcome, Runtime};
use crate::value::{Value, to_integer};

#[inline(never)]
pub fn line_value(runtime: &mut Runtime) -> Outcome<Value> {
    Ok(runtime.field(0))
}

#[inline(never)]
pub fn count(runtime: &mut Runtime) -> Outcome<f64> {
    Ok(runtime.field_count())
}

/// `$number`
pub struct Field {
    pub number: Node,
    pub position: Position,
}

impl Field {
    #[inline(always)]
    pub fn number(&self, runtime: &mut Runtime) -> Outcome<usize> {
        let number = self.number.number(runtime)?;
        match to_integer(number).map(usize::try_from) {
            Some(Ok(number)) => Ok(number),
            _ => self.truncated(number, runtime),
        }
    }

    #[cold]
    fn truncated(&self, number: f64, runtime: &mut Runtime) -> Outcome<usize> {
        if number <= -1.0 {
            return Err(runtime.fail(self.position, format!("there is no field ${}: it is negative", number.trunc())));
        }
        Ok(number as usize)
    }

    #[inline(never)]
    pub fn value(&self, runtime: &mut Runtime) -> Outcome<Value> {
        self.number(runtime).map(|number| runtime.field(number))
    }
}
