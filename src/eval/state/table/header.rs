//! The main input under `-H`: the header of the present file, and the rows below it.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::rc::Rc;

use super::doubts::CheckedFiles;
use super::settings::{InputSettings, OutputSettings};
use crate::diagnostic::{Diagnostic, Position, shown};
use crate::eval::state::input::describe;
use crate::eval::state::input::reading::Read;
use crate::eval::state::{Mode, OrStop, Outcome, Runtime};
use crate::record::{Header, HeaderDetector, Splitter, Style};
use crate::resolve::Shape;
use crate::stream::SharedReader;
use crate::value::{Key, OrderedMap, Text};

/// The array of the header's names.
pub const NAMES_VARIABLE: &str = "FIELDS";

/// What the command line says about tables.
#[derive(Clone, Copy, Default)]
pub struct TableMode {
    pub has_header: bool,
    /// From `--header=n`.
    pub header_line: Option<usize>,
    pub keeps_header: bool,
    /// `--csv=c` or `-i tsv`, and not just `--csv`.
    pub is_separator_named: bool,
    /// How `print` writes rows, under `-o`.
    pub output: Option<Style>,
    pub input_settings: InputSettings,
    pub output_settings: OutputSettings,
}

/// The number of a column in the present file, or 0 until it has been looked up there.
pub type ColumnNumber = Rc<Cell<usize>>;

#[derive(Default)]
pub struct HeaderState {
    /// The header of the last file that had one, and that file's name for messages.
    header: Option<(Header, String)>,
    width: usize,
    has_warned_of_width: bool,
    /// A cell such as `1.200` is yet to be warned of in this file.
    pub(super) doubts_points: bool,
    pub(super) checked: CheckedFiles,
    /// The names that are spelled out, and that some header has had.
    met: BTreeSet<Vec<u8>>,
    /// The separator is to be detected, since no option and no assignment has named one.
    pub finds_separator: bool,
    spelled_out: BTreeMap<Vec<u8>, ColumnNumber>,
    /// The names that have been looked up in this header.
    known: OrderedMap<usize>,
}

/// A copy of the header's state, from which another runtime can go on reading the same table.
pub struct Heading {
    header: Header,
    has_warned_of_width: bool,
    doubts_points: bool,
}

impl HeaderState {
    pub fn heading(&self) -> Option<Heading> {
        let (header, _) = self.header.as_ref()?;
        Some(Heading {
            header: header.clone(),
            has_warned_of_width: self.has_warned_of_width,
            doubts_points: self.doubts_points,
        })
    }

    /// The header of the last file that had one, and that file's name for messages.
    pub(super) fn present(&self) -> Option<&(Header, String)> {
        self.header.as_ref()
    }

    #[inline]
    pub(super) fn width(&self) -> usize {
        self.width
    }

    /// Whether a row of the present file has had another width than its header.
    pub(super) fn has_ragged_rows(&self) -> bool {
        self.has_warned_of_width
    }

    pub(super) fn has_spelled_names(&self) -> bool {
        !self.spelled_out.is_empty()
    }

    pub(super) fn known_column(&self, name: &Text) -> Option<usize> {
        self.known.get(&name.clone().into()).copied()
    }

    pub fn new(mode: Mode) -> Self {
        Self { finds_separator: mode.tables.has_header && !mode.tables.is_separator_named, ..Self::default() }
    }
}

/// Columns.
impl Runtime {
    /// Notes a name that the program spells out, which the header is then expected to hold.
    pub fn expect_column(&mut self, name: &[u8]) -> ColumnNumber {
        self.table.spelled_out.entry(name.to_vec()).or_default().clone()
    }

    /// The names by which the header is known, and whether it may lack them all. Those that the program may be adding
    /// count only if there is no other.
    fn wanted_names(&self) -> (Vec<Vec<u8>>, bool) {
        let mut required = self.table.spelled_out.clone();
        for name in self.headings.plan.iter().flat_map(|plan| &plan.assigned) {
            required.remove(name);
        }
        let wanted = if required.is_empty() { &self.table.spelled_out } else { &required };
        (wanted.keys().cloned().collect(), required.is_empty())
    }

    pub(super) fn find_column(&mut self, name: Text, position: Position) -> Outcome<usize> {
        let key = Key::from(name.clone());
        let found = match &self.table.header {
            Some((header, file)) => header.names.find(name.bytes(), file),
            None => Err(Diagnostic::new(format!("no column \"{}\": no header has been read", shown(name.bytes())))),
        };
        let number = found.or_stop(self, position)?;
        Ok(*self.table.known.entry(key, || number))
    }
}

/// Rows.
impl Runtime {
    /// Whether [`Self::advance_to_row`] may stand for [`Self::next_record`].
    pub fn has_quick_rows(&self) -> bool {
        self.mode.tables.has_header && !self.mode.is_plain && !self.settings.keeps_terminator && self.editing.is_none()
    }

    /// The fast path: makes the next row `$0`, and says whether there was one. The fields that are
    /// found to check its width are those that the program then uses.
    #[inline(always)]
    pub fn advance_to_row(&mut self) -> Outcome<bool> {
        let (buffered, is_bare) = match self.input.reader() {
            Some(reader) => {
                let mut reader = reader.borrow_mut();
                (reader.next_row_in_buffer(&self.settings.record_separator), reader.is_row_bare())
            }
            None => (None, false),
        };
        match buffered {
            Some(line) if self.record.splitter().surely_has_data(&line) => {
                let width = self.record.set_row(line.into_input(), is_bare);
                self.check_width(width)?;
                self.specials.count_records(1.0);
                Ok(true)
            }
            doubtful => self.advance_plainly(doubtful),
        }
    }

    #[inline(never)]
    fn advance_plainly(&mut self, taken: Option<Text>) -> Outcome<bool> {
        let next = match taken {
            Some(line) if self.admits(&line)? => {
                self.specials.count_records(1.0);
                Some(line.into_input())
            }
            _ => self.next_record_or_pause()?,
        };
        let Some(line) = next else { return Ok(false) };
        self.set_line(line);
        Ok(true)
    }

    /// The plain path to a row of the present file.
    pub fn read_row(&mut self, reader: &SharedReader, name: Option<&Text>) -> Outcome<Read> {
        if self.input.take_start_of_file() {
            let header = self.detect_header(reader);
            self.pass_on_warnings(reader, name)?;
            match header {
                Ok(Some(header)) => {
                    let bom = reader.borrow().form().bom;
                    self.adopt_header(header, bom, describe(name))?
                }
                Ok(None) => {
                    self.note_passing_over(true);
                    return Ok(Ok(None));
                }
                Err(error) => return self.unless_fatal(error.into()).map(Err),
            }
        }
        loop {
            self.keep_comments(reader)?;
            let read = reader.borrow_mut().next_row(&self.settings.record_separator);
            match self.receive(read, reader, name)? {
                Ok(Some(line)) if !self.admits(&line)? => self.keep_blank_row(&line, reader)?,
                read => return Ok(read),
            }
        }
    }

    fn detect_header(&mut self, reader: &SharedReader) -> io::Result<Option<Header>> {
        let (wanted, may_lack_names) = self.wanted_names();
        let keeps_opening = self.streams.is_editing() || self.kept_comment().is_some();
        let (table, tables) = (&mut self.table, self.mode.tables);
        let (records, fields) = self.settings.for_header(self.mode, table.finds_separator);
        let outstanding: &Vec<_> = &wanted.iter().filter(|&name| !table.met.contains(name)).cloned().collect();
        let detector = HeaderDetector {
            wanted: &wanted,
            outstanding,
            may_lack_names,
            records: &records,
            fields: &fields,
            syntax: self.mode.any_csv_syntax(),
            finds_separator: table.finds_separator,
            line: tables.header_line,
            is_awaited: tables.keeps_header && !self.streams.is_editing(),
            keeps_opening,
        };
        let header = detector.read_header(&mut reader.borrow_mut())?;
        for name in outstanding {
            if header.as_ref().is_some_and(|header| header.names.holds(name)) {
                table.met.insert(name.clone());
            }
        }
        Ok(header)
    }

    /// Whether a row is a record, which it is unless all its cells are blank.
    fn admits(&mut self, line: &Text) -> Outcome<bool> {
        let (splitter, spans) = (self.record.splitter(), &mut self.scratch.spans);
        spans.clear();
        splitter.split(line, 0, usize::MAX, spans);
        if spans.iter().all(|span| splitter.cell(line, span.clone()).bytes().trim_ascii().is_empty()) {
            return Ok(false);
        }
        self.check_width(self.scratch.spans.len())?;
        Ok(true)
    }

    /// Checks the number of cells in a row that `NR` does not count yet.
    #[inline(always)]
    fn check_width(&mut self, width: usize) -> Outcome<()> {
        if width == self.table.width || self.table.has_warned_of_width { Ok(()) } else { self.warn_of_width(width) }
    }

    #[cold]
    fn warn_of_width(&mut self, width: usize) -> Outcome<()> {
        self.table.has_warned_of_width = true;
        let (file, number) = (describe(self.input.name()), self.specials.file_record_number.to_number() + 1.0);
        let fields = if width == 1 { "field" } else { "fields" };
        let warning = format!("{file}: record {number} has {width} {fields}, but the header has {}", self.table.width);
        self.warn_of_table(Diagnostic::new(warning)).or_stop(self, None)
    }

    pub fn adopt_heading(&mut self, heading: &Heading) -> Outcome<()> {
        self.adopt_header(heading.header.clone(), b"", String::new())?;
        self.table.has_warned_of_width = heading.has_warned_of_width;
        self.table.doubts_points = heading.doubts_points;
        Ok(())
    }

    /// From here on, rows are read as those below `header`.
    fn adopt_header(&mut self, header: Header, bom: &'static [u8], file: String) -> Outcome<()> {
        if self.table.finds_separator {
            self.settings.use_found_separator(self.mode.csv_syntax(header.separator));
            self.record.change_format(self.settings.record_splitter());
            if header.names.in_order().len() == 1 && self.mode.csv.is_none() {
                self.settings.split_other_text_at_blanks();
            }
        }
        let has_semicolons = matches!(self.record.splitter(), Splitter::Csv(b';', _) | Splitter::Byte(b';'));
        self.table.doubts_points = has_semicolons && self.mode.tables.input_settings.decimal.is_none();
        self.globals.declare(NAMES_VARIABLE, Shape::Array).array.with(|array| {
            array.clear();
            for (number, name) in (1..).zip(header.names.in_order()) {
                array.set(Key::from_integer(number), Text::new(name).into_input());
            }
        });
        if self.streams.is_editing() {
            self.keep_opening(&header, bom)?;
        }
        let table = &mut self.table;
        table.width = header.names.in_order().len();
        table.has_warned_of_width = false;
        table.known.clear();
        for number in table.spelled_out.values() {
            number.set(0);
        }
        let previous = table.header.replace((header, file));
        self.note_header(previous.as_ref().map(|(header, _)| header))
    }
}
