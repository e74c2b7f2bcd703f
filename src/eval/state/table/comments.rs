//! The lines that the setting `comment` passes over, where they are written again.

use crate::eval::state::{OrStop, Outcome, Runtime};
use crate::record::Header;
use crate::stream::SharedReader;

impl Runtime {
    /// Prints the comments above a header that is kept, with the line ends of the output.
    pub fn print_comments_above(&mut self, header: &Header) -> Outcome<()> {
        let Some(start) = self.mode.tables.input_settings.comment else { return Ok(()) };
        let line_end = match self.mode.tables.output {
            Some(style) => style.form.line_end,
            None => self.settings.output_record_separator.bytes(),
        };
        let mut comments = Vec::new();
        for line in header.lines_above().filter(|line| line.starts_with(start)) {
            comments.extend_from_slice(line);
            comments.extend_from_slice(line_end);
        }
        if comments.is_empty() { Ok(()) } else { self.print_in_style(comments, None).or_stop(self, None) }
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
