//! Printing `$0` to a table that is edited in place: what the program has not changed keeps its bytes.

use crate::diagnostic::Diagnostic;
use crate::eval::state::table::output::leads_to_standard_output;
use crate::eval::state::{OrStop, Outcome, Runtime};
use crate::record::SavedRow;
use crate::stream::{Channel, SharedReader};
use crate::value::Text;

pub struct SavedRows {
    /// The line end of the header, or else of the first row.
    line_end: &'static [u8],
    latest: Option<SavedRow>,
    /// The row that is still `$0` after `getline` has read later ones into a variable.
    earlier: Option<SavedRow>,
}

impl SavedRows {
    pub fn new(line_end: &'static [u8]) -> Self {
        Self { line_end, latest: None, earlier: None }
    }

    /// The saved row whose text is `source`, or else the one from which the program most likely derived `source`.
    fn row_of(&self, source: &Text) -> Option<&SavedRow> {
        self.latest.iter().chain(&self.earlier).find(|row| row.record == *source).or(self.latest.as_ref())
    }
}

impl Runtime {
    /// Whether a `print` of `$0` alone must go through [`Self::print_saved_row`].
    pub fn edits_tables(&self) -> bool {
        self.editing.is_some() && (self.mode.tables.has_header || self.mode.csv.is_some())
    }

    /// Saves the original bytes of a record that the reader's plain path has read from an edited file.
    pub fn note_edited_row(&mut self, record: &Text, reader: &SharedReader) -> Outcome<()> {
        if self.mode.csv.is_some() && self.input.take_start_of_file() {
            let form = reader.borrow().form();
            self.keep_form_without_header(form)?;
        }
        let Some(rows) = &mut self.output.saved_rows else { return Ok(()) };
        let previous = std::mem::replace(&mut rows.latest, reader.borrow_mut().take_saved_row(record));
        if previous.as_ref().is_some_and(|row| row.record == *self.record.source()) {
            rows.earlier = previous;
        }
        Ok(())
    }

    /// Copies a blank row to the edited file. The program never sees such a row, and so cannot print it.
    pub fn keep_blank_row(&mut self, record: &Text, reader: &SharedReader) -> Outcome<()> {
        let Some(SavedRows { line_end, .. }) = self.output.saved_rows else { return Ok(()) };
        let Some(row) = reader.borrow_mut().take_saved_row(record) else { return Ok(()) };
        self.streams.print(&[row.bytes.bytes(), row.line_end.bytes()].concat()).or_stop(self, None)?;
        if row.line_end.is_empty() {
            self.streams.print_spare_line_end(line_end).or_stop(self, None)?;
        }
        Ok(())
    }

    /// `print $0`, to a stream or to standard output.
    pub fn print_saved_row(&mut self, stream: Option<(Text, Channel)>) -> Result<(), Diagnostic> {
        let (record, line_end) = self.record_for(stream.as_ref());
        let rows = self.output.saved_rows.as_ref().filter(|_| leads_to_standard_output(stream.as_ref()));
        let Some((rows, row)) = rows.and_then(|rows| Some((rows, rows.row_of(self.record.source())?))) else {
            return self.print_in_style([record.bytes(), line_end.bytes()].concat(), stream);
        };
        let is_unchanged = self.record.line(&self.settings.conversion) == &row.record;
        let mut bytes = row.restore(if is_unchanged { &row.record } else { &record }, self.record.splitter());
        // Any other line end is the program's choice.
        let has_own_end = line_end.bytes() == rows.line_end;
        let is_direct = stream.as_ref().is_none_or(|(_, channel)| *channel != Channel::Command);
        if has_own_end && row.line_end.is_empty() && is_unchanged && is_direct {
            self.print_in_style(bytes, stream)?;
            return self.streams.print_spare_line_end(line_end.bytes());
        }
        let line_end = if has_own_end && !row.line_end.is_empty() { &row.line_end } else { &line_end };
        bytes.extend_from_slice(line_end.bytes());
        self.print_in_style(bytes, stream)
    }

    /// The text of `$0` and the line end, as `print` would write them to `stream`.
    fn record_for(&mut self, stream: Option<&(Text, Channel)>) -> (Text, Text) {
        if self.mode.tables.output.is_none() {
            let record = self.field(0).into_text(self.settings.output_format());
            return (record, self.settings.output_record_separator.clone());
        }
        let mut row = self.begin_row(stream);
        if row.style().keeps_cells {
            self.record.write_verbatim(&mut row, true, &self.settings.conversion);
        } else {
            self.add_record_to(&mut row);
        }
        let line_end = Text::new(row.style().form.line_end);
        (Text::new(&row.into_record()), line_end)
    }
}
