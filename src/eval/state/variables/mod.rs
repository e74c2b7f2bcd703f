//! Variables.

pub mod assigning;
pub mod binding;
pub mod globals;
pub mod holding;
pub mod predefined;
pub mod specials;
