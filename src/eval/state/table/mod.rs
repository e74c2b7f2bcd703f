//! The state of reading and writing tables. The formats themselves are in `record::table`.
//!
//! | Part | Job |
//! | --- | --- |
//! | `header` | The header of the present file under `-H`, and the rows below it |
//! | `doubts` | The warnings about a table, and `strict` |
//! | `comments` | Writing again the lines that `comment` passes over |
//! | `columns` | The columns that the program adds and deletes, and which field is in a column |
//! | `headings` | Which outputs get a header, and when it is written |
//! | `header_row` | The bytes of a header that is written |
//! | `naming` | The names that describe a row, and whether a later row fits them |
//! | `plan` | What the text of the program tells of the rows that it will print |
//! | `output` | The style of printed rows under `-o` |
//! | `settings` | What the settings of `-i` and `-o` ask for |

pub mod columns;
mod comments;
mod doubts;
pub mod header;
mod header_row;
pub mod headings;
pub mod naming;
pub mod output;
pub mod plan;
pub mod settings;
