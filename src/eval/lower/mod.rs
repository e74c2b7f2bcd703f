//! From the syntax tree and its symbols to the tree that is run. Nothing runs here.
//!
//! Each kind of syntax becomes its plain node, with every name a slot and every choice of the dialect
//! made. [`shortcut`] may then put a specialised node in its place, and nothing else does.
//! [`independence`] says whether the rules can use more than one core, and [`worker`] lowers them for that.

mod array;
mod call;
pub mod effects;
mod expression;
pub mod lowering;
mod optimize;
mod process;
mod rules;
mod statement;
mod table;
mod unit;
mod variable;

pub use rules::{FileBlocks, Rules, lower};
pub use unit::{Language, Unit};
