//! The formats of tables: reading and writing CSV, the names of columns, and encodings.
//!
//! | Part | Job |
//! | --- | --- |
//! | `writer` | Writing rows of CSV |
//! | `csv`, `quotes`, `row_end` | Where the records and the fields of CSV end, and removing quotes; the cells under other rules for quotes; the rows under those |
//! | `header` | The names of the columns, and which column a name means |
//! | `form` | A file's byte order mark, encoding and line end |
//! | `newlines` | Giving a table's line end to rows that end in a bare newline |
//! | `utf16` | Decoding UTF-16 |

pub mod csv;
pub mod form;
pub mod header;
pub mod newlines;
pub mod quotes;
pub mod row_end;
pub mod utf16;
pub mod writer;
