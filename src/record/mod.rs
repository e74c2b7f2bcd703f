//! Records and fields: the reader (`RS`, CSV), the splitter (`FS`), and `$0` with its fields.
//!
//! For tables, [`detector`] finds a file's [`header`], and [`writer`] writes CSV.

mod buffer;
mod chunk;
mod fields;
mod line_ends;
mod prefilter;
mod reader;
mod splitter;
mod table;
#[cfg(test)]
mod tests;

pub use chunk::{Bookmark, Chunk, Cutter};
pub use fields::{FIELD_LIMIT, Record};
pub use prefilter::{RecordPrefilter, Requirement};
pub use reader::{Reader, RecordSeparator};
pub use splitter::Splitter;
pub use table::detect::HeaderDetector;
pub use table::form::Form;
pub use table::header::{Header, Names};
pub use table::saved::SavedRow;
pub use table::writer::{Row, Style};
