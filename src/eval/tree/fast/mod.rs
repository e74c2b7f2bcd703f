//! The specialised nodes.

pub mod branch;
pub mod element;
pub mod formula;
pub mod increment;
pub mod print;
pub mod record;
pub mod replace;
pub mod search;
pub mod string;
