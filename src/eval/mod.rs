//! The tree walker, in the parts that the crate's map lists.

#[cfg(feature = "bignum")]
mod bignum;
mod builtin;
mod driver;
mod lower;
#[cfg(feature = "parallel")]
pub mod parallel;
mod state;
mod tree;
mod watch;

pub use builtin::{Builtin, IN_PLACE_LIBRARY, Libraries, find_builtin, library_with, names as builtin_names};
pub use driver::{Interpreter, PauseHandler};
pub use lower::{Language, Unit};
pub use state::{
    Content, Criterion, Finding, LintLevel, LoopOrder, Mode, SortOrder, TableMode, as_assignment, find_predefined,
};
pub use state::{InputSettings, OutputSettings};
pub use tree::statement::trace::Tracer;
pub use watch::{Checks, StoreTracer, Watch};
