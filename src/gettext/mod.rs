//! Translating messages by gettext's catalogues, for `dcgettext`, `dcngettext` and `bindtextdomain`.
//!
//! | Part | Job |
//! | --- | --- |
//! | `catalogue` | The translations of each domain |
//! | `file` | The format of a `.mo` file |
//! | `folders` | Where a catalogue is looked for |
//! | `plural` | Evaluating the formula that chooses a plural form |

pub mod catalogue;
mod file;
mod folders;
mod plural;
