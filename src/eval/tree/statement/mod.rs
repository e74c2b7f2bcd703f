//! Statements.

pub mod block;
pub mod loops;
pub mod print;
