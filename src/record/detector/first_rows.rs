//! The first rows of a file that are not blank, each with its shape under every separator that the file may have.
//!
//! A row is read only when it is asked for. One that is *needed* is waited for; one that would only make the choice
//! surer is looked at if it is *at hand*, as it always is in a regular file.

use std::io;
use std::rc::Rc;

use super::request::HeaderDetector;
use super::shape::{SEPARATORS, Shape, Wanted};
use crate::record::reader::{Reader, RecordSeparator};
use crate::record::splitter::Splitter;
use crate::record::table::header::announced_separator;
use crate::record::table::quotes::{CsvSyntax, Quotes};
use crate::text::scan::count_equal;
use crate::value::Text;

/// Of the comments and blank rows at the top, no more than this many are held at a time.
const MOST_HELD_COMMENTS: usize = 1000;
/// But a row such as `#CHROM`, which may be the header, is held while this many follow it.
const MOST_COMMENTS_BELOW_HEADER: usize = 10_000;
/// After those, the rows are taken to end at this many, or at this many bytes once there are enough to judge by.
const MOST_ROWS: usize = 20_000;
const MOST_BYTES: usize = 4 << 20;
const ENOUGH_ROWS: usize = 100;

pub struct Row {
    /// The number of its first line, from 1.
    pub line: usize,
    start: usize,
    pub text: Text,
    /// It starts with `#`, as comments and some headers do.
    pub is_marked: bool,
    pub follows_blank: bool,
    /// One for each way to read the file, the usual way first.
    pub shapes: Vec<Shape>,
}

/// Whether a line starts as comments do, and not as a header such as `#CHROM` does.
fn is_comment(line: &Text) -> bool {
    matches!(line.bytes(), [b'#'] | [b'#', b'#' | b' ', ..])
}

impl Row {
    pub fn is_comment(&self) -> bool {
        self.is_marked && is_comment(&self.text)
    }

    pub fn under(&self, separator: Option<u8>) -> Shape {
        self.shapes.iter().find(|shape| shape.separator == separator).copied().unwrap_or_default()
    }
}

pub struct FirstRows<'a> {
    pub detector: &'a HeaderDetector<'a>,
    wanted: &'a Wanted,
    reader: &'a mut Reader,
    /// The ways to read the file, as the separators of CSV or `None`.
    separators: Vec<Option<u8>>,
    rows: Vec<Rc<Row>>,
    /// The offsets of the text that the reader holds.
    start: usize,
    end: usize,
    /// How many lines have been read, and how many of those are held.
    lines: usize,
    held_lines: usize,
    /// The last line that was marked and yet had the form of a header.
    marked_header: Option<usize>,
    /// The last line above all rows that the setting `comment` has passed over, and its number.
    last_comment: Option<(Text, usize)>,
    follows_blank: bool,
    has_only_marked_rows: bool,
    has_ended: bool,
    /// The text that the reader no longer holds, if it is to be kept.
    opening: Vec<u8>,
    /// The reader's warnings about the start of the file.
    warnings: Vec<String>,
}

impl<'a> FirstRows<'a> {
    pub fn begin(detector: &'a HeaderDetector<'a>, wanted: &'a Wanted, reader: &'a mut Reader) -> io::Result<Self> {
        let usual = if let Splitter::Csv(separator, _) = detector.fields { Some(*separator) } else { None };
        let mut separators = vec![usual];
        if detector.finds_separator {
            separators.extend(SEPARATORS.map(Some).into_iter().filter(|&other| other != usual));
        }
        let has_quotes = separators != [None] && detector.syntax.quotes != Quotes::Text;
        let start = reader.begin_detection(detector.records, has_quotes)?;
        Ok(Self {
            detector,
            wanted,
            warnings: reader.take_warnings(),
            reader,
            separators,
            rows: Vec::new(),
            start,
            end: start,
            lines: 0,
            held_lines: 0,
            marked_header: None,
            last_comment: None,
            follows_blank: false,
            has_only_marked_rows: true,
            has_ended: false,
            opening: Vec::new(),
        })
    }

    /// Reads down to the first row that is not marked. Until then, rows may be dropped, and so have no lasting index.
    pub fn pass_marked_rows(&mut self) -> io::Result<()> {
        while !self.has_ended && self.has_only_marked_rows {
            self.read_row()?;
        }
        Ok(())
    }

    /// A row that has been read.
    pub fn get(&self, index: usize) -> Rc<Row> {
        self.rows[index].clone()
    }

    pub fn needed(&mut self, index: usize) -> io::Result<Option<Rc<Row>>> {
        while index >= self.rows.len() && !self.has_ended {
            self.read_row()?;
        }
        Ok(self.rows.get(index).cloned())
    }

    pub fn at_hand(&mut self, index: usize) -> io::Result<Option<Rc<Row>>> {
        while index >= self.rows.len() && !self.has_ended && self.reader.has_row_at_hand(self.detector.records)? {
            self.read_row()?;
        }
        Ok(self.rows.get(index).cloned())
    }

    /// The line right above a row, if the setting `comment` has passed over it, as it would be under one separator.
    pub fn comment_above(&self, row: &Row, separator: Option<u8>) -> Option<Row> {
        let (text, line) = self.last_comment.clone().filter(|(_, line)| line + 1 == row.line)?;
        let shapes = vec![Shape::of(&text, &self.detector.fields_under(separator), self.wanted)];
        Some(Row { line, start: 0, text, is_marked: true, follows_blank: false, shapes })
    }

    pub fn has_read_lines(&self) -> bool {
        self.lines > 0
    }

    /// Returns the offset of a row, the text above it, and the warnings about the start of the file.
    pub fn end_above(mut self, index: usize) -> (usize, Vec<u8>, Vec<String>) {
        let start = self.rows[index].start;
        self.opening.extend_from_slice(self.reader.held_text(self.start..start));
        (start, self.opening, self.warnings)
    }

    pub fn end_without_header(self) -> Vec<String> {
        self.reader.end_detection();
        self.warnings
    }

    /// Reads one row, and adds it unless it is blank or is known to be no header.
    fn read_row(&mut self) -> io::Result<()> {
        let is_full =
            self.rows.len() >= MOST_ROWS || self.held_lines > ENOUGH_ROWS && self.end - self.start > MOST_BYTES;
        let text = if is_full && !self.has_only_marked_rows { None } else { self.read_text()? };
        let Some(text) = text else {
            self.has_ended = true;
            return Ok(());
        };
        let line = self.lines + 1;
        let count = if self.detector.records.cuts_lines() { 1 + count_equal(b'\n', text.bytes()) } else { 1 };
        self.lines += count;
        self.held_lines += count;
        let shapes = self.shapes(&text, line);
        let is_marked = text.bytes().starts_with(b"#")
            && self.detector.line.is_none()
            && !shapes.as_ref().is_some_and(|shapes| self.continues_table(&text, shapes));
        if is_marked && !is_comment(&text) && shapes.iter().flatten().any(Shape::is_list_of_names) {
            self.marked_header = Some(line);
        }
        let holds_header = self.marked_header.is_some_and(|at| (1..MOST_COMMENTS_BELOW_HEADER).contains(&(line - at)));
        let has_too_many =
            self.held_lines > MOST_HELD_COMMENTS + if holds_header { MOST_COMMENTS_BELOW_HEADER } else { 0 };
        if self.has_only_marked_rows && has_too_many && (is_marked || shapes.is_none()) {
            self.drop_earlier_rows();
        }
        let start = std::mem::replace(&mut self.end, self.reader.offset());
        let follows_blank = std::mem::replace(&mut self.follows_blank, shapes.is_none());
        if let Some(shapes) = shapes {
            self.has_only_marked_rows &= is_marked;
            self.rows.push(Rc::new(Row { line, start, text, is_marked, follows_blank, shapes }));
        }
        Ok(())
    }

    /// Where a row ends depends on the separator, since a quote opens only after one. All quotes are tentative here,
    /// so that a stray one in a title takes nothing, and the longest reading is the one in which they are closed.
    fn read_text(&mut self) -> io::Result<Option<Text>> {
        let HeaderDetector { records, syntax, .. } = self.detector;
        let lines = RecordSeparator::Byte(b'\n');
        let read = self.reader.next_row(if records.cuts_lines() { &lines } else { records })?;
        let Some((line, _)) = read else { return Ok(None) };
        if !line.bytes().contains(&b'"') || is_comment(&line) || syntax.is_comment(line.bytes()) {
            return Ok(Some(line));
        }
        let quotes = if syntax.quotes.reads_standard_cells() { Quotes::Tentative } else { syntax.quotes };
        let mut longest = (line, self.reader.offset());
        for &separator in self.separators.iter().flatten() {
            self.reader.go_to(self.end, false);
            let read = self.reader.next_row(&RecordSeparator::Csv(CsvSyntax { separator, quotes, comment: None }))?;
            if let Some((text, _)) = read.filter(|_| self.reader.offset() > longest.1) {
                longest = (text, self.reader.offset());
            }
        }
        self.reader.go_to(longest.1, false);
        Ok(Some(longest.0))
    }

    /// `None` for a row that cannot be the header. It obeys a line such as `sep=;`.
    fn shapes(&mut self, text: &Text, line: usize) -> Option<Vec<Shape>> {
        let is_given = self.detector.line == Some(line);
        if self.detector.syntax.is_comment(text.bytes()) && !is_given {
            if self.rows.is_empty() {
                self.last_comment = Some((text.clone(), line));
            }
            return None;
        }
        if let Some(separator) = announced_separator(text.bytes()).filter(|_| self.has_only_marked_rows) {
            if self.separators.len() > 1 {
                self.separators = vec![Some(separator)];
                self.rows.clear();
            }
            return None;
        }
        if self.detector.line.is_some_and(|given| line < given) {
            return None;
        }
        let shape_under = |&separator| Shape::of(text, &self.detector.fields_under(separator), self.wanted);
        let shapes: Vec<Shape> = self.separators.iter().map(shape_under).collect();
        shapes.iter().all(|shape| shape.filled > 0).then_some(shapes)
    }

    /// Whether a row that starts with `#` is data like the row before it, as a colour or a number may be.
    fn continues_table(&self, text: &Text, shapes: &[Shape]) -> bool {
        let Some(last) = self.rows.last().filter(|last| !is_comment(&last.text) && !is_comment(text)) else {
            return false;
        };
        let is_one_word = shapes.iter().all(|shape| shape.width == 1);
        let is_row = |shape: &Shape| shape.is_separated && !shape.is_prose || shape.numbers > 0 || is_one_word;
        shapes.iter().zip(&last.shapes).any(|(shape, above)| shape.width == above.width && is_row(shape))
    }

    /// Drops all but the row that has just been read.
    fn drop_earlier_rows(&mut self) {
        if self.detector.keeps_opening {
            self.opening.extend_from_slice(self.reader.held_text(self.start..self.end));
        }
        self.end = self.reader.release_up_to(self.end);
        self.start = self.end;
        self.held_lines = 0;
        self.rows.clear();
    }
}
