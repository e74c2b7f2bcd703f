//! Reductions: variables that the rules change and never read, such as counts, sums, extremes and last values.
//!
//! A *cell* is such a scalar, or one element of such an array. A *payload* is a variable that is assigned whenever
//! an extreme is, as `who` is in `$2 > top { top = $2; who = $1 }`.
//!
//! | Part | Job |
//! | --- | --- |
//! | `statement`, `reducer` | What a worker runs in place of a change; applying a chunk's changes to the variable |
//! | `accumulator` | A worker's notes of the changes, which become a [`Partial`] for each chunk |
//! | `kind` | The kinds of reduction |

mod accumulator;
mod kind;
mod reducer;
mod statement;

pub use accumulator::{Accumulator, Partial, ReduceOptions};
pub use kind::{MinMax, ReductionKind, Seed};
pub use reducer::{Reducer, Rejection};
pub use statement::{Extreme, ReducedCell};
