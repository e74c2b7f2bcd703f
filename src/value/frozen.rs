//! A copy of an array that never changes, and in which any number of threads may look at once.

use super::table::Index;
use super::{Bundle, Key, Value};

pub enum Frozen {
    Sequence {
        first_subscript: i64,
        values: Bundle,
    },
    /// The entries are each subscript and then its value, or two gaps for a vacant place.
    Table {
        index: Index,
        entries: Bundle,
    },
}

impl Frozen {
    /// The bundle that has the value of `key`, and where.
    #[inline(always)]
    fn find(&self, key: &Key) -> Option<(&Bundle, usize)> {
        match self {
            Self::Sequence { first_subscript, values } => {
                let position = usize::try_from(key.as_integer()? - first_subscript).ok()?;
                (position < values.len()).then_some((values, position))
            }
            Self::Table { index, entries } => {
                let position = index.position_of(key, |position| entries.has_key_at(2 * position, key))?;
                Some((entries, 2 * position + 1))
            }
        }
    }

    pub fn has(&self, key: &Key) -> bool {
        self.find(key).is_some()
    }

    pub fn get(&self, key: &Key) -> Option<Value> {
        self.find(key).and_then(|(bundle, index)| bundle.copy(index))
    }
}
