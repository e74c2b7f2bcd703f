//! The nodes, and how each runs. They know no syntax and no names: a variable is a slot.
//!
//! A node is plain data that `lower` fills in.
//!
//! - [`expression`] and [`statement`] have the plain nodes, which are the rules of awk.
//! - [`fast`] has the specialised nodes, which only `lower::optimize` puts in their place.
//! - [`sorting`] has gawk's orders of an array, and [`memo`] the cache of a format or a pattern.
//!
//! The first three have no order among them: a node holds its children, which may be of any kind.

pub mod expression;
pub mod fast;
pub mod memo;
pub mod sorting;
pub mod statement;
