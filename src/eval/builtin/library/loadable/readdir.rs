//! Directories as input, with a record for each entry.

use super::Library;

pub static LIBRARY: Library = Library {
    name: "readdir",
    start: |runtime| runtime.streams.settings().reads_directories.set(true),
    ..Library::EMPTY
};
