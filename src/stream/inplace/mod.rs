//! Replacing a file by its new text, in one step or not at all.
//!
//! | Part | Job |
//! | --- | --- |
//! | `editor` | The edits that are under way, and whether each may replace its file |
//! | `batch` | Edits that share a command, and so succeed or fail together |
//! | `edit` | The edit of one file, and the steps that finish it |
//! | `contents` | Reading a new text in the form in which it is to be saved |
//! | `replacement` | The new text of one file, and renaming it into place |
//! | `backups`, `rights` | Which backups to make; copying a file's owner, mode and attributes |
//! | `paths` | Paths and symbolic links |

mod backups;
mod batch;
mod contents;
pub mod edit;
pub mod editor;
pub mod paths;
pub mod replacement;
mod rights;
