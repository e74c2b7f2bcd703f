//! Arithmetic functions and random numbers.

use super::Arguments;
use crate::eval::LintLevel;
use crate::eval::lower::expression::Built;
use crate::eval::tree::expression::arithmetic::{Arithmetic, Operator};
use crate::eval::tree::expression::node::Node;
use crate::sys::{random, time};
use crate::value::non_decimal_prefix;

/// Out of range it gives the IEEE result, in silence as on OpenBSD, unless gawk's or lint's warnings are wanted.
pub fn function(mut call: Arguments, apply: fn(f64) -> f64) -> Built<Node> {
    let (operand, position, name) = (call.or_record(0)?, call.position, call.name.text.clone());
    Ok(Node::other(move |runtime| {
        let number = operand.number(runtime)?;
        let result = apply(number);
        let is_out_of_range = !result.is_finite() && number.is_finite();
        if is_out_of_range && (runtime.mode.dialect.is_gnu() || runtime.warnings.lint_level != LintLevel::Off) {
            let cause = if result.is_nan() { "argument out of domain" } else { "result out of range" };
            runtime.warn(position, format!("{name}({number}): {cause}"))?;
        }
        Ok(result)
    }))
}

pub fn int(mut call: Arguments) -> Built<Node> {
    Ok(Arithmetic::unary(Operator::Truncate, call.or_record(0)?))
}

pub fn atan2(mut call: Arguments) -> Built<Node> {
    if call.list.len() < 2 {
        return call.lacking_second(1.0);
    }
    let (rise, run) = (call.node(0)?, call.node(1)?);
    // Adding zero removes the sign of a negative zero, which awk does not have.
    Ok(Node::other(move |runtime| Ok((rise.number(runtime)? + 0.0).atan2(run.number(runtime)? + 0.0))))
}

pub fn strtonum(mut call: Arguments) -> Built<Node> {
    let operand = call.node(0)?;
    Ok(Node::other(move |runtime| {
        let value = operand.value(runtime)?;
        let non_decimal = value.as_text().and_then(|text| non_decimal_prefix(text.bytes()));
        Ok(non_decimal.map_or_else(|| value.to_number(), |(number, _)| number))
    }))
}

pub struct Random {
    /// What the next `srand` returns.
    seed: f64,
    source: Source,
}

enum Source {
    NotStarted,
    Seeded,
    Unpredictable(random::Unpredictable),
}

impl Default for Random {
    fn default() -> Self {
        Self { seed: 1.0, source: Source::NotStarted }
    }
}

impl Random {
    /// Unless a seed was asked for, only gawk's numbers are repeatable.
    fn start(&mut self, is_repeatable: bool) {
        if is_repeatable {
            random::seed(self.seed as i64 as u32);
            self.source = Source::Seeded;
        } else {
            self.source = Source::Unpredictable(random::Unpredictable::default());
        }
    }

    fn draw(&mut self, is_repeatable: bool) -> f64 {
        if matches!(self.source, Source::NotStarted) {
            self.start(is_repeatable);
        }
        match &mut self.source {
            Source::Unpredictable(numbers) => numbers.draw(),
            _ => random::next(),
        }
    }
}

pub fn rand(mut call: Arguments) -> Built<Node> {
    let (ignored, is_repeatable) = (call.optional(0)?, call.dialect.is_gnu());
    Ok(Node::other(move |runtime| {
        ignored.as_ref().map(|argument| argument.value(runtime)).transpose()?;
        Ok(runtime.builtins.random.draw(is_repeatable))
    }))
}

/// Without a seed, the time of day still counts as one: `srand(); t = srand()` is how POSIX awk reads the clock.
pub fn srand(mut call: Arguments) -> Built<Node> {
    let seed = call.optional(0)?;
    let is_repeatable = seed.is_some() || call.dialect.is_gnu();
    Ok(Node::other(move |runtime| {
        let seed = seed.as_ref().map_or_else(|| Ok(time::now()), |seed| seed.number(runtime))?;
        let previous = std::mem::replace(&mut runtime.builtins.random.seed, seed);
        runtime.builtins.random.start(is_repeatable);
        Ok(previous)
    }))
}
