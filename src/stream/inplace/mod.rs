//! Editing in place.

pub mod backups;
pub mod editor;
pub mod replacement;
pub mod rights;
