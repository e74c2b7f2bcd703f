//! The nodes, and how each runs. They know no syntax and no names: a variable is a slot.
//!
//! A node is plain data that `lower` fills in. Where a rule of awk has a specialised node beside its
//! plain one, both are in the same file, and `lower::shortcut` chooses between them.

pub mod expression;
pub mod fast;
pub mod memo;
pub mod sorting;
pub mod statement;
