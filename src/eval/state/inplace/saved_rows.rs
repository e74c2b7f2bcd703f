//! Printing `$0` to a table that is edited in place: what the program has not changed keeps its bytes.

use crate::diagnostic::Diagnostic;
use crate::eval::state::table::output::leads_to_standard_output;
use crate::eval::state::{Outcome, Runtime};
use crate::record::{Newlines, SavedRow};
use crate::stream::{Channel, SharedReader};
use crate::value::Text;

pub struct SavedRows {
    /// The line end of the header, or else of the first row.
    line_end: &'static [u8],
    /// The length of the rows down to the header.
    opening: usize,
    /// The new text has a row of the old with that line end, which the other rows should then have too.
    has_usual_end: bool,
    /// The new text has a row that ended in a bare newline in the old, and must go on doing so.
    has_kept_newline: bool,
    latest: Option<SavedRow>,
    /// The row that is still `$0` after `getline` has read later ones into a variable.
    earlier: Option<SavedRow>,
}

impl SavedRows {
    pub fn new(line_end: &'static [u8], opening: Option<usize>) -> Self {
        let (has_usual_end, opening) = (opening.is_some(), opening.unwrap_or(0));
        Self { line_end, opening, has_usual_end, has_kept_newline: false, latest: None, earlier: None }
    }

    pub fn lengthen_opening(&mut self, length: usize) {
        self.opening += length;
    }

    /// Notes the end of a line that is copied and is no row.
    pub fn note_kept_line_end(&mut self, line_end: &[u8]) {
        self.has_kept_newline |= line_end == b"\n";
    }

    /// What is to become of the bare newlines in the new text, if anything. `separator` is that of CSV.
    pub fn newlines(&self, separator: Option<u8>) -> Option<Newlines> {
        let is_wanted = self.line_end != b"\n" && self.has_usual_end && !self.has_kept_newline;
        is_wanted.then(|| Newlines::new(self.line_end, separator, self.opening))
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
    pub fn note_edited_row(&mut self, record: &Text, reader: &SharedReader) {
        if self.mode.csv.is_some() && self.input.take_start_of_file() {
            let form = reader.borrow().form();
            self.keep_form_without_header(form);
        }
        let Some(rows) = &mut self.output.saved_rows else { return };
        let previous = std::mem::replace(&mut rows.latest, reader.borrow_mut().take_saved_row(record));
        if previous.as_ref().is_some_and(|row| row.record == *self.record.source()) {
            rows.earlier = previous;
        }
    }

    /// Copies an empty line to the edited file, since the program never sees it. A row of blank cells is dropped: it
    /// would be one that no filter could remove.
    pub fn keep_blank_row(&mut self, record: &Text, reader: &SharedReader) -> Outcome<()> {
        let Some(rows) = self.output.saved_rows.as_mut().filter(|_| record.is_empty()) else { return Ok(()) };
        let Some(row) = reader.borrow_mut().take_saved_row(record) else { return Ok(()) };
        rows.note_kept_line_end(row.line_end.bytes());
        self.print_below_header(&[row.bytes.bytes(), row.line_end.bytes()].concat())
    }

    /// `print $0`, to a stream or to standard output.
    pub fn print_saved_row(&mut self, stream: Option<(Text, Channel)>) -> Result<(), Diagnostic> {
        let (record, line_end) = self.record_for(stream.as_ref())?;
        let keeps_row = leads_to_standard_output(stream.as_ref()) && !self.asks_for_other_format();
        let rows = self.output.saved_rows.as_mut().filter(|_| keeps_row);
        let Some((row, rows)) = rows.and_then(|rows| Some((rows.row_of(self.record.source())?.clone(), rows))) else {
            return self.print_in_style([record.bytes(), line_end.bytes()].concat(), stream);
        };
        let is_unchanged = self.record.line(&self.settings.conversion) == &row.record;
        let printed = if is_unchanged { &row.record } else { &record };
        let mut bytes = row.restore(printed, self.record.splitter(), self.record.layout());
        let has_style = self.mode.tables.output.is_some();
        let has_own_return = !is_unchanged && bytes.ends_with(b"\r");
        let follows_file = has_style || !self.output.is_line_end_chosen && !has_own_return;
        let is_direct = stream.as_ref().is_none_or(|(_, channel)| *channel != Channel::Command);
        rows.has_usual_end |= follows_file;
        // A command may write elsewhere. What it writes to the file gets the line end when the edit is finished.
        let line_end = match row.line_end.bytes() {
            _ if !follows_file || !is_direct && !has_style => line_end.bytes(),
            b"" if is_unchanged && is_direct => {
                let spare = rows.line_end;
                self.print_in_style(bytes, stream)?;
                return self.streams.print_spare_line_end(spare);
            }
            b"" => rows.line_end,
            own => {
                rows.has_kept_newline |= own == b"\n";
                own
            }
        };
        bytes.extend_from_slice(line_end);
        self.print_in_style(bytes, stream)
    }

    /// Whether `ORS`, or an `OFS` other than the file's separator, converts a table under `--csv` alone.
    fn asks_for_other_format(&self) -> bool {
        if self.mode.tables.has_header || self.mode.tables.output.is_some() {
            return false;
        }
        let is_other_separator = self.settings.output_field_separator.bytes() != self.mode.csv.as_slice();
        self.output.is_line_end_chosen || self.record.obeys_separator() && is_other_separator
    }

    /// The text of `$0` and the line end, as `print` would write them to `stream`.
    fn record_for(&mut self, stream: Option<&(Text, Channel)>) -> Result<(Text, Text), Diagnostic> {
        if self.mode.tables.output.is_none() {
            let record = self.field(0).into_text(self.settings.output_format());
            return Ok((record, self.settings.output_record_separator.clone()));
        }
        let mut row = self.begin_row(stream);
        if row.style().keeps_cells {
            self.record.write_verbatim(&mut row, true, &self.settings.conversion);
        } else {
            self.add_record_to(&mut row);
        }
        let line_end = Text::new(row.style().form.line_end);
        self.check_cells(&row)?;
        Ok((Text::new(&row.into_record()), line_end))
    }
}
