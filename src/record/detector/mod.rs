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
//! | `shape` | What a row looks like under one separator |

mod choice;
mod first_rows;
mod rivals;
mod separator;
mod shape;
#[cfg(test)]
mod tests;

use std::io;

use super::reader::{Reader, RecordSeparator};
use super::splitter::Splitter;
use super::table::csv::CsvSyntax;
use super::table::header::{Header, Names};
use choice::Verdict;
use first_rows::FirstRows;
use shape::Wanted;
pub use shape::seems_separated;

/// Finds a table's header from what is known before the table is read.
pub struct HeaderDetector<'a> {
    /// The names that the program spells out.
    pub wanted: &'a [Vec<u8>],
    /// Those of them that no earlier file has had. A program that joins two files wants some names of each.
    pub outstanding: &'a [Vec<u8>],
    pub records: &'a RecordSeparator,
    pub fields: &'a Splitter,
    /// How CSV is read, but for its separator.
    pub syntax: CsvSyntax,
    /// Nobody has named a separator, so the file may be CSV with any of the usual ones.
    pub finds_separator: bool,
    /// The number of the header's line, if the user has given it.
    pub line: Option<usize>,
    /// The header is written at once, so one that is plain to see does not wait for the row below it.
    pub is_awaited: bool,
    /// [`Header::opening`] must be whole. Otherwise a long run of comments is left out, and takes no memory.
    pub keeps_opening: bool,
}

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

    /// A header may look like a comment, if its line is given.
    fn records_under(&self, separator: Option<u8>) -> RecordSeparator {
        match separator {
            Some(byte) => RecordSeparator::Csv(CsvSyntax { comment: None, ..self.syntax.with_separator(byte) }),
            None => self.records.clone(),
        }
    }

    fn fields_under(&self, separator: Option<u8>) -> Splitter {
        match separator {
            Some(byte) => Splitter::Csv(byte, self.syntax.with_separator(byte).quotes),
            None => self.fields.clone(),
        }
    }
}
