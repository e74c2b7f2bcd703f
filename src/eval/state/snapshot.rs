//! Running the rules on a part of the main input in another [`Runtime`], which shares no value with this one.

use super::table::header::Heading;
use super::table::headings::StandardHeading;
use super::table::output::Once;
use super::warnings::Identity;
use super::{OrStop, Outcome, Runtime};
use crate::record::{Bookmark, Reader, RecordSeparator};
use crate::resolve::Shape;
use crate::stream::SharedReader;
use crate::sys;
use crate::value::{Bundle, Text, Value, to_integer};

/// All that the rules depend on without naming it, in a form that may go to another thread.
pub struct Snapshot {
    /// The special variables, in the order in which they must be assigned.
    names: Vec<&'static str>,
    /// Their values, and then those of `SUBSEP` and `FPAT`.
    values: Bundle,
    heading: Option<Heading>,
    /// The warnings about the program that have been given already.
    warned: Vec<Identity>,
    once: Once,
    added_columns: Vec<Vec<u8>>,
    standard_heading: StandardHeading,
    keeps_quotes: bool,
}

/// The side of the runtime that reads the main input.
impl Runtime {
    /// The reader of the main input, if a part of that can be left to others.
    pub fn main_reader(&self) -> Option<&SharedReader> {
        self.input.reader().filter(|reader| reader.borrow().greatest_length().is_some())
    }

    /// Comes to the next input unless one is open. Says whether another runtime could read its next record,
    /// and if not, has the main loop pause after reading it.
    pub fn open_main_input(&mut self) -> Outcome<bool> {
        if self.input.reader().is_some() {
            return Ok(true);
        }
        let is_table = self.has_header() || self.mode.csv.is_some();
        let is_ready = self.open_next_file()?
            && !is_table
            && self.input.reader().is_some_and(|it| it.borrow_mut().begin_plainly());
        if !is_ready {
            self.pause_after(1);
        }
        Ok(is_ready)
    }

    /// With the text of `RS`, if case matters in it and no header is looked for by it.
    pub fn record_separator(&self) -> (&RecordSeparator, Option<Text>) {
        let value = self.specials.record_separator.get();
        let is_as_written = !self.ignores_case() && !self.has_header() && value.as_number().is_none();
        (&self.settings.record_separator, is_as_written.then(|| self.to_text(value)))
    }

    pub fn has_header(&self) -> bool {
        self.mode.tables.has_header
    }

    /// Whether some lines are no records: blank ones below a header, or comments.
    pub fn passes_over_lines(&self) -> bool {
        self.has_header() || self.mode.tables.input_settings.comment.is_some()
    }

    /// Whether a line is surely neither blank nor a comment, and so a record.
    pub fn surely_is_row(&self, line: &[u8]) -> bool {
        !self.mode.any_csv_syntax().is_comment(line) && self.record.splitter().surely_has_data(&Text::new(line))
    }

    /// `NR` and `FNR`, if they are whole numbers.
    pub fn record_counts(&self) -> Option<[f64; 2]> {
        let whole = |count: Value| count.as_number().filter(|&count| to_integer(count).is_some());
        Some([whole(self.specials.record_number.get())?, whole(self.specials.file_record_number.get())?])
    }

    pub fn export_time_zone(&self) {
        self.streams.settings().export_time_zone();
    }

    /// `None` if a special variable cannot be copied with the effect that it has had.
    pub fn snapshot(&self) -> Option<Snapshot> {
        let mut wanted = vec!["IGNORECASE", "CONVFMT", "OFMT", "OFS", "ORS"];
        if self.mode.csv.is_none() && !self.table.finds_separator {
            wanted.extend(["RS", "FS", self.settings.splitting_variable()]);
        }
        let (mut names, mut values) = (Vec::new(), Bundle::default());
        for name in wanted {
            // A variable that nothing has named is as it was at the start.
            let Some(variable) = self.globals.find(name).filter(|it| it.special.is_some()) else { continue };
            let value = variable.scalar.get();
            // What a fraction means as a string was settled by the `CONVFMT` of that time.
            if value.as_number().is_some_and(|number| to_integer(number).is_none()) {
                return None;
            }
            names.push(name);
            values.push(&value)?;
        }
        values.push(&self.specials.subscript_separator.get())?;
        values.push(&self.specials.field_pattern.get())?;
        let (heading, warned) = (self.table.heading(), self.warnings.given_of_program());
        Some(Snapshot {
            names,
            values,
            heading,
            warned,
            once: self.output.once,
            added_columns: self.columns.added.clone(),
            standard_heading: self.headings.standard.clone(),
            keeps_quotes: self.record.keeps_quotes(),
        })
    }

    /// Counts and prints as if it had run the rules for these records itself.
    pub fn adopt_records(&mut self, count: u64, output: &[u8]) -> Outcome<()> {
        self.specials.count_records(count as f64);
        if output.is_empty() { Ok(()) } else { self.streams.print(output).or_stop(self, None) }
    }

    /// Goes on in a regular file after the records that it has adopted.
    pub fn resume_at(&mut self, bookmark: Bookmark) -> Outcome<()> {
        let resumed = self.input.reader().map_or(Ok(()), |reader| reader.borrow_mut().resume_at(bookmark));
        resumed.map_err(|error| self.fail(None, format!("can't seek in the input: {}", sys::describe(&error))))
    }
}

/// The side of the other runtime.
impl Runtime {
    /// To be called before the program is lowered again, which would repeat the warnings about its constants.
    pub fn mute_warnings(&mut self) {
        self.warnings.mute();
    }

    /// From now on it writes nothing, and what would be a new warning is an error.
    pub fn load_snapshot(&mut self, snapshot: &Snapshot) -> Outcome<()> {
        self.streams.capture(Vec::new());
        self.warnings.refuse_all_but(&snapshot.warned);
        self.output.once = snapshot.once;
        self.headings.is_detached = true;
        self.headings.standard = snapshot.standard_heading.clone();
        let values = snapshot.values.open();
        for (index, name) in snapshot.names.iter().enumerate() {
            let variable = self.globals.declare(name, Shape::Scalar);
            self.set_variable(&variable, values.present_value(index), None)?;
        }
        self.specials.subscript_separator.set(values.present_value(snapshot.names.len()));
        self.specials.field_pattern.set(values.present_value(snapshot.names.len() + 1));
        // The original may only have read `OFS`, which has been assigned here.
        self.record.keep_quotes(snapshot.keeps_quotes);
        if let Some(heading) = &snapshot.heading {
            self.adopt_heading(heading)?;
        }
        self.columns.reset(&snapshot.added_columns);
        Ok(())
    }

    /// Makes `reader` all of the input. `counts` are `NR` and `FNR` before its first record.
    pub fn begin_detached_input(&mut self, reader: Reader, counts: [f64; 2]) -> SharedReader {
        let reader = SharedReader::new(reader.into());
        self.input.confine_to(reader.clone());
        self.specials.record_number.set(counts[0]);
        self.specials.file_record_number.set(counts[1]);
        self.last_utc_offset = None;
        reader
    }

    /// Returns `NR`. `None` if the rules have done what is done only once, such as printing the byte order mark.
    pub fn end_detached_input(&mut self, snapshot: &Snapshot) -> Option<f64> {
        self.set_line(Text::EMPTY);
        (self.output.once == snapshot.once).then(|| self.specials.record_number.to_number())
    }
}
