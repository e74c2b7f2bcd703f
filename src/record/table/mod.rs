//! Tables.

pub mod csv;
pub mod detect;
pub mod form;
pub mod header;
pub mod saved;
pub mod utf16;
pub mod writer;
