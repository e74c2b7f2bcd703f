//! Hands libFuzzer's inputs to the target that `FUZZ_TARGET` names. One binary serves them all.

#![no_main]

use std::sync::LazyLock;

static TARGET: LazyLock<fn(&[u8])> = LazyLock::new(|| {
    let name = std::env::var("FUZZ_TARGET").expect("FUZZ_TARGET is not set");
    dovekie::fuzzing::TARGETS.iter().find(|target| target.0 == name).expect("there is no such target").1
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| TARGET(data));
