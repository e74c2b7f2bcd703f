//! Fast paths.

pub mod peephole;
pub mod requirement;
