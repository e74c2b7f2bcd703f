//! Translating messages by gettext's catalogues, for `dcgettext`, `dcngettext` and `bindtextdomain`.
//!
//! | Part | Job |
//! | --- | --- |
//! | `catalogue` | The translations of each domain |
//! | `folders` | Where a catalogue is looked for |
//! | `plural` | Evaluating the formula that chooses a plural form |

pub mod catalogue;
mod folders;
mod plural;
