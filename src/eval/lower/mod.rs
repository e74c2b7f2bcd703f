//! From the syntax tree to the tree that is run.

pub mod expression;
