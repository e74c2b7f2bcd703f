//! The tree walker, in five parts that the crate's map lists. Each uses only those after it: [`driver`], [`lower`],
//! [`builtin`], [`tree`] and [`state`].

mod builtin;
mod driver;
mod lower;
mod parallel;
mod state;
mod tree;

pub use builtin::{IN_PLACE_LIBRARY, Libraries, find_builtin};
pub use driver::Interpreter;
pub use lower::{Language, Unit};
pub use parallel::analysis::{Plan, foresee_separator};
pub use parallel::limits::Jobs;
pub use state::{Content, Criterion, LintLevel, Mode, SortOrder, TableMode, as_assignment, find_predefined};
pub use tree::statement::trace::Tracer;
