//! The names of the orders in which an array can be sorted.

/// The order of every `for (k in a)`, as `--sorted` gives it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LoopOrder {
    Sorted(SortOrder),
    /// That of one-true-awk's hash table. It depends on the array's history, so it holds for a whole run or not at all.
    OneTrue,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SortOrder {
    pub criterion: Criterion,
    pub is_descending: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Criterion {
    Insertion,
    SubscriptAsString,
    SubscriptAsNumber,
    /// Numeric subscripts before the others. gawk has no name for this order.
    SubscriptByType,
    /// Numbers, then strings, then subarrays.
    ValueByType,
    ValueAsString,
    ValueAsNumber,
}

impl SortOrder {
    pub const fn ascending(criterion: Criterion) -> Self {
        Self { criterion, is_descending: false }
    }

    /// One of gawk's names, without its `@`.
    pub fn named(name: &[u8]) -> Option<Self> {
        if name == b"unsorted" {
            return Some(Self::ascending(Criterion::Insertion));
        }
        let (stem, is_descending) = match name.strip_suffix(b"_desc") {
            Some(stem) => (stem, true),
            None => (name.strip_suffix(b"_asc")?, false),
        };
        let criterion = match stem {
            b"ind_str" => Criterion::SubscriptAsString,
            b"ind_num" => Criterion::SubscriptAsNumber,
            b"val_type" => Criterion::ValueByType,
            b"val_str" => Criterion::ValueAsString,
            b"val_num" => Criterion::ValueAsNumber,
            _ => return None,
        };
        Some(Self { criterion, is_descending })
    }
}
