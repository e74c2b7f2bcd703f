//! An awk.

mod cli;
mod diagnostic;
mod dialect;
mod dispatch;
mod eval;
mod record;
mod regex;
mod resolve;
mod stream;
mod syntax;
mod sys;
mod text;
mod tools;
mod value;

#[cfg(test)]
#[path = "../tests/support/random.rs"]
mod testing;

pub use cli::run;
pub use sys::allocator::Allocator;
pub use sys::process::arguments;
