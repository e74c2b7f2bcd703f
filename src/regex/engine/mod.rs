//! Matchers.

pub mod alphabet;
pub mod backtrack;
pub mod captures;
pub mod dfa;
pub mod glushkov;
pub mod pike;
