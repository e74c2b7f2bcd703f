//! Replacing a file by its new text, in one step or not at all.
//!
//! | Part | Job |
//! | --- | --- |
//! | `editor` | The edits that are under way, and whether each may replace its file |
//! | `replacement` | The new text of one file, and renaming it into place |
//! | `backups`, `rights` | Which backups to make; copying a file's owner, mode and attributes |
//! | `paths` | Paths and symbolic links |

mod backups;
pub mod editor;
pub mod paths;
pub mod replacement;
mod rights;
