//! The C library's `random`, and bits that nobody can predict.

use std::ffi::{c_long, c_uint};
use std::hash::{BuildHasher, RandomState};

/// `random` gives 31 bits.
pub const MAXIMUM: u32 = (1 << 31) - 1;

unsafe extern "C" {
    safe fn random() -> c_long;

    // OpenBSD's own `srandom` ignores its seed, and NetBSD keeps the plain name for old binaries.
    #[cfg_attr(target_os = "netbsd", link_name = "__srandom60")]
    #[cfg_attr(target_os = "openbsd", link_name = "srandom_deterministic")]
    safe fn srandom(seed: c_uint);
}

/// Starts the repeatable sequence that belongs to `seed`.
pub fn seed(seed: u32) {
    srandom(seed);
}

/// The next number of the sequence, up to [`MAXIMUM`].
pub fn next() -> u32 {
    random() as u32
}

/// Numbers like those of [`next`] that nobody can foretell, as OpenBSD's own are before a seed is given.
///
/// They are a keyed hash of a counter, under 128 bits from the system.
#[derive(Default)]
pub struct Unpredictable {
    key: RandomState,
    drawn: u64,
}

impl Unpredictable {
    pub fn draw(&mut self) -> u32 {
        self.drawn += 1;
        (self.key.hash_one(self.drawn) >> 33) as u32
    }
}

pub fn entropy() -> u64 {
    RandomState::new().hash_one(0)
}
