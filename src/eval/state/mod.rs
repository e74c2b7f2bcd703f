//! What a running program has: variables, the record, input, streams and calls. It knows no node.
//!
//! Each piece keeps its fields to itself. [`Runtime`] holds the pieces, and does what takes several
//! of them: [`reading`] a record, going through the [`files`] and [`editing`] them, and the [`assigning`]
//! that has effects. For tables there are the rows of a [`table`] with a header, those of the [`output`],
//! and the [`rewriting`] of one in place, with its [`saved_rows`].
//! For more than one core there are the [`snapshot`] of a worker, its [`accumulator`], the main thread's [`reducer`], and
//! the kinds of [`merge`] between them.

mod calls;
mod inplace;
mod input;
mod order;
mod random;
mod runtime;
mod settings;
#[cfg(feature = "parallel")]
mod snapshot;
mod stop;
mod table;
mod variables;
mod warnings;

pub use calls::Calls;
pub use input::as_assignment;
pub use input::files::FileRules;
pub use order::{Criterion, SortOrder};
pub use runtime::{Mode, Runtime, Setup};
#[cfg(feature = "parallel")]
pub use snapshot::{Remainder, Snapshot, VariableCopy};
pub use stop::{OrStop, Outcome, Reason, Stop};
pub use table::header::{ColumnNumber, NAMES_VARIABLE, TableMode};
pub use variables::binding::{ArraySlot, Binding};
pub use variables::globals::Content;
pub use variables::holding::Holding;
pub use variables::predefined::{Special, find_predefined};
pub use warnings::LintLevel;
