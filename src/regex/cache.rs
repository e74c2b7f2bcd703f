//! Compiled forms of the regular expressions that a program builds as strings.

use std::rc::Rc;

use super::{Regex, Syntax};
use crate::diagnostic::{Diagnostic, shown};
use crate::dialect::Dialect;
use crate::text::Encoding;
use crate::value::{Key, Table, Text};

const MOST_ENTRIES: usize = 4096;
const MOST_PATTERN_BYTES: usize = 1 << 20;

pub struct Cache {
    dialect: Dialect,
    ignores_case: bool,
    /// One table for each setting of `ignores_case`.
    tables: [Table<Rc<Regex>>; 2],
    pattern_bytes: usize,
}

impl Cache {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, ignores_case: false, tables: Default::default(), pattern_bytes: 0 }
    }

    pub fn ignores_case(&self) -> bool {
        self.ignores_case
    }

    pub fn set_ignores_case(&mut self, ignores_case: bool) {
        self.ignores_case = ignores_case;
    }

    #[inline]
    pub fn get(&mut self, pattern: Text) -> Result<Rc<Regex>, Diagnostic> {
        let key = Key::from(pattern);
        match self.tables[usize::from(self.ignores_case)].get(&key) {
            Some(regex) => Ok(regex.clone()),
            None => self.add(key),
        }
    }

    #[cold]
    fn add(&mut self, key: Key) -> Result<Rc<Regex>, Diagnostic> {
        let pattern = key.to_text();
        let Self { dialect, ignores_case, .. } = *self;
        let encoding =
            if ignores_case || depends_on_locale(pattern.bytes()) { Encoding::of_locale() } else { Encoding::Bytes };
        let regex = Regex::new(pattern.bytes(), Syntax { encoding, dialect, ignores_case }).map_err(|cause| {
            Diagnostic::new(format!("in the regular expression /{}/: {cause}", shown(pattern.bytes())))
        })?;
        self.pattern_bytes += pattern.len();
        if self.pattern_bytes > MOST_PATTERN_BYTES || self.tables.iter().any(|table| table.len() >= MOST_ENTRIES) {
            self.tables.iter_mut().for_each(Table::clear);
            self.pattern_bytes = pattern.len();
        }
        Ok(self.tables[usize::from(self.ignores_case)].entry(key, || Rc::new(regex)).clone())
    }
}

/// Whether the pattern could match or look at anything beyond ASCII. It may say so needlessly.
fn depends_on_locale(pattern: &[u8]) -> bool {
    let is_wide_pair = |pair: &[u8]| matches!(pair, b"[^" | b"[:") || (pair[0] == b'\\' && !b"nrt/".contains(&pair[1]));
    !pattern.is_ascii() || pattern.contains(&b'.') || pattern.windows(2).any(is_wide_pair)
}
