//! `$0`, its fields and `NF`. Nothing is split, and nothing is joined, until it is asked for.

mod layout;

use std::ops::Range;

use super::splitter::{Rest, Splitter};
use super::table::quotes::{Quotes, may_be_quoted};
use super::table::writer::{Row, Style};
use crate::text::append_part;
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

    #[inline(never)]
    fn rebuild(&mut self, format: &NumberFormat) {
        let separator = self.pending_separator.take().unwrap_or_default();
        if let (true, &Splitter::Csv(own, _)) = (self.keeps_quotes || self.keeps_cells, &self.splitter)
            && (!self.obeys_separator || separator.bytes() == [own])
        {
            return self.rebuild_with_quotes(own, format);
        }
        let mut joined = std::mem::take(&mut self.joined);
        joined.clear();
        let mut unwritten = 0;
        for (index, value) in self.assigned.iter().enumerate() {
            let Some(value) = value else { continue };
            if unwritten < index {
                self.append_unassigned(unwritten..index, &separator, &mut joined);
            }
            value.clone().into_cell(format).append_to(&mut joined);
            separator.append_to(&mut joined);
            unwritten = index + 1;
        }
        self.append_unassigned(unwritten..self.spans.len().max(self.assigned.len()), &separator, &mut joined);
        self.line = Text::new(&joined[..joined.len().saturating_sub(separator.len())]);
        self.joined = joined;
    }

    /// Appends the fields at `indexes` from where they stand, and `separator` after each.
    #[inline(never)]
    fn append_unassigned(&self, indexes: Range<usize>, separator: &Text, output: &mut Vec<u8>) {
        let source = self.source();
        let is_gap = |pair: &[Range<usize>], byte: u8| {
            pair[0].end + 1 == pair[1].start && source.padded().get(pair[0].end) == Some(&byte)
        };
        let are_joined_by = |spans: &[Range<usize>], byte: u8| match self.splitter {
            Splitter::Byte(own) => own == byte && !self.has_stale_splitter && self.known_columns == 0,
            _ => !self.splitter.has_quotes() && spans.windows(2).all(|pair| is_gap(pair, byte)),
        };
        match (self.spans.get(indexes.clone()), separator.bytes()) {
            (Some(spans @ [first, .., last]), &[byte]) if are_joined_by(spans, byte) => {
                append_part(source.padded(), first.start..last.end, output);
                output.push(byte);
            }
            (Some(spans), _) if !self.splitter.has_quotes() => source.append_parts_to(spans, separator, output),
            _ => {
                for index in indexes {
                    if let Some(span) = self.spans.get(index) {
                        self.splitter.cell(source, span.clone()).append_to(output);
                    }
                    separator.append_to(output);
                }
            }
        }
    }

    /// The text in which the spans lie: `$0` before any field was assigned.
    pub fn source(&self) -> &Text {
        self.source.as_ref().unwrap_or(&self.line)
    }

    /// Rebuilds `$0` as CSV, with the separator of the input, so that it would split into the same fields again.
    #[inline(never)]
    fn rebuild_with_quotes(&mut self, separator: u8, format: &NumberFormat) {
        let mut row = Row::new(Style { separator, ..Style::CSV }, std::mem::take(&mut self.joined));
        if self.keeps_cells || !self.quotes().reads_standard_cells() {
            self.write_verbatim(&mut row, true, format);
        } else {
            self.write_plainly(&mut row, format);
        }
        self.joined = row.into_record();
        let is_empty = |value: &Value| value.clone().into_text(format).is_empty();
        if self.obeys_separator && self.field_count() == 1 && self.assigned_at(0).is_some_and(is_empty) {
            self.joined.clear();
        }
        self.line = Text::new(&self.joined);
    }

    /// Adds the fields to `row`. `format` is for those that hold numbers.
    #[inline]
    pub fn write(&mut self, row: &mut Row, format: &NumberFormat) {
        let can_copy = |separator| row.can_copy(self.source(), separator) && self.quotes().reads_standard_cells();
        if !matches!(self.splitter, Splitter::Csv(separator, _) if can_copy(separator)) {
            return self.write_plainly(row, format);
        }
        if self.source.is_none() && row.add_if_bare(&self.line) {
            return;
        }
        if self.known_columns > 0 {
            return self.write_with_gaps(row, format);
        }
        let count = self.field_count();
        let span_at = |index: usize| self.spans.get(index).filter(|_| self.assigned_at(index).is_none()).cloned();
        let text_at = |index: usize| self.edited_field(index).into_cell(format);
        row.add_copies(self.source(), (0..count).map(span_at), text_at);
    }

    #[inline(never)]
    pub fn write_plainly(&mut self, row: &mut Row, format: &NumberFormat) {
        for number in 1..=self.field_count() {
            row.add(&self.field(number).into_cell(format));
        }
    }

    /// Adds the fields to `row`, and copies those that were not assigned. If it `ends_row`, no cell is to follow.
    #[inline(never)]
    pub fn write_verbatim(&mut self, row: &mut Row, ends_row: bool, format: &NumberFormat) {
        let separator = row.style().separator;
        if self.has_stale_splitter
            || !matches!(self.splitter, Splitter::Csv(own, _) | Splitter::Byte(own) if own == separator)
        {
            return self.write_plainly(row, format);
        }
        let (count, quotes) = (self.field_count(), self.quotes());
        for index in 0..count {
            let span = self.spans.get(index).filter(|_| self.assigned_at(index).is_none());
            let is_last = ends_row && index + 1 == count;
            match span.map(|span| &self.source().bytes()[span.clone()]) {
                Some(cell) if !self.splitter.has_quotes() || quotes.can_stand(cell, separator, is_last) => {
                    row.add_verbatim(cell)
                }
                None if self.obeys_separator => row.add_verbatim(self.edited_field(index).into_cell(format).bytes()),
                _ => {
                    let value = self.edited_field(index).into_cell(format);
                    match quotes.spelling(value.bytes(), separator) {
                        Some(cell) => row.add_verbatim(&cell),
                        None => row.add(&value),
                    }
                }
            }
        }
    }

    #[inline]
    fn quotes(&self) -> Quotes {
        if let Splitter::Csv(_, quotes) = self.splitter { quotes } else { Quotes::Standard }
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

    /// `NF`, if the record has been split and not changed.
    #[inline(always)]
    pub fn known_field_count(&self) -> Option<f64> {
        (self.rest.is_none() && !self.is_changed).then(|| to_float(self.spans.len()))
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
