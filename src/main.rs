//! The `awk` command.
//!
//! It has a C `main`, because Rust's own start-up costs time, ignores SIGPIPE, and hides a closed
//! standard output behind `/dev/null`.

#![no_main]
#![allow(unsafe_code)]

use std::ffi::{c_char, c_int};

#[global_allocator]
static ALLOCATOR: dovekie::Allocator = dovekie::Allocator;

#[unsafe(no_mangle)]
extern "C" fn main(count: c_int, vector: *const *const c_char) -> c_int {
    // SAFETY: the C runtime passes `count` C strings.
    dovekie::run(unsafe { dovekie::arguments(count, vector) })
}
