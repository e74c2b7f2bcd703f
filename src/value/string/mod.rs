//! Strings as sequences of characters, which in UTF-8 differ in length.
//!
//! | Part | Job |
//! | --- | --- |
//! | `characters` | Length, position, substring and case of a string |
//! | `char_index` | The index from characters to byte offsets that makes those fast in a long string |
//! | `parts` | Many parts of one string at once, for `split` |

pub mod char_index;
pub mod characters;
mod parts;
