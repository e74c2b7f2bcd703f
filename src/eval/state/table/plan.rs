//! What the text of a program tells of the table that it will write.
//!
//! A header follows the first row below it. But that row may lack a column that later ones get, and there may be no row
//! at all, or `printf` or a command may write first. The plan answers then.

use crate::diagnostic::Position;
use crate::value::{OrderedMap, Text};

/// The array in which a program can give the names for the header.
pub const OUTPUT_NAMES_VARIABLE: &str = "OFIELDS";

/// It exists only if a header is written: under `--keep-header`, `-o 'csv header'`, or `-H` when editing in place.
#[derive(Default)]
pub struct HeaderPlan {
    /// The names that rules assign to, in the order of the program. Each that a file lacks is added to its columns.
    pub assigned: Vec<Vec<u8>>,
    /// What rules do to columns, in the order of the program.
    pub changes: Vec<(ColumnChange, Vec<u8>)>,
    /// The items of the `print` to standard output that is most likely to write the rows.
    pub items: Option<Vec<PlannedItem>>,
    /// By the name of a variable or an array, what the values that are assigned to it are computed from.
    pub origins: OrderedMap<Vec<Source>>,
    /// That `print` is in `END`, and so does not write to an edited file.
    pub prints_at_end: bool,
    /// `OFIELDS` is not an array of the program's own.
    pub takes_names: bool,
    /// A `printf` may write the start of a row that a `print` ends, so the rows of standard output cannot be checked.
    pub leaves_lines_open: bool,
    /// The program only chooses among the records, so the header need not wait for one.
    pub is_filter: bool,
}

#[derive(Clone, Copy)]
pub enum ColumnChange {
    Assign,
    Delete,
}

pub enum PlannedItem {
    /// `$0`
    Record,
    /// `@"name"`
    Named(Vec<u8>),
    /// `$1`
    Numbered(usize),
    Other,
}

/// A `print` whose output may have a header.
pub struct PlannedPrint {
    /// For each item, what it is computed from.
    pub sources: Vec<Vec<Source>>,
    pub position: Position,
}

pub enum Source {
    /// One with a constant name or number.
    Field(PlannedItem),
    Variable(Text),
}

impl HeaderPlan {
    /// The fields among `sources`, and those that reach them through variables.
    pub fn fields_behind<'a>(&'a self, sources: &'a [Source]) -> Vec<&'a PlannedItem> {
        let (mut fields, mut waiting, mut seen) = (Vec::new(), vec![sources], OrderedMap::<usize>::default());
        while let Some(sources) = waiting.pop() {
            for source in sources {
                match source {
                    Source::Field(field) => fields.push(field),
                    Source::Variable(name) => {
                        let visits = seen.entry(name.clone().into(), || 0);
                        *visits += 1;
                        let origins = self.origins.get(&name.clone().into()).filter(|_| *visits == 1);
                        waiting.extend(origins.map(Vec::as_slice));
                    }
                }
            }
        }
        fields
    }

    pub fn prints_fields(&self) -> bool {
        self.items.iter().flatten().any(|item| !matches!(item, PlannedItem::Other))
    }
}
