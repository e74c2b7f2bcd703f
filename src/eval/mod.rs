//! The tree walker, in five parts that the crate's map lists. Each uses only those after it: [`driver`], [`lower`],
//! [`builtin`], [`tree`] and [`state`].

mod builtin;
mod driver;
mod lower;
mod state;
mod tree;

pub use builtin::{IN_PLACE_LIBRARY, Libraries, find_builtin};
pub use driver::{Interpreter, Jobs};
pub use lower::{Language, Plan, Unit, foresee_separator};
pub use state::{Content, Criterion, LintLevel, Mode, SortOrder, TableMode, as_assignment, find_predefined};
pub use tree::statement::trace::Tracer;
