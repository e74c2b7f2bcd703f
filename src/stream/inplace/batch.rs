//! Edits that succeed or fail together.
//!
//! A command writes to the file during whose edit it started. What is printed to it during a later edit leaves the
//! later file for the earlier one, so to replace only one of the two would lose that text.

use std::process::ExitStatus;

use super::edit::Edit;
use crate::value::Text;

#[derive(Default)]
pub struct Batch {
    /// The edits that have ended, in no order.
    pub edits: Vec<Edit>,
    /// The running commands that are printed to, and write to the new text of one of the edits.
    pub commands: Vec<Command>,
    /// Whether the open edit belongs here.
    pub is_open: bool,
    pub has_failed: bool,
    /// An edit was ended by `exit`, whose status `END` may yet change.
    pub awaits_status: bool,
    /// A command was printed to outside any edit, as in `END`, so an error may cut its input short.
    pub is_fed_from_outside: bool,
    /// The status of a command that may have left the new texts cut short.
    pub suspect_status: Option<ExitStatus>,
}

pub struct Command {
    pub process: u32,
    /// The file that it writes to.
    pub file: Text,
    /// The number of that file's edit.
    pub edit: u64,
}

impl Batch {
    pub fn absorb(&mut self, other: Self) {
        self.edits.extend(other.edits);
        self.commands.extend(other.commands);
        self.is_open |= other.is_open;
        self.has_failed |= other.has_failed;
        self.awaits_status |= other.awaits_status;
        self.is_fed_from_outside |= other.is_fed_from_outside;
        self.suspect_status = self.suspect_status.or(other.suspect_status);
    }

    pub fn command(&self, process: u32) -> Option<&Command> {
        self.commands.iter().find(|command| command.process == process)
    }

    /// Whether its files can be replaced now.
    pub fn is_ready(&self) -> bool {
        self.commands.is_empty() && !self.is_open && !self.has_failed && !self.awaits_status
    }
}
