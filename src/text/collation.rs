//! The locale's order of strings, for the dialects that ask for it.

use std::cmp::Ordering;
use std::ffi::CString;
use std::sync::atomic::{self, AtomicBool};

use crate::sys::locale;

static IS_ADOPTED: AtomicBool = AtomicBool::new(false);

/// Adopts `LC_COLLATE`, unless its order is that of the bytes. Call it before the program is lowered.
pub fn adopt() {
    IS_ADOPTED.store(locale::adopt_collation(), atomic::Ordering::Relaxed);
}

/// Whether `<` and its kin must ask [`order`].
pub fn is_adopted() -> bool {
    IS_ADOPTED.load(atomic::Ordering::Relaxed)
}

/// Strings that differ may be equal in this order. The C library stops at a NUL, so the parts between NULs are
/// compared in turn.
pub fn order(left: &[u8], right: &[u8]) -> Ordering {
    // Comparing copies both strings, which would make a loop such as `while (rest > "")` quadratic.
    if left.is_empty() || right.is_empty() {
        return left.len().cmp(&right.len());
    }
    let is_nul = |byte: &u8| *byte == 0;
    let terminated = |part: &[u8]| CString::new(part).expect("a part holds no NUL");
    let (mut left_parts, mut right_parts) = (left.split(is_nul), right.split(is_nul));
    loop {
        let ordering = match (left_parts.next(), right_parts.next()) {
            (Some(left), Some(right)) if left == right => Ordering::Equal,
            (Some(left), Some(right)) => locale::collate(&terminated(left), &terminated(right)),
            (left, right) => return left.is_some().cmp(&right.is_some()),
        };
        if ordering.is_ne() {
            return ordering;
        }
    }
}
