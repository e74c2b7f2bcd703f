//! Strings.

pub mod char_index;
pub mod characters;
