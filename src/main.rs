//! The `awk` command.
//!
//! It has a C `main`, because Rust's own start-up costs time, ignores SIGPIPE, and hides a closed
//! standard output behind `/dev/null`.

#![no_main]
#![allow(unsafe_code)]

use std::ffi::{c_char, c_int};

// The standard library needs an unwinder even where panics abort. Loading it as a shared library
// would add a twentieth to the time of a short run. `build.rs` finds out whether the archive is there.
#[cfg(all(has_static_unwinder, not(target_feature = "crt-static")))]
#[link(name = "gcc_eh", kind = "static", modifiers = "+whole-archive")]
unsafe extern "C" {}

#[global_allocator]
static ALLOCATOR: dovekie::Allocator = dovekie::Allocator;

#[unsafe(no_mangle)]
extern "C" fn main(count: c_int, vector: *const *const c_char) -> c_int {
    // SAFETY: the C runtime passes `count` C strings.
    dovekie::run(unsafe { dovekie::arguments(count, vector) })
}
