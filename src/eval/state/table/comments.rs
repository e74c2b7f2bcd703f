//! The lines that the setting `comment` passes over, where they are written again.

use crate::diagnostic::Diagnostic;
use crate::eval::state::{Outcome, Runtime};
use crate::stream::{Channel, SharedReader};
use crate::value::Text;

impl Runtime {
    /// What starts the comments that are written with a kept header. A program that spells no name may well expect the
    /// lines above the header to be records that it prints, as `/^#/ || $6 > 30` does for a VCF.
    pub(super) fn kept_comment(&self) -> Option<&'static [u8]> {
        let tables = &self.mode.tables;
        let usual = (!self.table.has_spelled_names() && tables.header_line.is_none()).then_some(&b"#"[..]);
        tables.input_settings.comment.or(usual).filter(|_| tables.keeps_header)
    }

    /// Prints the comments above a header that is kept, to standard output or a file, with the line ends of the output.
    pub(super) fn print_comments_above(&mut self, file: Option<(Text, Channel)>) -> Result<(), Diagnostic> {
        let (Some(start), Some(header)) = (self.kept_comment(), self.header_to_spell()) else { return Ok(()) };
        let line_end = match self.mode.tables.output {
            Some(style) => style.form.line_end,
            None => self.settings.output_record_separator.bytes(),
        };
        let mut comments = Vec::new();
        for line in header.lines_above().filter(|line| line.starts_with(start)) {
            comments.extend_from_slice(line);
            comments.extend_from_slice(line_end);
        }
        if comments.is_empty() { Ok(()) } else { self.print_in_style(comments, file) }
    }

    /// Copies the comments that come next in a file that is edited in place, since the program never sees them.
    /// An error is left for the reading of the next row to meet.
    pub fn keep_comments(&mut self, reader: &SharedReader) -> Outcome<()> {
        while self.streams.is_editing() {
            let Ok(Some(comment)) = reader.borrow_mut().next_comment(&self.settings.record_separator) else { break };
            let form = reader.borrow().form();
            self.keep_comment(comment.bytes(), form)?;
        }
        Ok(())
    }
}
