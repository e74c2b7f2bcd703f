//! `$0`, `$n` and `NF`.

use crate::diagnostic::Position;
use crate::eval::lower::expression::{Builder, Built};
use crate::eval::state::runtime::{Outcome, Runtime};
use crate::eval::tree::expression::node::Node;
use crate::record::FIELD_LIMIT;
use crate::syntax::ast::{Expression, ExpressionKind};
use crate::value::{Value, to_integer};

#[inline(never)]
pub fn line_value(runtime: &mut Runtime) -> Outcome<Value> {
    Ok(runtime.field(0))
}

#[inline(never)]
pub fn fixed_value(number: usize, runtime: &mut Runtime) -> Outcome<Value> {
    Ok(runtime.record.field(number))
}

#[inline(never)]
pub fn fixed_number(number: usize, runtime: &mut Runtime) -> Outcome<f64> {
    Ok(runtime.record.field(number).to_number())
}

#[inline(never)]
pub fn count(runtime: &mut Runtime) -> Outcome<f64> {
    Ok(runtime.record.field_count_value())
}

/// A field whose number is computed.
pub struct Field {
    number: Node,
    pub position: Position,
}

impl Field {
    /// `$0`, where `sub` and `gsub` are given no target.
    pub fn whole_line(position: Position) -> Self {
        Self { number: Node::constant(0.0), position }
    }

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

fn too_many_fields(position: Option<Position>, runtime: &mut Runtime) -> crate::eval::state::runtime::Stop {
    runtime.fail(position, format!("a record can be given at most {FIELD_LIMIT} fields"))
}

impl Runtime {
    #[inline(always)]
    pub fn field(&mut self, number: usize) -> Value {
        if number == 0 { self.record.line_value(&self.settings.conversion) } else { self.record.field(number) }
    }

    pub fn set_field(&mut self, number: usize, value: Value, position: Position) -> Outcome<()> {
        match number {
            0 => self.record.assign_line(value, &self.settings.conversion),
            1..=FIELD_LIMIT => self.record.set_field(number, value, &self.settings.output_field_separator),
            _ => return Err(too_many_fields(Some(position), self)),
        }
        Ok(())
    }

    pub fn set_field_count(&mut self, count: f64, position: Option<Position>) -> Outcome<()> {
        if count <= -1.0 {
            return Err(self.fail(position, "NF cannot be set to a negative value"));
        }
        if count as usize > FIELD_LIMIT {
            return Err(too_many_fields(position, self));
        }
        self.record.set_field_count(count, &self.settings.output_field_separator);
        Ok(())
    }
}

impl Builder<'_> {
    pub fn field(&mut self, number: &Expression, position: Position) -> Built<Node> {
        Ok(match number.kind {
            ExpressionKind::Number(..1.0) => Node::Line,
            ExpressionKind::Number(number) => Node::FixedField(number as usize),
            _ => Node::Field(Box::new(self.computed_field(number, position)?)),
        })
    }

    pub fn computed_field(&mut self, number: &Expression, position: Position) -> Built<Field> {
        Ok(Field { number: self.expression(number)?, position })
    }
}
