//! Numbers.

pub mod decimal;
pub mod parse;
