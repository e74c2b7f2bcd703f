//! Reductions.

pub mod accumulator;
pub mod kind;
pub mod reducer;
pub mod statement;
