//! gawk's special streams.

pub mod environment;
pub mod library;
#[cfg(feature = "network")]
pub mod network;
pub mod reversal;
pub mod special;
pub mod tuning;
