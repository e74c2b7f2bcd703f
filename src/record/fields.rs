//! `$0`, its fields and `NF`. Nothing is split, and nothing is joined, until it is asked for.

mod joining;
mod layout;

use std::ops::Range;

use super::splitter::{Rest, Splitter};
use super::table::quotes::may_be_quoted;
use crate::value::{NumberFormat, Text, Value, to_float};

/// The highest field number that can be assigned.
pub const FIELD_LIMIT: usize = 50_000_000;
/// A cell of CSV with more bytes than this is unquoted only once, as a loop may read it for each of its characters.
const LONG_CELL: usize = 256;

pub struct Record {
    line: Text,
    splitter: Splitter,
    /// The fields that have been found so far, in `line` or, once it is edited, in `source`.
    spans: Vec<Range<usize>>,
    rest: Rest,
    lookahead: Lookahead,
    /// While this is false, no member below holds anything for this record, so reading it need not look at them.
    is_changed: bool,
    /// What was assigned to `$0`, if that was no string. `line` is its text.
    number: Option<Value>,
    /// `splitter` has been replaced since the spans were found.
    has_stale_splitter: bool,
    /// By index, the long cells of CSV that have been read. Like their spans, they last until the next line is set.
    long_cells: Vec<Option<Value>>,
    /// What `line` was when a field or `NF` was first assigned.
    source: Option<Text>,
    /// By index, the fields that have been assigned. One that has no value and no span is empty.
    assigned: Vec<Option<Value>>,
    /// The column of each field, by its number in the table. It counts only while `known_columns` is not 0.
    layout: Vec<usize>,
    /// Once a column has been added or deleted: how many of the table's columns `layout` accounts for.
    known_columns: usize,
    /// Under `-o`, and under a header that is kept, a record of CSV stays CSV when a field is assigned.
    keeps_quotes: bool,
    /// While a table is edited in place in its own format, the other fields also keep their very bytes.
    keeps_cells: bool,
    /// The program has chosen `OFS`, and so does its own quoting even under `keeps_cells`.
    obeys_separator: bool,
    /// The fraction of what was assigned to `NF`, which keeps it as any variable would.
    fraction_of_count: f64,
    /// While `line` is behind its fields: `OFS` as it was at the last assignment.
    pending_separator: Option<Text>,
    joined: Vec<u8>,
}

/// How far to split a record at once. `$1, $3, $5` would otherwise start three scans.
#[derive(Default)]
struct Lookahead {
    /// The last field for which a scan had to be resumed.
    count: usize,
    /// For how many more records that field is expected to be wanted again.
    records_left: u32,
}

impl Lookahead {
    /// How many fields to find when `number` is asked for, and `found` have been.
    #[inline(always)]
    fn wanted(&mut self, number: usize, found: usize) -> usize {
        const MAX_COUNT: usize = 64;
        const LIFETIME: u32 = 32;
        if found > 0 {
            *self = Self { count: number.min(MAX_COUNT), records_left: LIFETIME };
        } else if self.records_left > 0 {
            self.records_left -= 1;
            return number.max(self.count);
        }
        number
    }
}

impl Default for Record {
    fn default() -> Self {
        Self {
            line: Text::EMPTY,
            splitter: Splitter::Blanks,
            spans: Vec::new(),
            rest: None,
            lookahead: Lookahead::default(),
            is_changed: false,
            number: None,
            has_stale_splitter: false,
            long_cells: Vec::new(),
            source: None,
            assigned: Vec::new(),
            layout: Vec::new(),
            known_columns: 0,
            keeps_quotes: false,
            keeps_cells: false,
            obeys_separator: false,
            fraction_of_count: 0.0,
            pending_separator: None,
            joined: Vec::new(),
        }
    }
}

impl Record {
    pub fn keep_quotes(&mut self, keeps_quotes: bool) {
        self.keeps_quotes = keeps_quotes;
    }

    pub fn keeps_quotes(&self) -> bool {
        self.keeps_quotes
    }

    pub fn keep_cells(&mut self, keeps_cells: bool) {
        self.keeps_cells = keeps_cells;
    }

    pub fn obey_separator(&mut self) {
        self.obeys_separator = true;
    }

    pub fn obeys_separator(&self) -> bool {
        self.obeys_separator
    }

    #[inline(always)]
    pub fn splitter(&self) -> &Splitter {
        &self.splitter
    }

    /// As [`Self::set_line`], and counts the fields. A line that `is_bare` has no quoted cell.
    #[inline(always)]
    pub fn set_row(&mut self, line: Text, is_bare: bool) -> usize {
        self.set_line(line);
        self.splitter.split_whole(&self.line, is_bare, &mut self.spans);
        self.rest = None;
        self.spans.len()
    }

    #[inline(always)]
    pub fn set_line(&mut self, line: Text) {
        self.line = line;
        self.spans.clear();
        self.rest = Some(0);
        if self.is_changed {
            self.forget_changes();
        }
    }

    /// `$0` keeps what is assigned to it: a number stays exact, and only its fields are cut from its text.
    #[inline(always)]
    pub fn assign_line(&mut self, value: Value, format: &NumberFormat) {
        match value.try_into_text() {
            Ok(text) => self.set_line(text),
            Err(number) => {
                self.set_line(number.clone().into_text(format));
                self.number = Some(number);
                self.is_changed = true;
            }
        }
    }

    #[inline(never)]
    fn forget_changes(&mut self) {
        self.is_changed = false;
        self.number = None;
        self.fraction_of_count = 0.0;
        self.has_stale_splitter = false;
        self.source = None;
        self.assigned.clear();
        self.long_cells.clear();
        self.known_columns = 0;
        self.pending_separator = None;
    }

    /// Changes the splitter. POSIX splits a record with the `FS` that held when it was read, so that is done first.
    pub fn set_splitter(&mut self, splitter: Splitter) {
        self.split_to_the_end();
        self.splitter = splitter;
        self.has_stale_splitter = true;
        self.is_changed = true;
    }

    /// For a change to or from CSV, or of its separator, after which spans would be read by the wrong rules:
    /// the present record keeps its fields as values.
    pub fn change_format(&mut self, splitter: Splitter) {
        self.begin_editing();
        self.assigned = (1..=self.field_count()).map(|number| Some(self.field(number))).collect();
        self.spans.clear();
        self.set_splitter(splitter);
    }

    /// `$0`, unless it is a number, which `print` would format in another way.
    #[inline(always)]
    pub fn line_if_string(&mut self, format: &NumberFormat) -> Option<&Text> {
        if self.is_changed && self.number.is_some() { None } else { Some(self.line(format)) }
    }

    /// `$0` with its type.
    #[inline(always)]
    pub fn line_value(&mut self, format: &NumberFormat) -> Value {
        if self.is_changed { self.changed_line_value(format) } else { self.line.clone().into() }
    }

    #[inline(never)]
    fn changed_line_value(&mut self, format: &NumberFormat) -> Value {
        match &self.number {
            Some(number) => number.clone(),
            None => self.line(format).clone().into(),
        }
    }

    /// `$0` as a string. `format` is for fields that hold numbers.
    #[inline]
    pub fn line(&mut self, format: &NumberFormat) -> &Text {
        if self.pending_separator.is_some() {
            self.rebuild(format);
        }
        &self.line
    }

    /// The text in which the spans lie: `$0` before any field was assigned.
    pub fn source(&self) -> &Text {
        self.source.as_ref().unwrap_or(&self.line)
    }

    #[inline(always)]
    fn split_up_to(&mut self, number: usize) {
        if let Some(start) = self.rest {
            let wanted = self.lookahead.wanted(number, self.spans.len());
            self.rest = self.splitter.split(&self.line, start, wanted, &mut self.spans);
        }
    }

    #[inline(never)]
    fn split_to_the_end(&mut self) {
        self.split_up_to(usize::MAX);
    }

    /// The field of a `number` from 1 on. Beyond `NF` it is the empty string.
    #[inline(always)]
    pub fn field(&mut self, number: usize) -> Value {
        self.found_field(number).unwrap_or_else(|| self.later_field(number))
    }

    /// The fast path of [`Self::field`]: `None` unless the field has been found and is cheap to slice.
    #[inline(always)]
    pub fn found_field(&self, number: usize) -> Option<Value> {
        let span = self.spans.get(number - 1).filter(|_| self.source.is_none())?;
        if self.splitter.has_quotes() && self.line.padded().get(span.start).is_some_and(|&it| may_be_quoted(it)) {
            return None;
        }
        Some(self.line.slice_without_calls(span.start, span.end)?.into_input().into())
    }

    #[inline(never)]
    fn later_field(&mut self, number: usize) -> Value {
        if number > self.spans.len() {
            self.split_up_to(number);
        }
        match self.spans.get(number - 1) {
            Some(span) if self.splitter.has_quotes() && span.end - span.start > LONG_CELL => self.long_cell(number - 1),
            Some(span) if self.source.is_none() => self.splitter.field(&self.line, span.clone()),
            _ => self.edited_field(number - 1),
        }
    }

    #[cold]
    #[inline(never)]
    fn long_cell(&mut self, index: usize) -> Value {
        if let Some(value) = self.assigned_at(index).or_else(|| self.long_cells.get(index)?.as_ref()) {
            return value.clone();
        }
        let value = self.edited_field(index);
        if index >= self.long_cells.len() {
            self.long_cells.resize_with(index + 1, || None);
        }
        self.long_cells[index] = Some(value.clone());
        self.is_changed = true;
        value
    }

    fn assigned_at(&self, index: usize) -> Option<&Value> {
        self.assigned.get(index)?.as_ref()
    }

    #[inline(never)]
    fn edited_field(&self, index: usize) -> Value {
        match (self.assigned_at(index), self.spans.get(index)) {
            (Some(value), _) => value.clone(),
            (None, Some(span)) => self.splitter.field(self.source(), span.clone()),
            (None, None) => Text::EMPTY.into(),
        }
    }

    #[inline]
    pub fn field_count(&mut self) -> usize {
        if self.rest.is_some() {
            self.split_to_the_end();
        }
        self.spans.len().max(self.assigned.len())
    }

    /// `NF`
    #[inline]
    pub fn field_count_value(&mut self) -> f64 {
        to_float(self.field_count()) + self.fraction_of_count
    }

    /// Sets the field of a `number` from 1 to [`FIELD_LIMIT`]. `separator` is `OFS`.
    #[inline]
    pub fn set_field(&mut self, number: usize, value: Value, separator: &Text) {
        self.edit(separator);
        if number > self.assigned.len() {
            if number > self.spans.len() {
                self.fraction_of_count = 0.0;
            }
            self.assigned.resize_with(number, || None);
        }
        self.assigned[number - 1] = Some(value);
    }

    /// Whether there is a field of this number, or it is 0.
    #[inline]
    pub fn has_field(&mut self, number: usize) -> bool {
        if number > self.spans.len() {
            self.split_up_to(number);
        }
        number <= self.spans.len().max(self.assigned.len())
    }

    /// Whether the field, whose `number` is not 0, was neither in the line nor assigned. It may yet be within `NF`.
    pub fn lacks_value(&mut self, number: usize) -> bool {
        !self.has_field(number) || (number > self.spans.len() && self.assigned[number - 1].is_none())
    }

    /// Adds empty fields up to a `number` beyond `NF`. That alone does not rebuild the line.
    pub fn extend_to(&mut self, number: usize) {
        self.begin_editing();
        self.assigned.resize_with(number, || None);
        self.fraction_of_count = 0.0;
    }

    /// The whole part of `count` must be from 0 to [`FIELD_LIMIT`].
    pub fn set_field_count(&mut self, count: f64, separator: &Text) {
        self.edit(separator);
        let whole = count as usize;
        self.spans.truncate(whole);
        self.assigned.truncate(whole);
        if whole > self.spans.len() {
            self.assigned.resize_with(whole, || None);
        }
        self.fraction_of_count = count - to_float(whole);
    }

    #[inline(always)]
    fn edit(&mut self, separator: &Text) {
        if self.source.is_none() {
            self.begin_editing();
        }
        self.pending_separator = Some(separator.clone());
    }

    #[inline(never)]
    fn begin_editing(&mut self) {
        self.split_to_the_end();
        self.source.get_or_insert_with(|| self.line.clone());
        self.number = None;
        self.is_changed = true;
    }
}
