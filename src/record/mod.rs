//! Records and fields: cutting input into records (`RS`, CSV), splitting those (`FS`), and `$0`.
//!
//! | Part | Job |
//! | --- | --- |
//! | `fields` | `$0`, its fields and `NF` |
//! | `detector` | Finding the header of a table, and its separator, among the first rows |
//! | `reader` | Cutting input into records |
//! | `saved_row` | The exact bytes of a row, for editing a table in place |
//! | `splitter` | Finding the fields of a record |
//! | `table` | The formats of tables: CSV, headers and UTF-16 |
//! | `prefilter` | Skipping the buffered records that no rule can match |
//! | `compression` | Telling compressed input by its first bytes |
//! | `buffer` | Input that has been read and not yet consumed |
//! | `line_ends` | Finding the ends of many records in one pass |

mod buffer;
mod compression;
mod detector;
mod fields;
mod line_ends;
mod prefilter;
mod reader;
mod saved_row;
mod splitter;
mod table;
#[cfg(test)]
mod tests;

pub use detector::{HeaderDetector, seems_separated};
pub use fields::{FIELD_LIMIT, Record};
pub use prefilter::{RecordPrefilter, Requirement};
pub use reader::{Bookmark, Reader, RecordSeparator};
pub use saved_row::SavedRow;
pub use splitter::Splitter;
#[cfg(feature = "parallel")]
pub use table::csv::parity as quote_parity;
pub use table::form::Form;
pub use table::header::{Header, Names, folded};
pub use table::newlines::Newlines;
pub use table::quotes::{CsvSyntax, Quotes};
pub use table::writer::{Quoting, Row, Style};
