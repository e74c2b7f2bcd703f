//! Conversions between numbers and decimal text.
//!
//! | Part | Job |
//! | --- | --- |
//! | `parse` | Strings to numbers, correctly rounded |
//! | `hexadecimal` | Reading numbers such as `0x1.8p1` |
//! | `comma` | Numbers with a decimal comma |
//! | `decimal` | The fast path from numbers to strings |
//! | `point` | The locale's decimal point |
//! | `notation` | Which notations count as numbers in data |

pub mod comma;
pub mod decimal;
pub mod hexadecimal;
pub mod notation;
pub mod parse;
pub mod point;
