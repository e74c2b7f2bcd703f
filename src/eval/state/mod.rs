//! What a running program has.

pub mod input;
pub mod runtime;
pub mod special;
pub mod variable;
pub mod warnings;
