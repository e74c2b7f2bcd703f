//! Sorting and collecting for code that is not hot.
//!
//! Each use of the standard library's sort adds about 7 KB to the binary, and `collect` into a `BTreeMap` is one.

/// The items by their ranks. Those of equal rank keep their order.
pub fn ranked<T>(items: impl IntoIterator<Item = T>, rank: impl Fn(&T) -> usize) -> Vec<T> {
    let (mut order, mut waiting) = (Vec::new(), Vec::new());
    for item in items {
        order.push((rank(&item), waiting.len()));
        waiting.push(Some(item));
    }
    order.sort_unstable();
    order.into_iter().filter_map(|(_, index)| waiting[index].take()).collect()
}

/// As `collect`, by inserting one item after another.
pub fn gathered<T, C: Default + Extend<T>>(items: impl IntoIterator<Item = T>) -> C {
    let mut collection = C::default();
    collection.extend(items);
    collection
}
