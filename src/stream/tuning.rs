//! What a program changes about its streams, through `PROCINFO` and by loading libraries.

use std::cell::{Cell, OnceCell};

use crate::value::SharedArray;

#[derive(Default)]
pub struct Tuning {
    /// `PROCINFO`, if the program uses it.
    pub process: OnceCell<SharedArray>,
    /// `readdir` is loaded.
    pub reads_directories: Cell<bool>,
    /// `readfile` is loaded.
    pub may_read_whole_files: Cell<bool>,
}

impl Tuning {
    fn has(&self, subscript: &str) -> bool {
        self.process.get().is_some_and(|process| process.borrow().get(&subscript.into()).is_some())
    }

    pub(super) fn reads_whole_files(&self) -> bool {
        self.may_read_whole_files.get() && self.has("readfile")
    }
}
