//! What passes between the state of the main thread and that of a worker, which share no value.

use std::rc::Rc;
use std::sync::Arc;

use super::table::header::Heading;
use super::{Binding, OrStop, Outcome, Runtime};
use crate::diagnostic::Position;
use crate::record::{Bookmark, Chunk, Cutter, Reader, Style};
use crate::resolve::Shape;
use crate::stream::SharedReader;
use crate::sys;
use crate::sys::descriptor::Descriptor;
use crate::value::{FrozenArray, Object, Portable, PortableKey, Text, Value, to_integer};

/// The last row of a table is looked for in so much of its end.
const TAIL_SIZE: u64 = 8 << 10;

/// The contents of a variable.
pub enum VariableCopy {
    Scalar(Portable),
    Array(Vec<(PortableKey, Portable)>),
}

impl VariableCopy {
    /// `None` if it holds a subarray or the mark of [`Self::mark_unassigned`], or is to be an array and is none yet.
    pub fn of(variable: &Binding) -> Option<Self> {
        if variable.shape == Shape::Scalar {
            return Portable::of(&variable.scalar.get()).map(Self::Scalar);
        }
        let array = variable.array.get()?;
        let pack = |(key, value)| Some((PortableKey::of(&key), Portable::of(value)?));
        let elements = array.borrow().entries().map(pack).collect::<Option<_>>();
        elements.map(Self::Array)
    }

    /// As `of`, and marks the variable. That drops its views of a chunk, whose memory can then be used again.
    pub fn take(variable: &Binding) -> Option<Self> {
        let copy = Self::of(variable);
        Self::mark_unassigned(variable);
        copy
    }

    /// Gives the variable what no assignment can, so that it shows whether there has been one.
    pub fn mark_unassigned(variable: &Binding) {
        let mark = Value::from(Object::Link(Rc::new(())));
        match variable.shape {
            Shape::Scalar => variable.scalar.set(mark),
            _ => variable.array.with(|array| array.refill(|values| values.push(mark))),
        }
    }

    pub fn deliver(&self, variable: &Binding) {
        match self {
            Self::Scalar(value) => variable.scalar.set(value.to_value()),
            Self::Array(elements) => variable.array.with(|array| {
                array.clear();
                for (key, value) in elements {
                    array.set(key.to_key(), value.to_value());
                }
            }),
        }
    }
}

/// All that the rules can see of the main thread's state, apart from the counts of records.
pub struct Snapshot {
    /// They are assigned in this order, with their effects.
    settings: Vec<(&'static str, Portable)>,
    variables: Vec<(String, VariableCopy)>,
    pub tables: Vec<FrozenArray>,
    heading: Option<Heading>,
    warned: Vec<Position>,
    output: (Style, &'static [u8]),
}

/// The part of the present file that others may read.
pub struct Remainder {
    pub file: Arc<Descriptor>,
    pub cutter: Cutter,
    pub start: u64,
    /// A record of the file ends after this, so that the main thread has `$0` for `END`.
    pub end: u64,
    /// `NR` and `FNR` at the start.
    pub counts: [f64; 2],
}

/// The main thread's side.
impl Runtime {
    /// `None` unless the rest of the input's present file can be cut into chunks.
    pub fn remainder(&self) -> Option<Remainder> {
        let cutter = Cutter::of(&self.settings.record_separator)?;
        let (file, start) = self.input.reader()?.borrow().place_in_file()?;
        let length = file.metadata().ok()?.len();
        let end = match self.mode.tables.has_header {
            true => self.start_of_late_row(&file, cutter, length)?,
            false => length.checked_sub(1)?,
        };
        let whole = |count: Value| count.as_number().filter(|&count| to_integer(count).is_some());
        let counts = [whole(self.specials.record_number.get())?, whole(self.specials.file_record_number.get())?];
        Some(Remainder { file, cutter, start, end, counts })
    }

    /// Under a header, blank rows are no records.
    fn start_of_late_row(&self, file: &Descriptor, cutter: Cutter, length: u64) -> Option<u64> {
        let (tail, mut chunk) = (length.saturating_sub(TAIL_SIZE)..length, Chunk::default());
        chunk.read(file, tail.clone()).ok()?;
        let mut end = length;
        for line in chunk.bytes(tail.clone()).rsplit(|&byte| byte == cutter.separator()) {
            let start = end - line.len() as u64;
            if start == tail.start {
                break;
            }
            if self.record.splitter().surely_has_data(&Text::new(line)) {
                return Some(start);
            }
            end = start - 1;
        }
        None
    }

    /// `copied` are the variables that the rules read, other than the `tables`. `None` if any cannot be copied.
    pub fn snapshot(&self, copied: &[&str], tables: Vec<FrozenArray>) -> Option<Snapshot> {
        let mut names = vec!["IGNORECASE", "CONVFMT", "OFMT", "OFS", "ORS"];
        if self.mode.csv.is_none() && !self.table.finds_separator {
            names.extend(["RS", "FS", self.settings.splitting_variable()]);
        }
        let mut settings = Vec::new();
        // One that nothing has named is as it was at the start.
        for name in names {
            let Some(variable) = self.globals.find(name).filter(|variable| variable.special.is_some()) else {
                continue;
            };
            let value = variable.scalar.get();
            // What a fraction means as a string was settled by the `CONVFMT` of that time.
            if value.as_number().is_some_and(|number| to_integer(number).is_none()) {
                return None;
            }
            settings.push((name, Portable::of(&value)?));
        }
        let implied = ["SUBSEP", "FPAT"].map(|name| self.globals.find(name).filter(|it| it.shape == Shape::Scalar));
        let variables = copied.iter().map(|name| self.globals.find(name)).chain(implied).flatten();
        let variables = variables.map(|variable| Some((variable.name.clone(), VariableCopy::of(variable)?)));
        Some(Snapshot {
            settings,
            variables: variables.collect::<Option<_>>()?,
            tables,
            heading: self.table.heading(),
            warned: self.warnings.places().collect(),
            output: self.output.style_and_bom(),
        })
    }

    /// Counts and prints as if it had read a chunk itself.
    pub fn adopt_chunk(&mut self, records: u64, output: &[u8]) -> Outcome<()> {
        self.specials.count_records(records as f64);
        if output.is_empty() { Ok(()) } else { self.streams.print(output).or_stop(self, None) }
    }

    /// Goes on after the chunks, in which there were so many rows of CSV.
    pub fn resume_at(&mut self, bookmark: Bookmark, rows: u64) -> Outcome<()> {
        let resumed = self.input.reader().map_or(Ok(()), |reader| reader.borrow_mut().resume_at(bookmark, rows));
        resumed.map_err(|error| self.fail(None, format!("can't seek in the input: {}", sys::describe(&error))))
    }
}

/// A worker's side.
impl Runtime {
    /// From now on it reads only chunks and writes nothing, and what would be a new warning is an error.
    pub fn load_snapshot(&mut self, snapshot: &Snapshot) -> Outcome<()> {
        self.streams.capture(Vec::new());
        self.warnings.refuse_all_but(&snapshot.warned);
        self.output.set_style_and_bom(snapshot.output);
        for (name, value) in &snapshot.settings {
            let variable = self.globals.declare(name, Shape::Scalar);
            self.set_variable(&variable, value.to_value(), None)?;
        }
        if let Some(heading) = &snapshot.heading {
            self.adopt_heading(heading)?;
        }
        for (name, copy) in &snapshot.variables {
            copy.deliver(&self.globals.declare(name, Shape::Scalar));
        }
        Ok(())
    }

    /// Makes `reader` all of the input. `counts` are `NR` and `FNR` before its first record.
    pub fn begin_chunk(&mut self, reader: Reader, counts: [f64; 2]) -> SharedReader {
        let reader = SharedReader::new(reader.into());
        self.input.confine_to(reader.clone());
        self.specials.record_number.set(counts[0]);
        self.specials.file_record_number.set(counts[1]);
        reader
    }

    /// Returns `NR`. `None` if the chunk has printed the mark that only the first output has.
    pub fn end_chunk(&mut self, snapshot: &Snapshot) -> Option<f64> {
        self.set_line(Text::EMPTY);
        (self.output.style_and_bom().1 == snapshot.output.1).then(|| self.specials.record_number.to_number())
    }
}
