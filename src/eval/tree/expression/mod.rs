//! Expressions.

pub mod arithmetic;
pub mod assign;
pub mod call;
pub mod compare;
pub mod element;
pub mod field;
pub mod formula;
pub mod getline;
pub mod logic;
pub mod node;
pub mod pattern;
