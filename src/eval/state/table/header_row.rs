//! The bytes of a header that is written. It is joined and quoted as the rows below it are, and if it is the header of
//! the input, it is written as that stands unless `-o` asks for a format.

use super::naming::RowShape;
use crate::diagnostic::Diagnostic;
use crate::eval::state::Runtime;
use crate::record::{Header, Quotes, Row, SavedRow, Splitter, Style};
use crate::stream::Channel;
use crate::value::Text;

impl Runtime {
    /// Writes a header to standard output or to a file.
    pub(super) fn print_names(
        &mut self,
        names: &[Vec<u8>],
        shape: &RowShape,
        file: Option<(Text, Channel)>,
    ) -> Result<(), Diagnostic> {
        if file.is_none() && self.output.saved_rows.is_some() && self.mode.tables.has_header {
            return self.print_edited_names(names, shape);
        }
        if self.mode.tables.output.is_none() {
            let mut line = match self.header_to_spell().filter(|header| self.serves_as_it_is(header, names, shape)) {
                Some(header) => header.row.clone(),
                None => self.join_names(names, shape),
            };
            line.extend_from_slice(self.settings.output_record_separator.bytes());
            return self.streams.print(&line);
        }
        let mut row = self.begin_row(file.as_ref());
        for name in names {
            row.add(&Text::new(name));
        }
        self.print_row(row, file)
    }

    /// Writes the header of a table that is edited in its own format. It keeps its line end in any case.
    fn print_edited_names(&mut self, names: &[Vec<u8>], shape: &RowShape) -> Result<(), Diagnostic> {
        let Some((header, _)) = self.table.present() else { return Ok(()) };
        let old = header.opening.get(header.start..).unwrap_or_default();
        if self.serves_as_it_is(header, names, shape) {
            let old = old.to_vec();
            return self.print_edited_header(&old);
        }
        let line_end = old.strip_prefix(&header.row[..]).or(header.line_end()).unwrap_or_default();
        let bytes = Text::new(old.strip_suffix(line_end).unwrap_or(old));
        let saved = SavedRow { record: Text::new(&header.row), bytes, line_end: Text::EMPTY };
        let layout: Vec<_> = shape.columns.iter().map(|column| column.unwrap_or(usize::MAX)).collect();
        let mut line = saved.restore(&Text::new(&self.join_names(names, shape)), self.record.splitter(), Some(&layout));
        line.extend_from_slice(line_end);
        self.print_edited_header(&line)
    }

    fn serves_as_it_is(&self, header: &Header, names: &[Vec<u8>], shape: &RowShape) -> bool {
        names == header.names.in_order() && !self.has_other_separator(shape)
    }

    /// Whether the rows are joined by an `OFS` at which the input would not be split.
    fn has_other_separator(&self, shape: &RowShape) -> bool {
        shape.is_joined_by_ofs && self.mode.tables.output.is_none() && !self.splits_at_ofs()
    }

    pub fn splits_at_ofs(&self) -> bool {
        self.splits_at(self.settings.output_field_separator.bytes())
    }

    /// Whether this text is the separator of the rows that go to standard output.
    #[inline]
    pub fn separates_cells(&self, text: &[u8]) -> bool {
        if self.mode.tables.output.is_some() {
            text == [self.output.style_for(None).separator]
        } else {
            self.splits_at(text)
        }
    }

    fn splits_at(&self, separator: &[u8]) -> bool {
        match *self.record.splitter() {
            Splitter::Csv(own, _) | Splitter::Byte(own) => separator == [own],
            Splitter::Blanks => !separator.is_empty() && separator.iter().all(|byte| b" \t".contains(byte)),
            ref splitter => {
                let (sample, mut spans) = (Text::new(&[b"a", separator, b"b"].concat()), Vec::new());
                splitter.split(&sample, 0, usize::MAX, &mut spans);
                spans == [0..1, sample.len() - 1..sample.len()]
            }
        }
    }

    fn join_names(&self, names: &[Vec<u8>], shape: &RowShape) -> Vec<u8> {
        let ofs = self.settings.output_field_separator.bytes();
        let separator = match *self.record.splitter() {
            _ if self.has_other_separator(shape) => return names.join(ofs),
            Splitter::Csv(own, _) => own,
            Splitter::Byte(own) if self.mode.tables.output.is_some() => own,
            Splitter::Byte(own) => return names.join(&own),
            _ => return names.join(ofs),
        };
        // In place, the fields of `$0` keep their quotes, and so do their names.
        let keeps_quotes = shape.has_record && self.output.saved_rows.is_some();
        let spellings = if keeps_quotes { self.spellings() } else { Vec::new() };
        let quotes = if let Splitter::Csv(_, quotes) = *self.record.splitter() { quotes } else { Quotes::Standard };
        let mut row = Row::new(Style { separator, ..Style::CSV }, Vec::new());
        for (index, name) in names.iter().enumerate() {
            let column = shape.columns.get(index).copied().flatten();
            match column.and_then(|column| spellings.get(column - 1)) {
                Some(&cell) if !name.is_empty() && spells(cell, name) => row.add_verbatim(cell),
                _ => match quotes.spelling(name, separator) {
                    Some(cell) => row.add_verbatim(&cell),
                    None => row.add(&Text::new(name)),
                },
            }
        }
        row.into_record()
    }

    /// The cells of the input's header, with their quotes.
    fn spellings(&self) -> Vec<&[u8]> {
        let Some((header, _)) = self.table.present() else { return Vec::new() };
        let mut spans = Vec::new();
        self.record.splitter().split(&Text::new(&header.row), 0, usize::MAX, &mut spans);
        spans.into_iter().map(|span| &header.row[span]).collect()
    }
}

/// Whether `cell` is surely read as `name`, wherever it stands in a row.
fn spells(cell: &[u8], name: &[u8]) -> bool {
    match cell {
        [b'"', inside @ .., b'"'] => inside == name && !name.contains(&b'"'),
        [b'"', ..] => false,
        _ => cell == name,
    }
}
