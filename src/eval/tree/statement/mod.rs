//! Statements: [`Statement`] and [`Block`], and a file for each kind that needs one.
//!
//! `next` in a rule is a [`Flow`]. In a function it must leave an expression, so it is a [`Stop`](crate::eval::state::Stop).

mod block;
pub mod eager;
pub mod headed;
pub mod loops;
pub mod print;
pub mod print_row;
pub mod switch;
pub mod trace;

pub use block::{Block, Flow, If, Statement};
