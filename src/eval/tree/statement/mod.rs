//! Statements: [`Statement`] and [`Block`], and a file for each kind that needs one.

mod block;
pub mod loops;
pub mod print;
pub mod switch;
pub mod trace;

pub use block::{Block, Flow, If, Statement};
