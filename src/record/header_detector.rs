//! Finding the header among the first rows of a file, and with it the separator.
//!
//! Where a row ends depends on the separator, since a quote opens only after one. So the reader holds
//! the first rows, reads each in every way that may fit, and goes back to the one that is chosen.

use std::io;

use bstr::ByteSlice;

use super::reader::{Reader, RecordSeparator};
use super::splitter::Splitter;
use super::table::csv;
use super::table::header::{Header, Names, announced_separator};
use crate::value::Text;

/// The header is among this many rows.
const MAX_ROWS: usize = 100;
/// The separators that are tried. Of two that fit equally well, the earlier is taken.
const SEPARATORS: [u8; 4] = *b",;\t|";

/// Finds a table's header from what is known before the table is read.
pub struct HeaderDetector<'a> {
    /// The names that the program spells out.
    pub wanted: &'a [Vec<u8>],
    pub records: &'a RecordSeparator,
    pub fields: &'a Splitter,
    /// Nobody has named a separator, so the file may be CSV with any of the usual ones.
    pub finds_separator: bool,
}

/// One way to read one row.
struct Candidate {
    start: usize,
    end: usize,
    /// The separator, if the row is read as CSV.
    separator: Option<u8>,
    text: Text,
    names: Names,
    score: Score,
}

/// How well a candidate does as the header. An earlier field counts for more than all the later ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    wanted_names: usize,
    /// Every quote is where CSV would put one.
    is_well_quoted: bool,
    /// A separator is a surer sign than blanks, which names may hold.
    is_separated: bool,
    width: usize,
}

impl HeaderDetector<'_> {
    /// Leaves `reader` at the row after the header. A file of blank rows has none.
    pub fn read_header(&self, reader: &mut Reader) -> io::Result<Option<Header>> {
        let origin = reader.begin_detection(self.records)?;
        let chosen = self.choose(reader)?;
        let opening = reader.end_detection(origin..chosen.as_ref().map_or(origin, |chosen| chosen.end));
        let Some(Candidate { start, separator, text, names, .. }) = chosen else { return Ok(None) };
        // Read the chosen row again, so that only its warnings remain.
        reader.go_to(start);
        reader.next_row(&self.record_separator(separator))?;
        reader.begin_rows();
        Ok(Some(Header { names, separator, row: text.bytes().to_vec(), opening, start: start - origin }))
    }

    /// The first row that holds all the wanted names, or else the first that holds the most:
    /// a program that joins two files wants some names of each.
    fn choose(&self, reader: &mut Reader) -> io::Result<Option<Candidate>> {
        let mut separator = if let Splitter::Csv(byte) = self.fields { Some(*byte) } else { None };
        let mut may_differ = self.finds_separator;
        let mut best: Option<Candidate> = None;
        let mut count = 0;
        while count < MAX_ROWS || best.is_none() {
            count += 1;
            let Some(row) = self.best_candidate(reader, separator, may_differ)? else { break };
            if row.names.in_order().iter().all(|cell| cell.trim_ascii().is_empty()) {
                continue;
            }
            if let (None, Some(announced)) = (&best, announced_separator(row.text.bytes())) {
                if std::mem::take(&mut may_differ) {
                    separator = Some(announced);
                }
                continue;
            }
            if row.score.wanted_names == self.wanted.len() {
                return Ok(Some(row));
            }
            if best.as_ref().is_none_or(|best| row.score.wanted_names > best.score.wanted_names) {
                best = Some(row);
            }
        }
        Ok(best)
    }

    /// Reads the next row with each possible separator, and returns the candidate with the best score.
    fn best_candidate(
        &self,
        reader: &mut Reader,
        usual: Option<u8>,
        may_differ: bool,
    ) -> io::Result<Option<Candidate>> {
        let Some(mut best) = self.candidate(reader, usual)? else { return Ok(None) };
        let text = best.text.clone();
        for separator in SEPARATORS {
            if !may_differ || usual == Some(separator) || !text.bytes().contains(&separator) {
                continue;
            }
            reader.go_to(best.start);
            if let Some(other) = self.candidate(reader, Some(separator))?
                && other.score > best.score
            {
                best = other;
            }
        }
        reader.go_to(best.end);
        Ok(Some(best))
    }

    fn candidate(&self, reader: &mut Reader, separator: Option<u8>) -> io::Result<Option<Candidate>> {
        let start = reader.offset();
        let Some((text, _)) = reader.next_row(&self.record_separator(separator))? else { return Ok(None) };
        let splitter = separator.map_or_else(|| self.fields.clone(), Splitter::Csv);
        let mut spans = Vec::new();
        splitter.split(&text, 0, usize::MAX, &mut spans);
        let is_well_quoted = spans.iter().all(|span| {
            let cell = &text.bytes()[span.clone()];
            !cell.contains(&b'"') || separator.is_some() && csv::is_well_quoted(cell)
        });
        let cells: Vec<Vec<u8>> = spans.into_iter().map(|span| splitter.cell(&text, span).bytes().to_vec()).collect();
        // Several tabs in a row line up columns, where blanks would otherwise separate them.
        let is_aligned =
            separator == Some(b'\t') && matches!(self.fields, Splitter::Blanks) && text.bytes().contains_str("\t\t");
        let (width, names) = (cells.len(), Names::new(cells));
        let score = Score {
            wanted_names: self.wanted.iter().filter(|name| names.holds(name)).count(),
            is_well_quoted,
            is_separated: width > 1 && separator.is_some() && !is_aligned,
            width: if is_aligned { 0 } else { width },
        };
        Ok(Some(Candidate { start, end: reader.offset(), separator, text, names, score }))
    }

    fn record_separator(&self, separator: Option<u8>) -> RecordSeparator {
        separator.map_or_else(|| self.records.clone(), RecordSeparator::Csv)
    }
}
