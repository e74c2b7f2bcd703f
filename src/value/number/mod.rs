//! Conversions between numbers and decimal text.
//!
//! | Part | Job |
//! | --- | --- |
//! | `parse` | Strings to numbers, correctly rounded |
//! | `decimal` | The fast path from numbers to strings |

pub mod decimal;
pub mod parse;
