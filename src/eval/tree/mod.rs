//! The nodes, and how each runs.

pub mod expression;
pub mod memo;
pub mod statement;
