//! Tables.

pub mod header;
pub mod output;
