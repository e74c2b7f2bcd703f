//! From the syntax tree and its symbols to the tree that is run. Nothing runs here.
//!
//! Each kind of syntax becomes its plain node, with every name a slot and every choice of the dialect
//! made. [`optimize`] may then put a specialised node in its place, and nothing else does.
//! A [`Rewriter`] can have any part lowered otherwise.
//!
//! The first five rows add methods to [`Lowering`], which call one another as the grammar nests.
//!
//! | Part | Job |
//! | --- | --- |
//! | `rules` | The whole program: its functions, and its rules by phase |
//! | `statement`, `expression`, `call`, `array` | Each kind of syntax |
//! | `headed` | What precedes a `print` below a header |
//! | `header_plan` | What the program's text tells of the header that it needs |
//! | `table`, `kind` | Fields by name, and `print` under `-o`; variables whose kind is settled at run time |
//! | `lowering` | The state of the pass, and the hook [`Rewriter`] |
//! | `optimize`, `variable` | Every choice of a fast path; names to slots |
//! | `effects`, `process` | What an expression may change; the subarrays of `PROCINFO` |
//! | `constants` | The slots that equal constants share |
//! | `operands` | Whether the program may put an assignment into `ARGV` |
//! | `unit` | What lowering starts from |

mod array;
mod call;
mod constants;
pub mod effects;
mod expression;
mod headed;
mod header_plan;
mod kind;
mod lowering;
mod operands;
mod optimize;
mod process;
mod rules;
mod statement;
mod table;
mod unit;
mod variable;

pub use lowering::{Lowering, Rewriter};
pub use rules::{FileBlocks, Rules, lower};
#[cfg(feature = "bignum")]
pub use table::column_comparison;
pub use unit::{Language, Unit};
#[cfg(feature = "parallel")]
pub use variable::Access;
