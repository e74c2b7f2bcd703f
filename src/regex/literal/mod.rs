//! Literals.

pub mod facts;
pub mod needles;
pub mod prefilter;
