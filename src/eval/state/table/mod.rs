//! The state of reading and writing tables. The formats themselves are in `record::table`.
//!
//! | Part | Job |
//! | --- | --- |
//! | `header` | The header of the present file under `-H`, and the rows below it |
//! | `output` | The style of printed rows under `-o` |
//! | `settings` | What the settings of `-i` and `-o` ask for |

pub mod header;
pub mod output;
pub mod settings;
