//! gawk's special streams.

pub mod environment;
pub mod library;
pub mod network;
pub mod reversal;
pub mod special;
pub mod tuning;
