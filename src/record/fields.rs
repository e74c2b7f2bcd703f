//! `$0`, its fields and `NF`. Nothing is split, and nothing is joined, until it is asked for.

use std::ops::Range;

use super::splitter::{Rest, Splitter};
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
            fraction_of_count: 0.0,
            pending_separator: None,
            joined: Vec::new(),
        }
    }
}

impl Record {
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
        self.pending_separator = None;
    }

    /// POSIX splits a record with the `FS` that held when it was read, so that is done now.
    pub fn set_splitter(&mut self, splitter: Splitter) {
        self.split_up_to(usize::MAX);
        self.splitter = splitter;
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
        self.joined.clear();
        for value in &self.values {
            value.clone().into_text(format).append_to(&mut self.joined);
            separator.append_to(&mut self.joined);
        }
        self.line = Text::new(&self.joined[..self.joined.len().saturating_sub(separator.len())]);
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
    }

    /// The whole part of `count` must be from 0 to [`FIELD_LIMIT`].
    pub fn set_field_count(&mut self, count: f64, separator: &Text) {
        self.edit(separator);
        self.values.resize(count as usize, Text::EMPTY.into());
        self.fraction_of_count = count - to_float(self.values.len());
    }

    fn edit(&mut self, separator: &Text) {
        if !self.is_edited {
            self.split_up_to(usize::MAX);
            self.values.extend(self.spans.drain(..).map(|span| self.splitter.field(&self.line, span)));
            self.number = None;
            self.is_edited = true;
            self.is_changed = true;
        }
        self.pending_separator = Some(separator.clone());
    }
}
