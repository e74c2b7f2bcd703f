//! The state of reading and writing tables. The formats themselves are in `record::table`.
//!
//! | Part | Job |
//! | --- | --- |
//! | `header` | The header of the present file under `-H`, and the rows below it |
//! | `doubts` | The warnings about a table, and `strict` |
//! | `comments` | Writing again the lines that `comment` passes over |
//! | `output` | The style of printed rows under `-o` |
//! | `settings` | What the settings of `-i` and `-o` ask for |

mod comments;
mod doubts;
pub mod header;
pub mod output;
pub mod settings;
