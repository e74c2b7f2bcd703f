//! The ways in which a variable can be changed without being read.

use crate::value::{Order, Value};

/// How the notes of a chunk change the cells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ReductionKind {
    Sum,
    /// Each new value replaces the cell's.
    Latest,
    /// A new value replaces the cell's if it compares as asked.
    Extreme(MinMax),
}

/// The test of a minimum or a maximum.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct MinMax {
    /// How a candidate must compare with the best so far, to replace it.
    pub wanted: Order,
    pub takes_ties: bool,
    /// False if the best is compared as `m + 0`.
    pub takes_strings: bool,
    pub seed: Seed,
}

/// When a candidate becomes the best without being compared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Seed {
    Never,
    /// `!(k in m) || …`
    IfAbsent,
    /// `m == "" || …`
    IfEmpty,
}

impl MinMax {
    pub fn is_won(self, order: Order) -> bool {
        order == self.wanted || self.takes_ties && order == Order::EQUAL
    }
}

/// Comparisons are a total order among numbers, and among strings, but not across the two.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CompareKind {
    Numbers,
    Strings,
}

impl CompareKind {
    /// `None` for NaN, which is in no order.
    pub fn of(value: &Value) -> Option<Self> {
        match value.to_numeric() {
            Some(number) => (!number.is_nan()).then_some(Self::Numbers),
            None => Some(Self::Strings),
        }
    }
}
