//! Directories as input, with a record for each entry.

use crate::eval::builtin::library::definition::Library;

pub static LIBRARY: Library = Library {
    name: "readdir",
    start: |runtime| runtime.streams.settings().reads_directories.set(true),
    ..Library::EMPTY
};
