//! Which column each field is in, once the program has added a column to the record or deleted one.
//!
//! A column keeps its number in the table: those of the header come first, and then those that were added. The fields
//! close up, so that `$0` always splits into them. Fields beyond the layout, as in a row that is too long, stay last.

use std::ops::Range;

use super::Record;
use crate::record::table::writer::Row;
use crate::value::{NumberFormat, Text, Value};

impl Record {
    /// The column of each field. `None` while they are those of the header.
    #[inline]
    pub fn layout(&self) -> Option<&[usize]> {
        (self.known_columns > 0).then_some(&self.layout)
    }

    /// Whether a field or `NF` has been assigned.
    pub fn is_edited(&self) -> bool {
        self.source.is_some()
    }

    /// How many of the table's columns the record has or has had. `width` is that of the header.
    #[inline]
    pub fn known_columns(&self, width: usize) -> usize {
        self.known_columns.max(width)
    }

    /// The number of the field that is in `column`, which must be a known one. `None` if it has been removed.
    pub fn field_in(&self, column: usize) -> Option<usize> {
        let Some(layout) = self.layout() else { return Some(column) };
        // Only a column that was removed and then appended is out of order.
        let index = layout.binary_search(&column).ok().or_else(|| layout.iter().position(|&other| other == column));
        index.map(|index| index + 1)
    }

    /// Gives the record an empty field for each column up to `last` that it has never had. `separator` is `OFS`.
    pub fn widen(&mut self, width: usize, last: usize, separator: &Text) {
        self.begin_layout(width, separator);
        let known = self.known_columns;
        self.append_columns(known + 1..last + 1, separator);
        self.known_columns = known.max(last);
    }

    /// Gives the record an empty field for each of `columns`, after those of its other columns.
    pub fn append_columns(&mut self, columns: Range<usize>, separator: &Text) {
        self.edit(separator);
        let (index, empty) = (self.layout.len(), || Some(Value::from(Text::EMPTY)));
        if index < self.spans.len() {
            self.spans.splice(index..index, columns.clone().map(|_| 0..0));
            self.long_cells.clear();
        }
        if self.assigned.len() < index {
            self.assigned.resize_with(index, || None);
        }
        for (index, column) in (index..).zip(columns) {
            self.assigned.insert(index, empty());
            self.layout.push(column);
        }
    }

    /// Removes the field of that number, which must be in one of the table's columns.
    pub fn remove_field(&mut self, number: usize, width: usize, separator: &Text) {
        self.begin_layout(width, separator);
        let index = number - 1;
        self.layout.remove(index);
        if index < self.spans.len() {
            self.spans.remove(index);
        }
        if index < self.assigned.len() {
            self.assigned.remove(index);
        }
        self.long_cells.clear();
    }

    fn begin_layout(&mut self, width: usize, separator: &Text) {
        self.edit(separator);
        if self.known_columns == 0 {
            self.assume_columns(width);
        }
    }

    /// Takes the fields to be in the first `count` columns of the table.
    pub fn assume_columns(&mut self, count: usize) {
        self.layout.clear();
        self.layout.extend(1..count + 1);
        self.known_columns = count;
        self.is_changed = true;
    }

    /// As [`Self::assign_line`]. The fields stay in their columns if they are as many as before, as after most `sub`s.
    pub fn assign_row(&mut self, value: Value, format: &NumberFormat) {
        let known = self.known_columns;
        let count = (known > 0).then(|| self.field_count());
        self.assign_line(value, format);
        if count.is_some_and(|count| count == self.field_count()) {
            self.known_columns = known;
            self.is_changed = true;
        }
    }

    /// The end of [`Self::write`], where two fields cannot be copied as one if a removed one lies between them.
    #[inline(never)]
    pub(super) fn write_with_gaps(&mut self, row: &mut Row, format: &NumberFormat) {
        let count = self.field_count();
        let span_at = |index: usize| {
            let span = self.spans.get(index).filter(|_| self.assigned_at(index).is_none())?;
            (index == 0 || self.spans[index - 1].end + 1 == span.start).then(|| span.clone())
        };
        row.add_copies(self.source(), (0..count).map(span_at), |index| self.edited_field(index).into_cell(format));
    }
}
