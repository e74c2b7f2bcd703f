//! What a table keeps when it is edited in place: the rows down to its header, and the way it was saved.

use std::io::Cursor;

use super::saved_rows::SavedRows;
use crate::eval::state::{OrStop, Outcome, Runtime};
use crate::record::{Form, Header, Reader, RecordSeparator, Splitter, Style};
use crate::resolve::Shape;
use crate::value::Text;

impl Runtime {
    /// Applies the edited file's form, once its first row has been read. Says whether the file stays in its format, as
    /// it does unless `-o` asks for one that it cannot have.
    fn keep_form(&mut self, form: Form) -> bool {
        if let Some(asked) = self.mode.tables.output {
            let separator = match self.record.splitter() {
                Splitter::Csv(byte) | Splitter::Byte(byte) if !b"\"\r\n".contains(byte) => *byte,
                _ => return false,
            };
            let style = Style { separator, ..Style::CSV };
            if asked != Style::CSV && asked != style {
                return false;
            }
            self.output.begin_edit(Style { form, keeps_cells: true, ..style });
        }
        self.streams.set_form_of_edit(form);
        true
    }

    /// As `keep_form`, for a table without a header. Under `--csv` without `-o`, an `OFS` that the program has set asks
    /// for another format.
    pub(super) fn keep_form_without_header(&mut self, form: Form) -> Outcome<()> {
        let is_separator_kept = match self.settings.output_field_separator.bytes() {
            _ if self.mode.tables.output.is_some() => true,
            &[byte] => byte == b' ' || Some(byte) == self.mode.csv,
            _ => false,
        };
        if self.keep_form(form) && is_separator_kept {
            self.keep_rows(form.line_end);
            self.override_line_end(form.line_end)?;
        }
        Ok(())
    }

    fn keep_rows(&mut self, line_end: &'static [u8]) {
        if self.edits_tables() {
            self.output.saved_rows = Some(SavedRows::new(line_end));
            self.record.keep_cells(true);
        }
    }

    /// Writes the rows down to the header, which the program never sees.
    pub fn keep_opening(&mut self, header: &Header, bom: &'static [u8]) -> Outcome<()> {
        let line_end = header.line_end();
        if !self.keep_form(Form { bom, line_end: line_end.unwrap_or(b"\n") }) {
            return self.convert_opening(header);
        }
        self.keep_rows(line_end.unwrap_or(b"\n"));
        self.streams.print(&header.opening).or_stop(self, None)?;
        let has_lines =
            matches!(self.settings.record_separator, RecordSeparator::Csv(_) | RecordSeparator::Byte(b'\n'));
        match line_end {
            _ if !has_lines => Ok(()),
            // The header was all there was, and a row that is added must not join it.
            None => self.streams.print_spare_line_end(b"\n").or_stop(self, None),
            Some(line_end) => self.override_line_end(line_end),
        }
    }

    /// Writes the titles and the header in the format of `-o`. A `sep=` line is dropped, as it would no longer be true.
    fn convert_opening(&mut self, header: &Header) -> Outcome<()> {
        let line_end = header.line_end().and_then(<[u8]>::last).copied().unwrap_or(b'\n');
        let records = header.separator.map_or(RecordSeparator::Byte(line_end), RecordSeparator::Csv);
        let splitter = self.record.splitter().clone();
        let mut titles = Reader::new(Cursor::new(header.titles()));
        while let Ok(Some((title, _))) = titles.next_row(&records) {
            let mut spans = Vec::new();
            match splitter {
                // The words of a title are not cells.
                Splitter::Blanks if !title.is_empty() => spans.push(0..title.len()),
                _ => drop(splitter.split(&title, 0, usize::MAX, &mut spans)),
            }
            let mut row = self.begin_row(None);
            for span in spans {
                row.add(&splitter.cell(&title, span));
            }
            self.print_in_style(row.finish(), None).or_stop(self, None)?;
        }
        self.print_header(header).or_stop(self, None)
    }

    /// Sets `ORS` to the file's line end during the edit. Without `-o`, rows end in `ORS`, and they must end as the
    /// header does unless the program says otherwise.
    fn override_line_end(&mut self, line_end: &'static [u8]) -> Outcome<()> {
        if self.mode.tables.output.is_none() && self.settings.output_record_separator.bytes() == b"\n" {
            self.output.line_end_override = Some(line_end);
            self.set_output_record_separator(line_end)?;
        }
        Ok(())
    }

    /// Restores the output style and `ORS` when an edit ends.
    pub(super) fn forget_form(&mut self) -> Outcome<()> {
        self.output.end_edit();
        self.output.saved_rows = None;
        self.record.keep_cells(false);
        match self.output.line_end_override.take() {
            Some(line_end) if self.settings.output_record_separator.bytes() == line_end => {
                self.set_output_record_separator(b"\n")
            }
            _ => Ok(()),
        }
    }

    fn set_output_record_separator(&mut self, separator: &[u8]) -> Outcome<()> {
        let variable = self.globals.declare("ORS", Shape::Scalar);
        self.set_variable(&variable, Text::new(separator).into(), None)
    }
}
