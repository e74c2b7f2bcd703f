//! `$0`, its fields and `NF`. Nothing is split, and nothing is joined, until it is asked for.

use std::ops::Range;

use super::splitter::{Rest, Splitter};
use super::writer::{Row, Style};
use crate::value::{NumberFormat, Text, Value, to_float};

/// The highest field number that can be assigned.
pub const FIELD_LIMIT: usize = 50_000_000;

pub struct Record {
    line: Text,
    splitter: Splitter,
    /// The fields of `line` that have been found so far. Empty once a field has been assigned.
    spans: Vec<Range<usize>>,
    rest: Rest,
    /// While this is false, the fields below say nothing, and reading a record need not look at them.
    is_changed: bool,
    /// What was assigned to `$0`, if that was no string. `line` is its text.
    number: Option<Value>,
    /// Whether a field or `NF` has been assigned, so that `values` holds the fields.
    is_edited: bool,
    values: Vec<Value>,
    /// Under `-o`, and in a table that is edited in place, a record of CSV stays CSV when a field is assigned.
    keeps_quotes: bool,
    /// In such a record, where each field that has not been assigned stands in `line`, from which it can
    /// be copied to the output. Its place in `values` is only kept for it.
    unassigned: Vec<Option<Range<usize>>>,
    /// `NF` is a variable too, and keeps the fraction that was assigned to it.
    fraction_of_count: f64,
    /// While `line` is behind `values`: `OFS` as it was at the last assignment.
    pending_separator: Option<Text>,
    joined: Vec<u8>,
}

impl Default for Record {
    fn default() -> Self {
        Self {
            line: Text::EMPTY,
            splitter: Splitter::Blanks,
            spans: Vec::new(),
            rest: None,
            is_changed: false,
            number: None,
            is_edited: false,
            values: Vec::new(),
            keeps_quotes: false,
            unassigned: Vec::new(),
            fraction_of_count: 0.0,
            pending_separator: None,
            joined: Vec::new(),
        }
    }
}

impl Record {
    pub fn keep_quotes(&mut self) {
        self.keeps_quotes = true;
    }

    #[inline(always)]
    pub fn splitter(&self) -> &Splitter {
        &self.splitter
    }

    /// As [`Self::set_line`], and counts the fields.
    #[inline(always)]
    pub fn set_row(&mut self, line: Text) -> usize {
        self.set_line(line);
        self.splitter.split_whole(&self.line, &mut self.spans);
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
        self.is_edited = false;
        self.values.clear();
        self.unassigned.clear();
        self.pending_separator = None;
    }

    /// POSIX splits a record with the `FS` that held when it was read, so that is done now.
    pub fn set_splitter(&mut self, splitter: Splitter) {
        self.split_up_to(usize::MAX);
        self.cut_out_unassigned();
        self.splitter = splitter;
    }

    /// For a change to or from CSV, or of its separator, after which spans would be read by the wrong rules:
    /// the present record keeps its fields as values.
    pub fn change_format(&mut self, splitter: Splitter) {
        self.take_fields_apart();
        self.set_splitter(splitter);
    }

    #[inline(always)]
    pub fn unchanged_line(&self) -> Option<&Text> {
        (!self.is_changed).then_some(&self.line)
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
        if let (true, Splitter::Csv(separator)) = (self.keeps_quotes, &self.splitter) {
            return self.rebuild_with_quotes(*separator, format);
        }
        self.joined.clear();
        for value in &self.values {
            value.clone().into_text(format).append_to(&mut self.joined);
            separator.append_to(&mut self.joined);
        }
        self.line = Text::new(&self.joined[..self.joined.len().saturating_sub(separator.len())]);
    }

    /// With the separator of the input, so that `$0` would split into the same fields again.
    #[inline(never)]
    fn rebuild_with_quotes(&mut self, separator: u8, format: &NumberFormat) {
        self.cut_out_unassigned();
        let mut row = Row::new(Style { separator, ..Style::CSV }, std::mem::take(&mut self.joined));
        self.write_plainly(&mut row, format);
        self.joined = row.into_record();
        self.line = Text::new(&self.joined);
    }

    /// Makes `values` hold all the fields.
    fn cut_out_unassigned(&mut self) {
        for (value, span) in self.values.iter_mut().zip(self.unassigned.drain(..)) {
            if let Some(span) = span {
                *value = self.splitter.field(&self.line, span);
            }
        }
    }

    /// Adds the fields to `row`. `format` is for those that hold numbers.
    #[inline]
    pub fn write(&mut self, row: &mut Row, format: &NumberFormat) {
        if !matches!(self.splitter, Splitter::Csv(separator) if row.can_copy(&self.line, separator)) {
            return self.write_plainly(row, format);
        }
        if !self.is_edited && row.add_if_bare(&self.line) {
            return;
        }
        self.split_up_to(usize::MAX);
        let assigned = |index: usize| self.values[index].clone().into_text(format);
        if self.is_edited {
            let spans = (0..self.values.len()).map(|index| self.unassigned.get(index).cloned().flatten());
            row.add_copies(&self.line, spans, assigned);
        } else {
            row.add_copies(&self.line, self.spans.iter().cloned().map(Some), assigned);
        }
    }

    #[inline(never)]
    pub fn write_plainly(&mut self, row: &mut Row, format: &NumberFormat) {
        for number in 1..=self.field_count() {
            row.add(&self.field(number).into_text(format));
        }
    }

    #[inline]
    fn split_up_to(&mut self, wanted: usize) {
        if let Some(start) = self.rest {
            self.rest = self.splitter.split(&self.line, start, wanted, &mut self.spans);
        }
    }

    /// The field of a `number` from 1 on. Beyond `NF` it is the empty string.
    #[inline(always)]
    pub fn field(&mut self, number: usize) -> Value {
        self.found_field(number).unwrap_or_else(|| self.later_field(number))
    }

    /// As `field`, if that takes no call.
    #[inline(always)]
    pub fn found_field(&self, number: usize) -> Option<Value> {
        let span = self.spans.get(number - 1).filter(|_| !self.splitter.has_quotes())?;
        Some(self.line.slice_without_calls(span.start, span.end)?.into_input().into())
    }

    #[inline(never)]
    fn later_field(&mut self, number: usize) -> Value {
        if number > self.spans.len() {
            self.split_up_to(number);
        }
        match self.spans.get(number - 1) {
            Some(span) => self.splitter.field(&self.line, span.clone()),
            None => self.edited_field(number),
        }
    }

    #[inline(never)]
    fn edited_field(&self, number: usize) -> Value {
        if let Some(Some(span)) = self.unassigned.get(number - 1) {
            return self.splitter.field(&self.line, span.clone());
        }
        self.values.get(number - 1).cloned().unwrap_or_else(|| Text::EMPTY.into())
    }

    #[inline]
    pub fn field_count(&mut self) -> usize {
        self.split_up_to(usize::MAX);
        self.spans.len() + self.values.len()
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
        if number > self.values.len() {
            self.values.resize(number, Text::EMPTY.into());
            self.fraction_of_count = 0.0;
        }
        self.values[number - 1] = value;
        if let Some(span) = self.unassigned.get_mut(number - 1) {
            *span = None;
        }
    }

    /// The whole part of `count` must be from 0 to [`FIELD_LIMIT`].
    pub fn set_field_count(&mut self, count: f64, separator: &Text) {
        self.edit(separator);
        self.values.resize(count as usize, Text::EMPTY.into());
        self.unassigned.truncate(self.values.len());
        self.fraction_of_count = count - to_float(self.values.len());
    }

    #[inline(always)]
    fn edit(&mut self, separator: &Text) {
        self.take_fields_apart();
        self.pending_separator = Some(separator.clone());
    }

    #[inline(never)]
    fn take_fields_apart(&mut self) {
        if !self.is_edited {
            self.split_up_to(usize::MAX);
            if self.keeps_quotes && matches!(self.splitter, Splitter::Csv(_)) {
                self.values.resize_with(self.spans.len(), Value::default);
                self.unassigned.extend(self.spans.drain(..).map(Some));
            } else {
                self.values.extend(self.spans.drain(..).map(|span| self.splitter.field(&self.line, span)));
            }
            self.number = None;
            self.is_edited = true;
            self.is_changed = true;
        }
    }
}
