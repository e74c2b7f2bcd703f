//! Translation.

pub mod catalogue;
pub mod plural;
