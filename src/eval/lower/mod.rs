//! From the syntax tree and its symbols to the tree that is run. Nothing runs here.
//!
//! Each kind of syntax becomes its plain node, with every name a slot and every choice of the dialect
//! made. [`shortcut`] may then put a specialised node in its place, and nothing else does.
//! [`independence`] says whether the rules can use more than one core, and [`worker`] lowers them for that.

mod array;
mod call;
mod effects;
mod expression;
mod independence;
mod lowering;
mod need;
mod process;
mod rules;
mod shortcut;
mod statement;
mod table;
mod unit;
mod variable;
mod worker;

pub use independence::{Account, Plan, foresee_separator};
pub use rules::{FileBlocks, Rules, lower};
pub use unit::{Language, Unit};
pub use worker::Duty;
