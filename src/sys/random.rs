//! The C library's `random`, and bits that nobody can predict.

use std::ffi::{c_long, c_uint};
use std::hash::{BuildHasher, RandomState};

unsafe extern "C" {
    safe fn random() -> c_long;

    // OpenBSD's own `srandom` ignores its seed.
    #[cfg_attr(target_os = "openbsd", link_name = "srandom_deterministic")]
    safe fn srandom(seed: c_uint);
}

/// Starts the repeatable sequence that belongs to `seed`.
pub fn seed(seed: u32) {
    srandom(seed);
}

/// The next number of the sequence, at least 0 and less than 1.
pub fn next() -> f64 {
    random() as f64 / 2_147_483_648.0
}

pub fn entropy() -> u64 {
    RandomState::new().hash_one(0)
}
