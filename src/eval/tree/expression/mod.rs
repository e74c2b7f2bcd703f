//! Expressions: [`Node`], and a file for each plain kind, which opens with its rule of awk.

pub mod arithmetic;
pub mod assign;
pub mod call;
pub mod column;
pub mod compare;
pub mod element;
pub mod field;
pub mod format;
pub mod getline;
pub mod indirect;
pub mod logic;
pub mod nested;
mod node;
pub mod passing;
pub mod pattern;
pub mod replacement;
mod result_type;
pub mod string;

pub use node::{Node, Operation, Wanted};
