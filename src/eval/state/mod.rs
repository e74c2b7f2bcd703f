//! What a running program has: variables, the record, input, streams and calls. It knows no node.
//!
//! Each piece keeps its fields to itself. [`Runtime`] holds the pieces, and does what takes several
//! of them: [`reading`] a record, going through the [`files`] and [`editing`] them, and the [`assigning`]
//! that has effects. For tables there are the rows of a [`table`] with a header, those of the [`output`],
//! and the [`rewriting`] of one in place, with its [`saved_rows`].
//! For more than one core there are the [`briefing`] of a worker, its [`tally`], the main thread's [`ledger`], and
//! the kinds of [`merge`] between them.

mod assigning;
mod briefing;
mod calls;
mod catalogue;
mod editing;
mod files;
mod globals;
mod holding;
mod input;
mod ledger;
mod merge;
mod order;
mod output;
mod plural;
mod predefined;
mod random;
mod reading;
mod rewriting;
mod runtime;
mod saved_rows;
mod settings;
mod specials;
mod stop;
mod table;
mod tally;
mod variable;
mod warnings;

pub use briefing::{Briefing, Parcel, Remainder};
pub use calls::Calls;
pub use files::FileRules;
pub use globals::Content;
pub use holding::Holding;
pub use input::as_assignment;
pub use ledger::{Ledger, Objection};
pub use merge::{Contest, League, Merge, Walkover};
pub use order::{Criterion, SortOrder};
pub use predefined::{Special, find_predefined};
pub use runtime::{Mode, Runtime, Setup};
pub use stop::{OrStop, Outcome, Reason, Stop};
pub use table::{ColumnNumber, NAMES_VARIABLE, TableMode};
pub use tally::{Journal, Manner, Tally};
pub use variable::{ArraySlot, Binding};
pub use warnings::LintLevel;
