//! What a table keeps when it is edited in place: the rows down to its header, and the way it was saved.

use std::io::Cursor;

use bstr::ByteSlice;

use super::saved_rows::SavedRows;
use crate::diagnostic::Diagnostic;
use crate::eval::state::{OrStop, Outcome, Runtime};
use crate::record::{Form, Header, Quotes, Quoting, Reader, RecordSeparator, Splitter, Style};
use crate::value::Text;

impl Runtime {
    /// Applies the edited file's form, once its first row has been read. Says whether the file stays in its format, as
    /// it does unless `-o` asks for another.
    fn keep_form(&mut self, form: Form) -> bool {
        let mut keeps_cells = true;
        if let Some(asked) = self.mode.tables.output {
            let Some(separator) = self.kept_separator(asked) else { return false };
            // Quotes and line ends that are asked for apply to every row, and the rest of the form stays.
            let is_line_end_named = asked.form.line_end != Form::PLAIN.line_end;
            let line_end = if is_line_end_named { asked.form.line_end } else { form.line_end };
            keeps_cells = asked.quoting == Quoting::Minimal && !is_line_end_named;
            self.output.begin_edit(Style { separator, form: Form { line_end, ..form }, keeps_cells, ..asked });
        }
        self.streams.set_form_of_edit(form);
        keeps_cells
    }

    /// The separator of the edited file, unless the style that is `asked` for converts the file.
    fn kept_separator(&self, asked: Style) -> Option<u8> {
        let separator = match self.record.splitter() {
            Splitter::Csv(byte, _) | Splitter::Byte(byte) if !b"\"\r\n".contains(byte) => *byte,
            _ => return None,
        };
        let has_other_separator = self.mode.tables.output_settings.is_separator_named && asked.separator != separator;
        (!asked.guards_formulas && !has_other_separator).then_some(separator)
    }

    /// Copies a comment, which comes with its line end, to the edited file. `form` is what is known of that file so far.
    pub(in crate::eval::state) fn keep_comment(&mut self, comment: &[u8], form: Form) -> Outcome<()> {
        let text = comment.strip_suffix(b"\n").unwrap_or(comment);
        let (text, own_end) = comment.split_at(text.strip_suffix(b"\r").unwrap_or(text).len());
        let conversion = self.mode.tables.output.filter(|&asked| self.kept_separator(asked).is_none());
        if conversion.is_none() && !self.mode.tables.has_header && self.input.is_at_start_of_file() {
            // No row may follow to show the byte order mark and the encoding.
            self.streams.set_form_of_edit(form);
            self.output.leading_comments += comment.len();
        }
        if let Some(rows) = &mut self.output.saved_rows {
            rows.note_kept_line_end(own_end);
        }
        let named = self.mode.tables.output.filter(|asked| asked.form.line_end != Form::PLAIN.line_end);
        let line_end = conversion.or(named).map_or(own_end, |asked| asked.form.line_end);
        if !line_end.is_empty() {
            return self.print_below_header(&[text, line_end].concat());
        }
        // The file ends here, and a row that is added must not join the comment.
        self.write_due_header()?;
        self.streams.print(text).and_then(|()| self.streams.print_spare_line_end(form.line_end)).or_stop(self, None)
    }

    /// As `keep_form`, for a table without a header.
    pub(super) fn keep_form_without_header(&mut self, form: Form) {
        if self.keep_form(form) {
            self.keep_rows(form.line_end, None);
            if let Some(rows) = &mut self.output.saved_rows {
                rows.lengthen_opening(self.output.leading_comments);
            }
        }
    }

    /// `opening` is the length of the rows above the header, if the rows below must end as that does.
    fn keep_rows(&mut self, line_end: &'static [u8], opening: Option<usize>) {
        if self.edits_tables() {
            self.output.saved_rows = Some(SavedRows::new(line_end, opening));
            self.record.keep_cells(true);
        }
    }

    /// Writes the rows down to the header, which the program never sees. The header itself may wait for the first row.
    pub fn keep_opening(&mut self, header: &Header, bom: &'static [u8]) -> Outcome<()> {
        let line_end = header.line_end();
        if !self.keep_form(Form { bom, line_end: line_end.unwrap_or(b"\n") }) {
            return self.convert_opening(header);
        }
        let (titles, row) = header.opening.split_at(header.start.min(header.opening.len()));
        self.keep_rows(line_end.unwrap_or(b"\n"), self.has_lines().then_some(titles.len()));
        // The header keeps its line end in any case, so a newline that was chosen before it would only mix them.
        self.output.is_line_end_chosen = self.settings.output_record_separator.bytes() != b"\n";
        self.streams.print(titles).or_stop(self, None)?;
        if self.defer_header_of_edit() { Ok(()) } else { self.print_edited_header(row).or_stop(self, None) }
    }

    fn has_lines(&self) -> bool {
        matches!(self.settings.record_separator, RecordSeparator::Csv(_) | RecordSeparator::Byte(b'\n'))
    }

    /// Writes the header of a table that stays in its format. `row` has the line end, if there is one.
    pub(in crate::eval::state) fn print_edited_header(&mut self, row: &[u8]) -> Result<(), Diagnostic> {
        if let Some(rows) = &mut self.output.saved_rows {
            rows.lengthen_opening(row.len());
        }
        self.streams.print(row)?;
        if self.has_lines() && !matches!(row, [.., b'\r' | b'\n']) {
            // The header was all there was, and a row that is added must not join it.
            self.streams.print_spare_line_end(b"\n")?;
        }
        Ok(())
    }

    /// Writes the titles and the header in the format of `-o`. A `sep=` line is dropped, as it would no longer be true.
    fn convert_opening(&mut self, header: &Header) -> Outcome<()> {
        let line_end = header.line_end().and_then(<[u8]>::last).copied().unwrap_or(b'\n');
        let syntax = self.mode.csv_syntax(header.separator);
        let records = syntax.map_or(RecordSeparator::Byte(line_end), RecordSeparator::Csv);
        let splitter = self.record.splitter().clone();
        let mut titles = Reader::new(Cursor::new(header.titles()));
        loop {
            while let Ok(Some(comment)) = titles.next_comment(&records) {
                let text = comment.bytes().trim_end_with(|end| matches!(end, '\r' | '\n'));
                let line_end = self.begin_row(None).style().form.line_end;
                self.streams.print(&[text, line_end].concat()).or_stop(self, None)?;
            }
            let Ok(Some((title, _))) = titles.next_row(&records) else { break };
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
            self.print_row(row, None).or_stop(self, None)?;
        }
        if self.defer_header_of_edit() {
            return Ok(());
        }
        let mut row = self.begin_row(None);
        for name in header.names.in_order() {
            row.add(&Text::new(name));
        }
        self.print_row(row, None).or_stop(self, None)
    }

    /// Restores the output style when an edit ends, and has the new text's rows end alike. That is done to the finished
    /// text and not through `ORS`, so that it holds for `printf` and commands, and reaches no other output.
    pub(super) fn finish_form(&mut self) {
        self.output.end_edit();
        self.record.keep_cells(false);
        let Some(rows) = self.output.saved_rows.take() else { return };
        if self.mode.tables.output.is_some() || self.output.is_line_end_chosen {
            return;
        }
        let separator = match self.record.splitter() {
            Splitter::Csv(separator, quotes) if *quotes != Quotes::Text => Some(*separator),
            _ => None,
        };
        if let Some(newlines) = rows.newlines(separator) {
            self.streams.convert_newlines_of_edit(newlines);
        }
    }
}
