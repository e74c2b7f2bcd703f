//! The build script. It asks about the toolchain what `cfg` cannot tell, and generates nothing.

use std::env;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=src/build.rs");
    println!("cargo::rustc-check-cfg=cfg(has_static_unwinder)");
    if setting("TARGET").contains("-linux-gnu") && can_link_static_unwinder() {
        println!("cargo::rustc-cfg=has_static_unwinder");
    }
    if let Some(flag) = missing_branch_protection() {
        println!("cargo::warning=without RUSTFLAGS=-Z{flag}, OpenBSD kills awk on processors that check branches");
    }
}

fn setting(name: &str) -> String {
    env::var(name).unwrap_or_default()
}

/// Whether an empty program links with GCC's `libgcc_eh.a`, which not every system with glibc has.
fn can_link_static_unwinder() -> bool {
    let folder = PathBuf::from(setting("OUT_DIR"));
    let source = folder.join("trial.rs");
    let mut compiler = Command::new(setting("RUSTC"));
    compiler.arg(&source).arg("--out-dir").arg(&folder).args(["--target", &setting("TARGET")]);
    compiler.arg("-lstatic:+whole-archive=gcc_eh");
    if let Ok(linker) = env::var("RUSTC_LINKER") {
        compiler.arg(format!("-Clinker={linker}"));
    }
    compiler.args(setting("CARGO_ENCODED_RUSTFLAGS").split_terminator('\x1f'));
    fs::write(&source, "fn main() {}").is_ok() && compiler.output().is_ok_and(|output| output.status.success())
}

/// OpenBSD demands a mark wherever an indirect branch lands. The compiler of another system must be asked for them.
fn missing_branch_protection() -> Option<&'static str> {
    let flag = match setting("TARGET").as_str() {
        "x86_64-unknown-openbsd" => "cf-protection=branch",
        "aarch64-unknown-openbsd" => "branch-protection=bti",
        _ => return None,
    };
    let (option, _) = flag.split_once('=')?;
    let is_settled = setting("HOST").ends_with("openbsd") || setting("CARGO_ENCODED_RUSTFLAGS").contains(option);
    (!is_settled).then_some(flag)
}
