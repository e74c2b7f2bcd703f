//! The phases of a run.

pub mod rules;
