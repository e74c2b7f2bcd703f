//! The compiled form of the string that one place in the program used last.

use std::cell::RefCell;
use std::rc::Rc;

use crate::eval::state::{Outcome, Runtime};
use crate::value::{Slot, Text};

/// A format, a replacement, a separator or a pattern is nearly always the same as last time.
///
/// The entry lasts until the string or `IGNORECASE` differs.
pub struct Memo<T>(RefCell<Option<Entry<T>>>);

struct Entry<T> {
    source: Text,
    ignores_case: bool,
    compiled: Rc<T>,
}

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self(RefCell::new(None))
    }
}

impl<T> Memo<T> {
    /// The fast path for a variable or a constant, which copies and compares no bytes.
    #[inline(always)]
    pub fn recall(&self, source: &Slot, runtime: &Runtime) -> Option<Rc<T>> {
        let entry = self.0.try_borrow().ok()?;
        let is_current =
            |entry: &&Entry<T>| source.holds_identical(&entry.source) && entry.ignores_case == runtime.ignores_case();
        entry.as_ref().filter(is_current).map(|entry| entry.compiled.clone())
    }

    #[inline(always)]
    pub fn get(
        &self,
        source: Text,
        runtime: &mut Runtime,
        compile: impl FnOnce(&Text, &mut Runtime) -> Outcome<Rc<T>>,
    ) -> Outcome<Rc<T>> {
        let ignores_case = runtime.ignores_case();
        if let Some(entry) = &*self.0.borrow()
            && entry.source == source
            && entry.ignores_case == ignores_case
        {
            return Ok(entry.compiled.clone());
        }
        let compiled = compile(&source, runtime)?;
        self.0.replace(Some(Entry { source, ignores_case, compiled: compiled.clone() }));
        Ok(compiled)
    }
}
