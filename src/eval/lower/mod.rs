//! From the syntax tree and its symbols to the tree that is run. Nothing runs here.
//!
//! Each kind of syntax becomes its plain node, with every name a slot and every choice of the dialect
//! made. [`optimize`] may then put a specialised node in its place, and nothing else does.
//! A [`Rewriter`] can have any part lowered otherwise.

mod array;
mod call;
pub mod effects;
mod expression;
mod lowering;
mod optimize;
mod process;
mod rewriter;
mod rules;
mod statement;
mod table;
mod unit;
mod variable;

pub use lowering::Lowering;
pub use rewriter::Rewriter;
pub use rules::{FileBlocks, Rules, lower};
pub use unit::{Language, Unit};
