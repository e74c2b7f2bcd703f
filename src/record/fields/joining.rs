//! Joining the fields of a record: into `$0` after an assignment, and into a row of the output.

use std::ops::Range;

use super::Record;
use crate::record::splitter::Splitter;
use crate::record::table::quotes::Quotes;
use crate::record::table::writer::{Row, Style};
use crate::text::append_part;
use crate::value::{NumberFormat, Text, Value};

impl Record {
    #[inline(never)]
    pub(super) fn rebuild(&mut self, format: &NumberFormat) {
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
}
