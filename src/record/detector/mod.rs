//! Finding the header among the first rows of a file, and with it the separator.
//!
//! The reader holds those rows while they are looked at, and then goes back to the one that is chosen.
//!
//! | Part | Job |
//! | --- | --- |
//! | `choice` | From the first rows to a verdict, with its doubts |
//! | `rivals` | The other rows that could be the header |
//! | `separator` | The separator that suits a row and those below it |
//! | `first_rows` | Reading those rows, and no more than are asked for |
//! | `request` | What is known before the table is read |
//! | `shape` | What a row looks like under one separator |

mod choice;
mod first_rows;
mod request;
mod rivals;
mod separator;
mod shape;
#[cfg(test)]
mod tests;

use std::io;

use super::reader::Reader;
use super::table::header::{Header, Names};
use choice::Verdict;
use first_rows::FirstRows;
pub use request::HeaderDetector;
use shape::Wanted;
pub use shape::seems_separated;

impl HeaderDetector<'_> {
    /// Leaves `reader` at the row after the header, with each doubt among its warnings. A file of blank rows has none.
    pub fn read_header(&self, reader: &mut Reader) -> io::Result<Option<Header>> {
        let wanted = Wanted::new(self.wanted, self.outstanding);
        let mut rows = FirstRows::begin(self, &wanted, reader)?;
        let Some(Verdict { index, separator, doubts }) = choice::choose(&mut rows)? else {
            let is_too_short = self.line.is_some() && rows.has_read_lines();
            let warnings = rows.end_without_header();
            reader.add_warnings(warnings);
            if let (true, Some(line)) = (is_too_short, self.line) {
                reader.add_warnings(vec![format!("it has no header, as it ends before line {line}")]);
            }
            return Ok(None);
        };
        let (start, mut opening, mut warnings) = rows.end_above(index);
        // The row is read again by the rules of the rows below it, and with its own warnings.
        reader.go_to(start, !self.finds_separator);
        let text = reader.next_row(&self.records_under(separator))?.unwrap_or_default().0;
        let start_in_opening = opening.len();
        opening.extend_from_slice(reader.held_text(start..reader.offset()));
        warnings.extend(doubts);
        reader.end_detection();
        reader.add_warnings(warnings);

        let (splitter, mut spans) = (self.fields_under(separator), Vec::new());
        splitter.split(&text, 0, usize::MAX, &mut spans);
        let names = Names::new(spans.into_iter().map(|span| splitter.cell(&text, span).bytes().to_vec()).collect());
        Ok(Some(Header { names, separator, row: text.bytes().to_vec(), opening, start: start_in_opening }))
    }
}
