//! The columns of the table as the program changes them: those of the header, and after them those that it adds.
//!
//! A column is added to the table once, and to each record when that is assigned there or printed. It is deleted from
//! one record at a time.

use crate::diagnostic::{Diagnostic, Position, shown};
use crate::eval::state::{Outcome, Reason, Runtime};
use crate::record::folded;
use crate::value::{Key, OrderedMap, Text, Value};

#[derive(Default)]
pub struct Columns {
    /// The names of the columns that have been added.
    pub(in crate::eval::state) added: Vec<Vec<u8>>,
    /// Their indexes there, by their folded names.
    indexes: OrderedMap<usize>,
    /// The program deletes columns, so a field's number may differ from that of its column.
    pub may_delete: bool,
    /// It grows whenever a name may come to mean another column, and so ends the life of what was looked up before.
    pub generation: u64,
}

/// What a program does with a column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ColumnUse {
    Read,
    /// As by `+=` and `sub`.
    Change,
    /// A plain assignment, which adds the column if there is none.
    Assign,
}

fn key_of(name: &[u8]) -> Key {
    Text::new(&folded(name)).into()
}

impl Columns {
    fn add(&mut self, name: &[u8]) -> usize {
        let count = self.added.len();
        let index = *self.indexes.entry(key_of(name), || count);
        if index == count {
            self.added.push(name.to_vec());
        }
        index
    }

    pub(in crate::eval::state) fn reset(&mut self, added: &[Vec<u8>]) {
        self.generation += 1;
        self.added.clear();
        self.indexes.clear();
        for name in added {
            self.add(name);
        }
    }
}

impl Runtime {
    /// Starts the columns of a new file. If it `continues_table`, those that were added stay.
    pub(super) fn begin_columns(&mut self, continues_table: bool) {
        let kept = if continues_table { std::mem::take(&mut self.columns.added) } else { Vec::new() };
        self.columns.reset(&kept);
        let (Some(plan), Some((header, _))) = (&self.headings.plan, self.table.present()) else { return };
        for name in plan.assigned.iter().filter(|name| !header.names.holds(name)) {
            self.columns.add(name);
        }
    }

    /// How many columns the table has, with those that were added.
    pub(super) fn column_count(&self) -> usize {
        self.table.width() + self.columns.added.len()
    }

    pub(super) fn column_name(&self, column: usize) -> Option<&[u8]> {
        let (header, _) = self.table.present()?;
        let own = header.names.in_order();
        own.get(column - 1).or_else(|| self.columns.added.get(column - 1 - own.len())).map(Vec::as_slice)
    }

    /// The column of that name, if there is just one.
    pub(super) fn existing_column(&self, name: &[u8]) -> Option<usize> {
        let (header, file) = self.table.present()?;
        if header.names.holds(name) { header.names.find(name, file).ok() } else { self.added_column(name) }
    }

    fn added_column(&self, name: &[u8]) -> Option<usize> {
        let index = if self.columns.added.is_empty() { None } else { self.columns.indexes.get(&key_of(name)) };
        index.map(|index| self.table.width() + 1 + index)
    }

    /// The number of the column that a name means.
    pub fn column_for(&mut self, name: Text, usage: ColumnUse, position: Position) -> Outcome<usize> {
        if let Some(column) = self.table.known_column(&name).or_else(|| self.added_column(name.bytes())) {
            return Ok(column);
        }
        let is_missing = self.table.present().is_some_and(|(header, _)| !header.names.holds(name.bytes()));
        if !is_missing || usage != ColumnUse::Assign {
            return self.find_column(name, position);
        }
        if self.headings.plan.is_none() {
            return self.find_column(name, position).inspect_err(|stop| {
                if let Reason::Error(error) = self.reason(stop) {
                    let hint = "a column can be added only where a header is written, as under --keep-header";
                    *error = std::mem::replace(error, Diagnostic::new("")).noting(hint);
                }
            });
        }
        self.refuse_if_detached()?;
        Ok(self.table.width() + 1 + self.columns.add(name.bytes()))
    }

    /// Whether the field of that column has the column's number in every record.
    pub fn is_fixed_column(&self, column: usize) -> bool {
        column <= self.table.width() && !self.columns.may_delete
    }

    /// The number of the field that is in `column`. If an added column is only read, that may lie beyond `NF`.
    pub fn field_in_column(&mut self, column: usize, usage: ColumnUse, position: Position) -> Outcome<usize> {
        let (width, separator) = (self.table.width(), &self.settings.output_field_separator);
        if column > self.record.known_columns(width) {
            if usage == ColumnUse::Read {
                return Ok(usize::MAX);
            }
            self.record.widen(width, column, separator);
        }
        match self.record.field_in(column) {
            Some(number) => Ok(number),
            None if usage == ColumnUse::Assign => {
                self.record.append_columns(column..column + 1, separator);
                Ok(self.record.layout().map_or(column, <[usize]>::len))
            }
            None => {
                let name = shown(self.column_name(column).unwrap_or_default());
                Err(self.fail(position, format!("no column \"{name}\": it has been deleted from this record")))
            }
        }
    }

    /// The column of `$number`, if it has one.
    #[inline]
    pub fn column_of_field(&self, number: usize) -> Option<usize> {
        match self.record.layout() {
            Some(layout) => layout.get(number.checked_sub(1)?).copied(),
            None => (1..=self.table.width()).contains(&number).then_some(number),
        }
    }

    /// How many fields `text` would have as a record.
    pub fn count_fields_in(&mut self, text: &Text) -> usize {
        self.scratch.spans.clear();
        self.record.splitter().split(text, 0, usize::MAX, &mut self.scratch.spans);
        self.scratch.spans.len()
    }

    /// `delete @"name"`, given the number of its field.
    pub fn delete_field(&mut self, number: usize) {
        self.record.remove_field(number, self.table.width(), &self.settings.output_field_separator);
    }

    /// Gives a record that is about to be printed a field in each of the columns that were added.
    #[inline]
    pub fn complete_record(&mut self) {
        let (width, count) = (self.table.width(), self.column_count());
        if count > self.record.known_columns(width) {
            self.record.widen(width, count, &self.settings.output_field_separator);
        }
    }

    /// `$0 = value`, under a header. A row that was held in a variable may have fields in the added columns already.
    #[cold]
    #[inline(never)]
    pub(in crate::eval::state) fn assign_row(&mut self, value: Value) {
        self.record.assign_row(value, &self.settings.conversion);
        if self.columns.added.is_empty() || self.record.layout().is_some() {
            return;
        }
        let count = self.record.field_count();
        if count > self.table.width() && count <= self.column_count() {
            self.record.assume_columns(count);
        }
    }
}
