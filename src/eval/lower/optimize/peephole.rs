//! The switch for all fast paths, and those that concern whole rules.

use crate::syntax::ast::{Expression, ExpressionKind};

/// Most methods take a plain node or its parts, and give the node to run. They are in the file of their kind of node.
#[derive(Clone, Copy)]
pub struct Peephole {
    /// `--no-optimize`
    pub(super) is_off: bool,
}

impl Peephole {
    pub fn new(is_off: bool) -> Self {
        Self { is_off }
    }

    /// Whether a rule's pattern need not be tested, as it is the `1` of `{ … } 1`.
    pub fn always_holds(self, pattern: Option<&Expression>) -> bool {
        !self.is_off && pattern.is_some_and(|it| matches!(it.kind, ExpressionKind::Number(number) if number != 0.0))
    }

    /// Whether the nodes of a function that is never called are freed, for the next function to use their memory.
    pub fn drops_uncalled(self) -> bool {
        !self.is_off
    }

    /// Whether records that no rule can match may be passed over.
    pub fn prefilters_records(self) -> bool {
        !self.is_off
    }
}
