//! What is known of a table before it is read.

use crate::record::reader::RecordSeparator;
use crate::record::splitter::Splitter;
use crate::record::table::quotes::CsvSyntax;

/// Finds a table's header from what is known before the table is read.
pub struct HeaderDetector<'a> {
    /// The names that the program spells out.
    pub wanted: &'a [Vec<u8>],
    /// Those of them that no earlier file has had. A program that joins two files wants some names of each.
    pub outstanding: &'a [Vec<u8>],
    /// The program only assigns to those columns, and adds any that the table lacks.
    pub may_lack_names: bool,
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
    /// The text above the header must be whole. Otherwise a long run of comments is left out, and takes no memory.
    pub keeps_opening: bool,
}

impl HeaderDetector<'_> {
    /// A header may look like a comment, if its line is given.
    pub(super) fn records_under(&self, separator: Option<u8>) -> RecordSeparator {
        match separator {
            Some(byte) => RecordSeparator::Csv(CsvSyntax { comment: None, ..self.syntax.with_separator(byte) }),
            None => self.records.clone(),
        }
    }

    pub(super) fn fields_under(&self, separator: Option<u8>) -> Splitter {
        match separator {
            Some(byte) => Splitter::Csv(byte, self.syntax.with_separator(byte).quotes),
            None => self.fields.clone(),
        }
    }
}
