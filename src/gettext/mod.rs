//! Translating messages by gettext's catalogues, for `dcgettext`, `dcngettext` and `bindtextdomain`.
//!
//! | Part | Job |
//! | --- | --- |
//! | `catalogue` | Finding and reading `.mo` files |
//! | `plural` | Evaluating the formula that chooses a plural form |

pub mod catalogue;
mod plural;
