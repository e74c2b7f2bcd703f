//! Conversions between numbers and decimal text.
//!
//! | Part | Job |
//! | --- | --- |
//! | `hexadecimal` | Reading numbers such as `0x1.8p1` |
//! | `parse` | Strings to numbers, correctly rounded |
//! | `decimal` | The fast path from numbers to strings |
//! | `point` | The locale's decimal point |

pub mod decimal;
pub mod hexadecimal;
pub mod parse;
pub mod point;
