//! What a running program has: variables, the record, input, streams and calls. It knows no node.
//!
//! [`Runtime`] holds all the state. Each part defines its own share, and adds to `Runtime` the methods that need the
//! shares of others too. So the parts have no order of imports.
//!
//! | Topic | Job |
//! | --- | --- |
//! | `runtime` | `Runtime` itself, and the [`Mode`] that the command line gives it |
//! | `variables` | The storage of variables, the predefined ones, and what assigning to those does |
//! | `settings` | What `FS`, `RS`, `OFS`, `CONVFMT` and the like mean at present |
//! | `input` | The main input: the operands, their files and their records |
//! | `table` | The header of the input under `-H`, its columns, and the style and the header of the output |
//! | `inplace` | Which file is being edited in place, and what a table keeps of its form |
//! | `calls` | The call stack |
//! | `stop` | How an error, `exit` or `next` abandons evaluation |
//! | `warnings` | Which warnings have been given, and the level of `--lint` |
//! | `order` | The orders of sorting |
//! | `random` | The sequence of `rand` |
//! | `snapshot` | A copy of the state, from which another runtime can start (feature `parallel`) |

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
pub use order::{Criterion, LoopOrder, SortOrder};
pub use runtime::{Mode, Runtime, Setup};
#[cfg(feature = "parallel")]
pub use snapshot::Snapshot;
pub use stop::{OrStop, Outcome, Reason, Stop};
pub use table::columns::ColumnUse;
pub use table::header::{ColumnNumber, NAMES_VARIABLE, TableMode};
pub use table::headings::CheckedRow;
pub use table::naming::RowPart;
pub use table::plan::{ColumnChange, HeaderPlan, OUTPUT_NAMES_VARIABLE, PlannedItem, PlannedPrint, Source};
pub use table::settings::{InputSettings, OutputSettings};
pub use variables::binding::{ArraySlot, Binding, Special};
pub use variables::globals::Content;
pub use variables::holding::Holding;
pub use variables::predefined::find_predefined;
pub use warnings::{Finding, LintLevel};
