//! The formats of tables: reading and writing CSV, the names of columns, and encodings.
//!
//! | Part | Job |
//! | --- | --- |
//! | `writer` | Writing rows of CSV |
//! | `csv` | Reading the records of CSV |
//! | `row_end` | Where a row ends under other rules for quotes, and which bytes end lines |
//! | `quotes` | Those rules, and the cells under each |
//! | `cells` | The cells of standard CSV, and removing their quotes |
//! | `header` | The names of the columns, and which column a name means |
//! | `form` | A file's byte order mark, encoding and line end |
//! | `newlines` | Giving a table's line end to rows that end in a bare newline |
//! | `utf16` | Decoding UTF-16 |

pub mod cells;
pub mod csv;
pub mod form;
pub mod header;
pub mod newlines;
pub mod quotes;
pub mod row_end;
pub mod utf16;
pub mod writer;
