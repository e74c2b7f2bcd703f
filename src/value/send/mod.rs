//! Values across threads.

pub mod bundle;
pub mod frozen;
pub mod portable;
