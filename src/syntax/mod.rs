//! From the text of a program to its tree, and back.

pub mod ast;
mod lexer;
mod parser;
mod printer;
#[cfg(test)]
mod tests;

pub use lexer::is_name;
pub use parser::{Spelling, parse};
pub use printer::{Counter, print, print_with_counters};
