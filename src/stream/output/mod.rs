//! Output.

pub mod files;
pub mod pool;
pub mod print;
pub mod sink;
pub mod spool;
pub mod standard;
