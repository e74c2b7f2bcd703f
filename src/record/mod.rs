//! Records and fields: the reader (`RS`, CSV), the splitter (`FS`), and `$0` with its fields.

mod buffer;
mod csv;
mod fields;
mod line_ends;
mod reader;
mod splitter;
#[cfg(test)]
mod tests;
mod utf16;

pub use fields::{FIELD_LIMIT, Record};
pub use reader::{Reader, RecordSeparator};
pub use splitter::Splitter;
