//! `@"name"`: a field by the name of its column, which warns if it is used as a number and is none.

use std::cell::Cell;

use super::Node;
use super::compare::Comparison;
use super::string::folded;
use crate::diagnostic::Position;
use crate::eval::state::{ColumnNumber, ColumnUse, Outcome, Runtime};
use crate::text::collation;
use crate::value::{Order, Text, Value};

pub struct Column {
    name: Node,
    /// The number of the field. It stays 0 if that may differ from record to record.
    number: ColumnNumber,
    /// The name is constant, so `number` holds until the next header clears it, and `last_found` for its generation.
    keeps_number: bool,
    /// The column that the last look-up gave.
    last_found: Cell<usize>,
    /// The generation of the table's columns at that look-up.
    generation: Cell<u64>,
    /// The parent asks for a value and takes it for a number, as a conversion such as `%d` does.
    is_taken_as_number: Cell<bool>,
    has_warned: Cell<bool>,
    position: Position,
}

impl Column {
    /// Without a `number` to keep it in, the name is looked up at every use.
    pub fn new(name: Node, number: Option<ColumnNumber>, position: Position) -> Self {
        Self {
            name,
            keeps_number: number.is_some(),
            number: number.unwrap_or_default(),
            last_found: Cell::new(0),
            generation: Cell::new(u64::MAX),
            is_taken_as_number: Cell::new(false),
            has_warned: Cell::new(false),
            position,
        }
    }

    pub fn set_taken_as_number(&self, is_number: bool) {
        self.is_taken_as_number.set(is_number);
    }

    /// The number of the field.
    #[inline(always)]
    pub fn locate(&self, usage: ColumnUse, runtime: &mut Runtime) -> Outcome<usize> {
        match self.number.get() {
            0 => self.look_up_field(usage, runtime),
            number => Ok(number),
        }
    }

    /// As `locate`, where the old value is taken for a number, as by `+=`.
    pub fn locate_number(&self, usage: ColumnUse, runtime: &mut Runtime) -> Outcome<usize> {
        let number = self.locate(usage, runtime)?;
        self.check(&runtime.numbered_field(number), runtime)?;
        Ok(number)
    }

    #[inline(never)]
    fn look_up_field(&self, usage: ColumnUse, runtime: &mut Runtime) -> Outcome<usize> {
        let column = self.look_up(usage, runtime)?;
        if !runtime.is_fixed_column(column) {
            return runtime.field_in_column(column, usage, self.position);
        }
        if self.keeps_number {
            self.number.set(column);
        }
        Ok(column)
    }

    /// The number of the column.
    #[inline]
    pub fn look_up(&self, usage: ColumnUse, runtime: &mut Runtime) -> Outcome<usize> {
        if !self.keeps_number || self.generation.get() != runtime.columns.generation {
            let name = self.name.text(runtime)?;
            self.last_found.set(runtime.column_for(name, usage, self.position)?);
            self.generation.set(runtime.columns.generation);
        }
        Ok(self.last_found.get())
    }

    #[inline(never)]
    pub fn value(&self, runtime: &mut Runtime) -> Outcome<Value> {
        let number = if self.is_taken_as_number.get() {
            self.locate_number(ColumnUse::Read, runtime)
        } else {
            self.locate(ColumnUse::Read, runtime)
        };
        Ok(runtime.numbered_field(number?))
    }

    #[inline(never)]
    pub fn number(&self, runtime: &mut Runtime) -> Outcome<f64> {
        let number = self.locate(ColumnUse::Read, runtime)?;
        let value = runtime.numbered_field(number);
        if let Some(cell) = value.as_text()
            && !(runtime.doubts_points() && has_three_decimals(cell))
            && let Some(number) = cell.to_whole_number()
        {
            return Ok(number);
        }
        self.doubtful_number(value, runtime)
    }

    #[inline(never)]
    fn doubtful_number(&self, value: Value, runtime: &mut Runtime) -> Outcome<f64> {
        self.check(&value, runtime)?;
        Ok(value.to_number_inline())
    }

    /// Warns of a cell that is neither empty nor wholly a number, or that may be another number than it is taken for.
    fn check(&self, value: &Value, runtime: &mut Runtime) -> Outcome<()> {
        let Some(cell) = value.as_text() else { return Ok(()) };
        let number = if self.number.get() > 0 { self.number.get() } else { self.last_found.get() };
        // A string that the program has assigned to the cell has a decimal point.
        if runtime.doubts_points() && cell.is_input() && has_three_decimals(cell) {
            runtime.check_point(cell, number)?;
        }
        if self.has_warned.get() || cell.to_whole_number().is_some() || cell.bytes().trim_ascii().is_empty() {
            return Ok(());
        }
        runtime.warn_of_cell(cell, number, self.position)?;
        self.has_warned.set(true);
        Ok(())
    }
}

/// A quick first test, which every cell from `1.200` to `-999.999` passes, and few others.
#[inline(always)]
fn has_three_decimals(cell: &Text) -> bool {
    let Some((word, length)) = cell.as_inline() else { return false };
    (word as u64).wrapping_shr(8 * (length as u32 + 4)) as u8 == b'.'
}

/// A comparison of which a column is an operand. With `1,200` there, `@"pairs" > 10` compares strings.
pub struct ColumnComparison {
    pub plain: Comparison,
    /// The operator is not `==` or `!=`, which may well ask whether a word is a code that looks like a number.
    pub is_ordering: bool,
    /// Strings are ordered by the locale's collation.
    pub collates: bool,
}

impl ColumnComparison {
    #[inline(never)]
    pub fn holds(&self, runtime: &mut Runtime) -> Outcome<bool> {
        let (left, right) = self.plain.operands(runtime)?;
        let is_doubtful = |value: &Value| value.as_text().is_some_and(has_three_decimals);
        let order = match left.to_numeric_pair(&right) {
            Some(numbers) if runtime.doubts_points() && (is_doubtful(&left) || is_doubtful(&right)) => {
                self.check_points([left, right], runtime)?;
                Order::of(numbers.0, numbers.1)
            }
            Some((left, right)) => Order::of(left, right),
            None => self.order_as_strings(left, right, runtime)?,
        };
        Ok(self.plain.accepted.includes(order))
    }

    #[cold]
    #[inline(never)]
    fn check_points(&self, values: [Value; 2], runtime: &mut Runtime) -> Outcome<()> {
        for (node, value) in [&self.plain.left, &self.plain.right].into_iter().zip(values) {
            if let Node::Column(column) = node {
                column.check(&value, runtime)?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    pub fn order_as_strings(&self, left: Value, right: Value, runtime: &mut Runtime) -> Outcome<Order> {
        for (node, value, other) in [(&self.plain.left, &left, &right), (&self.plain.right, &right, &left)] {
            if let Node::Column(column) = node
                && (other.as_number().is_some()
                    || other.as_big().is_some()
                    || self.is_ordering && !other.is_unset() && other.to_numeric().is_some())
            {
                column.check(value, runtime)?;
            }
        }
        let (left, right) = (folded(left, runtime), folded(right, runtime));
        if self.collates {
            return Ok(collation::order(left.bytes(), right.bytes()).into());
        }
        Ok(left.order(&right))
    }
}
