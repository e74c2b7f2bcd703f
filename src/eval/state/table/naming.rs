//! The names that describe a printed row, and whether a later row fits them.
//!
//! A cell that is a field has the name of its column. Any other has none, unless the row has the table's own form or
//! `OFIELDS` gives one. Nothing is guessed: a cell without a name gets a warning.

use super::plan::{ColumnChange, OUTPUT_NAMES_VARIABLE, PlannedItem, PlannedPrint, Source};
use crate::diagnostic::{Diagnostic, shown};
use crate::eval::state::Runtime;
use crate::record::folded;
use crate::value::{Key, Text};

const HOW_TO_NAME: &str = "to name a column, assign its value to @\"name\", or fill the array OFIELDS";

/// What an item of `print` adds to its row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RowPart {
    /// `$0`, with so many fields.
    Record(usize),
    /// The field in that column.
    Column(usize),
    /// So many cells that are no fields.
    Other(usize),
    /// No cell. It comes first in a row that the program itself joins with the table's separator.
    OwnSeparator,
}

/// A row as far as its header is concerned.
#[derive(Default)]
pub struct RowShape {
    /// For each cell, its column if it has one.
    pub columns: Vec<Option<usize>>,
    /// How many cells are printed. A record that was read with too few has fewer than `columns`.
    pub width: usize,
    pub has_record: bool,
    /// Without `-o`: `OFS` stands between the cells, and not the separator of the input.
    pub is_joined_by_ofs: bool,
    /// `OFS` joins other items to a `$0` that has another separator, so that they are no cells of its row.
    pub mixes_separators: bool,
}

/// What a header says of the rows below it.
#[derive(PartialEq)]
pub struct Description {
    pub names: Vec<Vec<u8>>,
    /// For each name, the folded name of the input's column that it stands for, if any.
    sources: Vec<Option<Vec<u8>>>,
    /// The index of the first cell for which there was no name.
    unnamed: Option<usize>,
}

/// The contents of `OFIELDS`.
enum GivenNames {
    /// The whole header.
    List(Vec<Vec<u8>>),
    /// New names, each with the old name or the number of its cell.
    Changes(Vec<(Key, Vec<u8>)>),
}

impl RowShape {
    pub fn has_fields(&self) -> bool {
        self.columns.iter().any(Option::is_some)
    }
}

/// Shapes.
impl Runtime {
    /// The shape of the row that is about to be printed.
    pub(super) fn shape_of(&self, parts: &[RowPart]) -> RowShape {
        let mut shape = RowShape::default();
        for &part in parts {
            match part {
                RowPart::Record(count) => {
                    let start = shape.columns.len();
                    shape.columns.extend((1..).map_while(|number| self.column_of_field(number)).map(Some));
                    // Only the program drops a column, as by `NF--`. A row that the input had too short does not.
                    let is_cut = self.record.is_edited() && !self.is_ragged_record();
                    if is_cut || start + count > shape.columns.len() {
                        shape.columns.resize(start + count, None);
                    }
                    shape.width += count;
                    shape.has_record = true;
                }
                RowPart::OwnSeparator => {}
                RowPart::Column(column) => {
                    shape.columns.push(Some(column));
                    shape.width += 1;
                }
                RowPart::Other(count) => {
                    shape.columns.extend(std::iter::repeat_n(None, count));
                    shape.width += count;
                }
            }
        }
        shape.is_joined_by_ofs = parts.first() != Some(&RowPart::OwnSeparator)
            && self.joins_by_ofs(shape.has_record, self.record.is_edited(), parts.len());
        shape.mixes_separators = shape.has_record
            && parts.len() > 1
            && parts[0] != RowPart::OwnSeparator
            && !shape.is_joined_by_ofs
            && self.mode.tables.output.is_none()
            && !self.splits_at_ofs();
        shape
    }

    /// The shape that a `print` of these items is expected to have. `None` if the table lacks a column for it.
    pub(super) fn planned_shape(&self, items: &[PlannedItem]) -> Option<RowShape> {
        let record = self.planned_columns();
        let mut shape = RowShape::default();
        for item in items {
            match item {
                PlannedItem::Record => shape.columns.extend(record.iter().copied().map(Some)),
                PlannedItem::Named(name) => shape.columns.push(Some(self.existing_column(name)?)),
                PlannedItem::Numbered(number) => shape.columns.push(record.get(number - 1).copied()),
                PlannedItem::Other => shape.columns.push(None),
            }
            shape.has_record |= matches!(item, PlannedItem::Record);
        }
        let is_edited = !record.iter().copied().eq(1..=self.table.width()) || !self.columns.added.is_empty();
        shape.width = shape.columns.len();
        shape.is_joined_by_ofs = self.joins_by_ofs(shape.has_record, is_edited, items.len());
        Some(shape)
    }

    /// The columns of a record to which every change of the plan has been made.
    pub(super) fn planned_columns(&self) -> Vec<usize> {
        let mut known = self.table.width();
        let mut record: Vec<usize> = (1..=known).collect();
        for (change, name) in self.headings.plan.iter().flat_map(|plan| &plan.changes) {
            let Some(column) = self.existing_column(name) else { continue };
            record.extend(known + 1..=column);
            known = known.max(column);
            match change {
                ColumnChange::Delete => record.retain(|&other| other != column),
                ColumnChange::Assign if !record.contains(&column) => record.push(column),
                ColumnChange::Assign => {}
            }
        }
        record.extend(known + 1..=self.column_count());
        record
    }

    fn joins_by_ofs(&self, has_record: bool, is_edited: bool, item_count: usize) -> bool {
        let stays_csv = self.record.keeps_quotes() && self.record.splitter().has_quotes();
        if has_record { is_edited && !stays_csv } else { item_count > 1 }
    }

    /// Whether a row has as many cells as the header of the input, and each field among them in its own place.
    pub(super) fn has_form_of_table(&self, shape: &RowShape) -> bool {
        shape.columns.len() == self.table.width()
            && (1..).zip(&shape.columns).all(|(number, column)| column.is_none_or(|column| column == number))
    }
}

/// Names.
impl Runtime {
    fn given_names(&self) -> GivenNames {
        let takes_names = self.headings.plan.as_ref().is_some_and(|plan| plan.takes_names);
        let variable = self.globals.find(OUTPUT_NAMES_VARIABLE).filter(|_| takes_names);
        let Some(array) = variable.and_then(|variable| variable.array.get()) else {
            return GivenNames::Changes(Vec::new());
        };
        let array = array.borrow();
        let name_at = |key: &Key| {
            let value = array.get(key).filter(|value| !value.is_unset() && !value.is_indirect())?;
            Some(self.to_text(value.clone()).bytes().to_vec())
        };
        let list: Vec<_> = (1..).map_while(|number| name_at(&Key::from_integer(number))).collect();
        // One name alone could as well be a new one for the first column, and that reading loses no other.
        if list.len() > 1 {
            return GivenNames::List(list);
        }
        GivenNames::Changes(array.entries().filter_map(|(key, _)| name_at(&key).map(|name| (key, name))).collect())
    }

    /// Whether `OFIELDS` gives a header for a row that has no field. One name alone serves only if that `is_one_cell`.
    pub(super) fn is_given_header(&self, is_one_cell: bool) -> bool {
        // Until the header of the input is read, it may be meant to rename the first column there.
        let may_be_alone = is_one_cell && (self.table.present().is_some() || !self.mode.tables.has_header);
        match self.given_names() {
            GivenNames::List(_) => true,
            GivenNames::Changes(changes) => may_be_alone && changes.iter().any(|(key, _)| key.as_integer() == Some(1)),
        }
    }

    /// The header for rows of this shape, and a warning about `OFIELDS` if one is due. `is_kept` says that the header
    /// of the input was asked for, so that it also serves a row of its width that has no field.
    pub(super) fn describe(&self, shape: &RowShape, is_kept: bool) -> (Description, Option<Diagnostic>) {
        let is_like_table = self.has_form_of_table(shape) && (is_kept || shape.has_fields());
        let spelled = self.header_to_spell().map_or(&[][..], |header| header.names.in_order());
        let name_of = |column: usize| spelled.get(column - 1).map(Vec::as_slice).or_else(|| self.column_name(column));
        let mut names: Vec<Option<Vec<u8>>> = Vec::new();
        for (number, &column) in (1..).zip(&shape.columns) {
            let column = if is_like_table { Some(number) } else { column };
            names.push(column.and_then(name_of).map(<[u8]>::to_vec));
        }
        let mut sources: Vec<_> = names.iter().map(|name| name.as_deref().map(folded)).collect();
        let mut warning = None;
        match self.given_names() {
            GivenNames::List(list) => {
                names = list.into_iter().map(Some).collect();
                // The program vouches for its own items, but not for the order of the fields in each file.
                sources.truncate(if shape.has_record { names.len() } else { 0 });
            }
            GivenNames::Changes(changes) => warning = self.rename(&mut names, &shape.columns, changes),
        }
        while names.pop_if(|name| name.is_none()).is_some() {}
        let unnamed = names.iter().position(Option::is_none);
        let names = names.into_iter().map(Option::unwrap_or_default).collect();
        (Description { names, sources, unnamed }, warning)
    }

    /// Applies the `changes`, and returns a warning of one that is for no column at all.
    fn rename(
        &self,
        names: &mut [Option<Vec<u8>>],
        columns: &[Option<usize>],
        changes: Vec<(Key, Vec<u8>)>,
    ) -> Option<Diagnostic> {
        let mut by_column = vec![None; self.column_count() + 1];
        let mut warning = None;
        for (key, name) in changes {
            let old: Text = key.to_text();
            let index = key.as_integer().and_then(|number| usize::try_from(number).ok()?.checked_sub(1));
            match (self.existing_column(old.bytes()), index.and_then(|index| names.get_mut(index))) {
                (Some(column), _) => by_column[column] = Some(name),
                (None, Some(cell)) => *cell = Some(name),
                (None, None) => {
                    let old = shown(old.bytes());
                    let message = format!("OFIELDS has a new name for \"{old}\", which is no column of the output");
                    warning.get_or_insert(Diagnostic::new(message));
                }
            }
        }
        for (index, (name, column)) in names.iter_mut().zip(columns).enumerate() {
            // A cell that is no field has a name only if it stands in for the column of its place.
            let column = column.or(name.is_some().then_some(index + 1));
            if let Some(Some(new)) = column.and_then(|column| by_column.get(column)) {
                *name = Some(new.clone());
            }
        }
        warning
    }

    /// A warning, if a row has got the names of the input for its width alone, and its items speak against that: one is
    /// computed from other columns than that of its place.
    pub(super) fn doubt_of_names(&self, shape: &RowShape, print: &PlannedPrint) -> Option<Diagnostic> {
        let is_named = !matches!(self.given_names(), GivenNames::Changes(changes) if changes.is_empty());
        if is_named || shape.width < 2 || shape.width != print.sources.len() || !self.has_form_of_table(shape) {
            return None;
        }
        let column_of = |source: &PlannedItem| match source {
            PlannedItem::Named(name) => self.existing_column(name),
            PlannedItem::Numbered(number) => self.column_of_field(*number),
            PlannedItem::Record | PlannedItem::Other => None,
        };
        let plan = self.headings.plan.as_ref()?;
        let is_doubtful = |&(column, sources): &(usize, &Vec<Source>)| {
            let fields = plan.fields_behind(sources);
            let is_own = |field: &&PlannedItem| column_of(field) == Some(column);
            shape.columns[column - 1].is_none() && !fields.is_empty() && !fields.iter().any(is_own)
        };
        let (column, _) = (1..).zip(&print.sources).find(is_doubtful)?;
        let name = shown(self.column_name(column)?);
        let message = format!("cell {column} of this row stands under \"{name}\", but comes from another column");
        Some(Diagnostic::new(message).noting(HOW_TO_NAME))
    }

    /// What is wrong with a row of this shape below that header, if anything.
    pub(super) fn misfit(&self, shape: &RowShape, header: &Description) -> Option<Diagnostic> {
        let (width, wanted) = (shape.width, header.names.len());
        if wanted == 0 {
            return Some(
                Diagnostic::new("no header is written, as the cells of this row have no names").noting(HOW_TO_NAME),
            );
        }
        if width != wanted {
            // The input has had its own warning.
            if shape.has_record && self.is_ragged_record() {
                return None;
            }
            let cells = if width == 1 { "cell" } else { "cells" };
            let warning = Diagnostic::new(format!("this row has {width} {cells}, but the header has {wanted}"));
            return Some(if width > wanted { warning.noting(HOW_TO_NAME) } else { warning });
        }
        if shape.mixes_separators {
            let warning = Diagnostic::new("OFS joins the items of this row, but is not the separator in $0");
            return Some(warning.noting("set OFS to that, or use -o csv"));
        }
        if let Some(index) = header.unnamed {
            let message = format!("cell {} of this row has no name in the header", index + 1);
            return Some(Diagnostic::new(message).noting(HOW_TO_NAME));
        }
        for ((column, source), heading) in shape.columns.iter().zip(&header.sources).zip(&header.names) {
            if let (Some(name), Some(source)) = (column.and_then(|column| self.column_name(column)), source)
                && folded(name) != *source
            {
                let (name, heading) = (shown(name), shown(heading));
                return Some(Diagnostic::new(format!("this row has \"{name}\" where the header has \"{heading}\"")));
            }
        }
        None
    }

    /// Whether the record was read with another number of fields than the header has.
    fn is_ragged_record(&self) -> bool {
        if !self.table.has_ragged_rows() {
            return false;
        }
        let mut spans = Vec::new();
        self.record.splitter().split(self.record.source(), 0, usize::MAX, &mut spans);
        spans.len() != self.table.width()
    }
}
