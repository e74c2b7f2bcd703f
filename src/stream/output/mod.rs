//! Output.

pub mod files;
pub mod outputs;
pub mod print;
pub mod sink;
pub mod spool;
pub mod standard;
