//! Which outputs get a header, and when it is written.
//!
//! A header waits for the first row below it, whose shape gives the names. If anything else is about to be written
//! there, or the output ends, it is written as the plan expects. A command is taken to pass its input on to standard
//! output, as `sort` does, so the header goes there, ahead of the command.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::sync::Arc;

use super::naming::{Description, RowPart, RowShape};
use super::plan::{HeaderPlan, PlannedItem, PlannedPrint};
use crate::diagnostic::{Diagnostic, Position, shown};
use crate::eval::state::{OrStop, Outcome, Reason, Runtime, TableMode};
use crate::record::{CsvSyntax, Header, Names, Quotes, Quoting, Reader, RecordSeparator, Splitter, Style};
use crate::stream::Channel;
use crate::value::{Key, OrderedMap, Text};

/// The most bytes of empty lines that wait for the header of an edited file.
const MOST_HELD: usize = 1 << 20;

/// How far an output is with its header.
#[derive(Clone, Default)]
pub enum HeaderStatus {
    #[default]
    Unwanted,
    Due,
    /// A file that is appended to has text already, and so gets no header.
    Appended,
    Written(Arc<Description>),
}

#[derive(Default)]
pub struct Headings {
    pub plan: Option<HeaderPlan>,
    pub(in crate::eval::state) standard: StandardHeading,
    /// While a file is edited in place, this stands for standard output.
    edited: Option<HeaderStatus>,
    has_edited: bool,
    /// The empty lines below the header of the edited file, while that is due.
    held: Vec<u8>,
    /// By name, for the files that are open.
    files: OrderedMap<HeaderStatus>,
    /// The last header of a file, which the next will mostly share.
    last_of_file: Option<Arc<Description>>,
    /// The header of the input that standard output's is taken from: the first, or a later one with other columns.
    source: Option<Header>,
    /// This runtime was loaded from a snapshot, and must leave every header and new column to the original.
    pub(in crate::eval::state) is_detached: bool,
}

#[derive(Clone, Default)]
pub struct StandardHeading {
    status: HeaderStatus,
    /// The rows below it are whole records, so that each file must have the same columns and separator.
    heads_records: bool,
    /// The present file has had a warning that it does not.
    has_warned_of_file: bool,
}

/// What a `print` knows of the last row that it has checked. It need not check another with the same contents.
#[derive(Default)]
pub struct CheckedRow {
    header: Option<Arc<Description>>,
    generation: u64,
    parts: Vec<RowPart>,
    layout: Option<Vec<usize>>,
    /// That of the record, if it is among the parts.
    field_count: Option<usize>,
    has_warned: bool,
}

/// Where a header goes.
#[derive(Clone, Copy)]
enum Place<'a> {
    Standard,
    File(&'a (Text, Channel)),
}

impl Headings {
    pub fn new(tables: TableMode) -> Self {
        let mut headings = Self::default();
        if tables.output_settings.has_header {
            headings.standard.status = HeaderStatus::Due;
        }
        headings
    }

    #[inline]
    fn status(&self, place: Place) -> &HeaderStatus {
        match place {
            Place::Standard => self.edited.as_ref().unwrap_or(&self.standard.status),
            Place::File((name, _)) => self.files.get(&name.clone().into()).unwrap_or(&HeaderStatus::Due),
        }
    }

    fn set_status(&mut self, place: Place, status: HeaderStatus) {
        match place {
            Place::Standard => *self.edited.as_mut().unwrap_or(&mut self.standard.status) = status,
            Place::File((name, _)) => {
                *self.files.entry(Key::from(name.clone()).detached(), HeaderStatus::default) = status;
            }
        }
    }

    fn is_due(&self, place: Place) -> bool {
        matches!(self.status(place), HeaderStatus::Due)
    }
}

/// What is printed.
impl Runtime {
    /// `None` for an output that never has a header.
    #[inline]
    fn place_of<'a>(&mut self, stream: Option<&'a (Text, Channel)>) -> Option<Place<'a>> {
        match stream {
            None | Some((_, Channel::Command)) => Some(Place::Standard),
            Some((_, Channel::Coprocess)) => None,
            Some(file) => self.place_of_file(file),
        }
    }

    fn place_of_file<'a>(&mut self, file: &'a (Text, Channel)) -> Option<Place<'a>> {
        let (name, channel) = file;
        if let Some(number) = self.streams.standard_descriptor(name.bytes()) {
            return (number == 1).then_some(Place::Standard);
        }
        if !self.mode.tables.output_settings.has_header {
            return None;
        }
        if *channel == Channel::AppendedFile && self.headings.files.get(&name.clone().into()).is_none() {
            let has_text = fs::metadata(OsStr::from_bytes(name.bytes())).is_ok_and(|it| it.is_file() && it.len() > 0);
            self.headings
                .set_status(Place::File(file), if has_text { HeaderStatus::Appended } else { HeaderStatus::Due });
        }
        Some(Place::File(file))
    }

    /// To be called before `print` writes a row of these parts: writes the header if it is due, and checks the row.
    #[inline]
    pub fn head_row(
        &mut self,
        parts: &[RowPart],
        stream: Option<&(Text, Channel)>,
        checked: &mut CheckedRow,
        print: &PlannedPrint,
    ) -> Outcome<()> {
        let Some(place) = self.place_of(stream) else { return Ok(()) };
        match self.headings.status(place) {
            HeaderStatus::Unwanted => return Ok(()),
            HeaderStatus::Written(_) if checked.has_warned => return Ok(()),
            _ if checked.parts == parts && self.is_as_checked(place, checked) => return Ok(()),
            _ => {}
        }
        let is_for_command = stream.is_some_and(|(_, channel)| *channel == Channel::Command);
        self.head_unchecked_row(parts, place, is_for_command, checked, print)
    }

    /// Whether the header, the table's columns and the record's are those of the last check.
    #[inline(always)]
    fn is_as_checked(&self, place: Place, checked: &CheckedRow) -> bool {
        let (HeaderStatus::Written(header), Some(last)) = (self.headings.status(place), &checked.header) else {
            return false;
        };
        Arc::ptr_eq(last, header)
            && checked.generation == self.columns.generation
            && checked.layout.as_deref() == self.record.layout()
    }

    /// The fast path of [`Self::head_row`], for a `print` to standard output whose items are the same for every record.
    /// Says whether the row is like the last that was checked.
    #[inline(always)]
    pub fn repeats_row(&mut self, checked: &CheckedRow) -> bool {
        if let Some(count) = checked.field_count {
            self.complete_record();
            if self.record.field_count() != count {
                return false;
            }
        }
        self.is_as_checked(Place::Standard, checked)
    }

    #[inline(never)]
    fn head_unchecked_row(
        &mut self,
        parts: &[RowPart],
        place: Place,
        is_for_command: bool,
        checked: &mut CheckedRow,
        print: &PlannedPrint,
    ) -> Outcome<()> {
        let (shape, position) = (self.shape_of(parts), print.position);
        let doubt = self.write_header_for(&shape, place, print)?;
        let HeaderStatus::Written(header) = self.headings.status(place) else { return Ok(()) };
        let (header, is_standard) = (header.clone(), matches!(place, Place::Standard));
        // What has no field in it may be a message, as for `cat 1>&2`.
        let is_no_row = shape.width == 0
            || is_for_command && !shape.has_fields()
            || is_standard && self.headings.plan.as_ref().is_some_and(|plan| plan.leaves_lines_open);
        let has_warned = is_standard && shape.has_record && self.headings.standard.has_warned_of_file;
        if !is_no_row
            && !has_warned
            && let Some(warning) = self.misfit(&shape, &header).or(doubt)
        {
            self.warn_of_record(warning.at(position)).or_stop(self, position)?;
            checked.has_warned = true;
        }
        // Whether a row of the wrong width is excused depends on more than its parts.
        checked.header = (is_no_row || shape.width == header.names.len()).then_some(header);
        checked.generation = self.columns.generation;
        checked.parts = parts.to_vec();
        checked.field_count = shape.has_record.then(|| self.record.field_count());
        checked.layout = self.record.layout().map(<[usize]>::to_vec);
        Ok(())
    }

    /// Writes the header that is due above a row, unless no names can be known yet, as in `BEGIN`. Returns
    /// a warning if its names are a doubtful guess.
    fn write_header_for(
        &mut self,
        shape: &RowShape,
        place: Place,
        print: &PlannedPrint,
    ) -> Outcome<Option<Diagnostic>> {
        if matches!(self.headings.status(place), HeaderStatus::Unwanted | HeaderStatus::Written(_)) {
            return Ok(None);
        }
        self.refuse_if_detached()?;
        let follow_row = |runtime: &mut Self| {
            runtime.write_header(shape, place, Some(print.position))?;
            Ok(runtime.doubt_of_names(shape, print))
        };
        if shape.has_fields() || shape.width > 0 && self.is_given_header(shape.width == 1) {
            return follow_row(self);
        }
        if self.mode.tables.has_header && self.table.present().is_none() {
            return Ok(None);
        }
        // This may be a title or a total, among rows that another statement prints.
        let prints_fields = self.headings.plan.as_ref().is_some_and(HeaderPlan::prints_fields);
        let is_aside = shape.width == 0 || prints_fields && self.mode.tables.has_header;
        // One text that is as wide as the record is taken to be a copy of it, with the program's changes of columns.
        let is_copy = !shape.is_joined_by_ofs && shape.width == self.planned_columns().len();
        match place {
            Place::Standard if is_aside || self.keeps_header(place) && (is_copy || !self.has_form_of_table(shape)) => {
                self.write_due_header().map(|()| None)
            }
            _ if shape.width == 0 => Ok(None),
            _ => follow_row(self),
        }
    }

    /// To be called before `printf` writes. Its text tells nothing of columns, so it gets only a header that is kept,
    /// or one that `OFIELDS` gives.
    #[inline]
    pub fn head_text(&mut self, text: &[u8], stream: Option<&(Text, Channel)>) -> Outcome<()> {
        if self.headings.plan.is_none() {
            return Ok(());
        }
        let Some(place) = self.place_of(stream).filter(|&place| self.headings.is_due(place)) else { return Ok(()) };
        // A snapshot has no copy of `OFIELDS`.
        if self.headings.plan.as_ref().is_some_and(|plan| plan.takes_names) {
            self.refuse_if_detached()?;
        }
        if self.keeps_header(place) {
            let shape = self.planned_shape(&[PlannedItem::Record]).unwrap_or_default();
            self.write_header(&shape, place, None)
        } else if self.is_given_header(self.mode.tables.output.is_some_and(|style| !text.contains(&style.separator))) {
            self.write_header(&RowShape { columns: vec![None], width: 1, ..RowShape::default() }, place, None)
        } else {
            // The file has text now, but it is the program's own.
            if let Place::File(_) = place {
                self.headings.set_status(place, HeaderStatus::Due);
            }
            Ok(())
        }
    }

    /// Writes the header of standard output now, if it is due, as no row is there to follow.
    pub fn write_due_header(&mut self) -> Outcome<()> {
        let Some(plan) = self.headings.plan.as_ref().filter(|_| self.headings.is_due(Place::Standard)) else {
            return Ok(());
        };
        let is_editing = self.headings.edited.is_some();
        let is_for_here =
            if is_editing { !plan.prints_at_end } else { plan.prints_at_end || !self.headings.has_edited };
        let planned = plan.items.as_ref().filter(|_| is_for_here).and_then(|items| self.planned_shape(items));
        let shape = match planned {
            Some(shape) if shape.has_fields() || self.is_given_header(shape.width == 1) => Some(shape),
            _ if self.keeps_header(Place::Standard) => self.planned_shape(&[PlannedItem::Record]),
            _ => None,
        };
        shape.map_or(Ok(()), |shape| self.write_header(&shape, Place::Standard, None))
    }

    /// Whether the header of the input is asked for there, and has been read.
    fn keeps_header(&self, place: Place) -> bool {
        let is_asked_for = self.mode.tables.keeps_header || self.headings.edited.is_some();
        matches!(place, Place::Standard) && is_asked_for && self.table.present().is_some()
    }

    fn write_header(&mut self, shape: &RowShape, place: Place, position: Option<Position>) -> Outcome<()> {
        self.refuse_if_detached()?;
        let (description, mut warning) = self.describe(shape, self.keeps_header(place));
        let header = match self.headings.last_of_file.clone().filter(|last| **last == description) {
            Some(last) => last,
            None => Arc::new(description),
        };
        let is_appended = matches!(self.headings.status(place), HeaderStatus::Appended);
        self.headings.set_status(place, HeaderStatus::Written(header.clone()));
        let file = match place {
            Place::File(file) => {
                self.headings.last_of_file = Some(header.clone());
                Some(file.clone())
            }
            Place::Standard => {
                self.headings.standard.heads_records |= shape.has_record && self.headings.edited.is_none();
                None
            }
        };
        match file {
            _ if header.names.is_empty() => {}
            Some((name, _)) if is_appended => warning = warning.or_else(|| self.misfit_of_file(&name, &header)),
            file => {
                // An edited file has had all the lines above its header already.
                if file.is_some() || self.headings.edited.is_none() {
                    self.print_comments_above(file.clone()).or_stop(self, position)?;
                }
                self.print_names(&header.names, shape, file).or_stop(self, position)?;
            }
        }
        if matches!(place, Place::Standard) && !self.headings.held.is_empty() {
            let held = std::mem::take(&mut self.headings.held);
            self.streams.print(&held).or_stop(self, position)?;
        }
        warning.map_or(Ok(()), |warning| self.warn_of_record(warning).or_stop(self, None))
    }

    /// A warning, if the first row of a file that is appended to is not the header that it would have been given.
    fn misfit_of_file(&self, name: &Text, header: &Description) -> Option<Diagnostic> {
        let Style { separator, quoting, .. } = self.mode.tables.output?;
        let quotes = if quoting == Quoting::None { Quotes::Text } else { Quotes::Standard };
        let syntax = CsvSyntax { quotes, ..self.mode.any_csv_syntax() }.with_separator(separator);
        let mut reader = Reader::new(File::open(OsStr::from_bytes(name.bytes())).ok()?);
        let (row, _) = reader.next_row(&RecordSeparator::Csv(syntax)).ok()??;
        let (splitter, mut spans) = (Splitter::Csv(separator, syntax.quotes), Vec::new());
        splitter.split(&row, 0, usize::MAX, &mut spans);
        let found = Names::new(spans.into_iter().map(|span| splitter.cell(&row, span).bytes().to_vec()).collect());
        let message = format!("{}: its first row is not the header of the rows that are appended", shown(name.bytes()));
        (!found.agrees_with(&Names::new(header.names.clone()))).then(|| Diagnostic::new(message))
    }

    /// To be called after `close`. If the file is opened again, it is a new one or is appended to.
    pub fn forget_header_of(&mut self, name: &Text) {
        if !self.headings.files.is_empty() && !self.streams.is_open_for_output(name, Channel::File) {
            self.headings.files.remove(&name.clone().into());
            self.headings.files.compact();
        }
    }

    pub(super) fn refuse_if_detached(&mut self) -> Outcome<()> {
        if self.headings.is_detached { Err(self.stop(Reason::Fallback)) } else { Ok(()) }
    }
}

/// What is read and edited.
impl Runtime {
    /// To be called when a header has become that of the input. `previous` is the one before.
    pub(super) fn note_header(&mut self, previous: Option<&Header>) -> Outcome<()> {
        let Some((header, _)) = self.table.present() else { return Ok(()) };
        let is_editing = self.headings.edited.is_some();
        self.begin_columns(!is_editing && previous.is_some_and(|previous| previous.names.agrees_with(&header.names)));
        let Some(plan) = self.headings.plan.as_ref().filter(|_| !self.headings.is_detached) else { return Ok(()) };
        let is_filter = plan.is_filter;
        if !is_editing {
            self.head_file()?;
        }
        if is_filter { self.write_due_header() } else { Ok(()) }
    }

    /// Makes the header of a file the source of the one that is due, or else checks it against that which was written.
    fn head_file(&mut self) -> Outcome<()> {
        let Some((header, file)) = self.table.present() else { return Ok(()) };
        // Under `-o` the rows get the separator of the output, and a single column shows none.
        let shows_separator = self.mode.tables.output.is_none() && self.table.width() > 1;
        let difference = match &self.headings.source {
            Some(source) if !source.names.agrees_with(&header.names) => Some("columns are not those"),
            Some(source) if source.separator != header.separator && shows_separator => Some("separator is not that"),
            _ => None,
        };
        let standard = &mut self.headings.standard;
        if let HeaderStatus::Written(_) = standard.status {
            standard.has_warned_of_file = standard.heads_records && difference.is_some();
            let Some(difference) = difference.filter(|_| standard.heads_records) else { return Ok(()) };
            let warning = Diagnostic::new(format!("{file}: its {difference} of the header that was kept"));
            return self.warn_of_record(warning).or_stop(self, None);
        }
        if self.mode.tables.keeps_header {
            standard.status = HeaderStatus::Due;
        }
        if self.headings.source.is_none() || difference.is_some() {
            self.headings.source = Some(header.clone());
        }
        Ok(())
    }

    /// The header whose spelling is written. Of several files with the same columns, it is that of the first.
    pub(super) fn header_to_spell(&self) -> Option<&Header> {
        let (present, _) = self.table.present()?;
        let is_due = self.headings.edited.is_none() && self.mode.tables.keeps_header;
        Some(
            self.headings
                .source
                .as_ref()
                .filter(|first| is_due && first.names.agrees_with(&present.names))
                .unwrap_or(present),
        )
    }

    pub(in crate::eval::state) fn begin_heading_of_edit(&mut self) {
        // A table with a header of its own has none due before that is read.
        let is_due = self.mode.tables.output_settings.has_header && !self.mode.tables.has_header;
        self.headings.edited = Some(if is_due { HeaderStatus::Due } else { HeaderStatus::Unwanted });
        self.headings.has_edited = true;
    }

    /// Has the header of the edited file wait for its first row. Says whether it can, as it cannot without a plan.
    pub(in crate::eval::state) fn defer_header_of_edit(&mut self) -> bool {
        let can_wait = self.headings.plan.is_some();
        self.headings.edited = Some(if can_wait { HeaderStatus::Due } else { HeaderStatus::Unwanted });
        can_wait
    }

    /// Copies a line that the program never sees to the edited file, below its header.
    pub(in crate::eval::state) fn print_below_header(&mut self, line: &[u8]) -> Outcome<()> {
        if self.headings.is_due(Place::Standard) && self.headings.held.len() < MOST_HELD {
            self.headings.held.extend_from_slice(line);
            return Ok(());
        }
        self.write_due_header()?;
        self.streams.print(line).or_stop(self, None)
    }

    pub(in crate::eval::state) fn end_heading_of_edit(&mut self) -> Outcome<()> {
        if self.headings.edited.is_some() {
            self.write_due_header()?;
        }
        self.headings.edited = None;
        Ok(())
    }
}
