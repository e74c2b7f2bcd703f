//! Records and fields: the reader (`RS`, CSV), the splitter (`FS`), and `$0` with its fields.
//!
//! For tables, [`survey`] finds a file's [`header`], and [`writer`] writes CSV.

mod block;
mod buffer;
mod csv;
mod fields;
mod form;
mod header;
mod line_ends;
mod reader;
mod saved;
mod sieve;
mod splitter;
mod survey;
#[cfg(test)]
mod tests;
mod utf16;
mod writer;

pub use block::{Block, Bookmark, Cutter};
pub use fields::{FIELD_LIMIT, Record};
pub use form::Form;
pub use header::{Header, Names};
pub use reader::{Reader, RecordSeparator};
pub use saved::SavedRow;
pub use sieve::{Need, Sieve};
pub use splitter::Splitter;
pub use survey::Survey;
pub use writer::{Row, Style};
