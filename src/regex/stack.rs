//! Stack for the passes over an expression that recurse: ours, and the compiler of `regex-automata`.

use super::tree::NESTING_LIMIT;
use crate::sys::{allocator, stack};

/// What one level of nesting may take. That compiler takes the most, about 4 KiB when optimised.
const LEVEL_SIZE: usize = if cfg!(debug_assertions) { 16 << 10 } else { 8 << 10 };
const BASE_SIZE: usize = 64 << 10;

/// The stack that is enough for any pass over one expression.
#[derive(Clone, Copy)]
pub struct StackBudget(usize);

impl StackBudget {
    /// Each level takes a `(` or a repeat, so their count bounds the nesting before it is known.
    pub fn for_pattern(pattern: &[u8]) -> Self {
        let operators = pattern.iter().filter(|byte| matches!(byte, b'(' | b'*' | b'+' | b'?' | b'{'));
        Self(BASE_SIZE + LEVEL_SIZE * operators.take(NESTING_LIMIT).count())
    }

    #[cold]
    pub fn run<T>(self, pass: impl FnOnce() -> T) -> T {
        stack::with_stack(self.0, pass).unwrap_or_else(|_| allocator::exhausted())
    }
}
