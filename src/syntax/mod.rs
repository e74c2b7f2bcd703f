//! From the text of a program to its tree, and back.
//!
//! | Part | Job |
//! | --- | --- |
//! | `parser` | Tokens to a tree |
//! | `printer` | A tree back to text |
//! | `original` | The comments, blank lines and spellings that the tree lacks, for a listing |
//! | `ast` | The syntax tree |
//! | `lexer` | Text to tokens |

pub mod ast;
mod lexer;
mod original;
mod parser;
mod printer;
#[cfg(test)]
mod tests;

pub use lexer::is_name;
pub use original::Original;
#[cfg(any(test, fuzzing))]
pub use parser::parse;
pub use parser::{Interner, Spelling, parse_files};
pub use printer::{Counter, print, print_like, print_with_counters};
