//! The build script. It asks about the toolchain what `cfg` cannot tell, and generates nothing.

use std::env;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=src/build.rs");
    println!("cargo::rerun-if-changed=src/link");
    println!("cargo::rustc-check-cfg=cfg(has_static_unwinder)");
    // Not every system with glibc has GCC's `libgcc_eh.a`.
    if setting("TARGET").contains("-linux-gnu") && link_trial("-lstatic:+whole-archive=gcc_eh").is_some() {
        println!("cargo::rustc-cfg=has_static_unwinder");
    }
    let is_native_linux = setting("TARGET").contains("-linux-") && setting("TARGET") == setting("HOST");
    if is_native_linux && setting("PROFILE") == "release" {
        for argument in link_arguments().into_iter().filter(|argument| runs_when_linked_with(argument)) {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
    if let Some(flag) = missing_branch_protection() {
        println!("cargo::warning=without RUSTFLAGS=-Z{flag}, OpenBSD kills awk on processors that check branches");
    }
}

fn setting(name: &str) -> String {
    env::var(name).unwrap_or_default()
}

/// What makes a launch quicker and the binary smaller, where the toolchain has it.
fn link_arguments() -> Vec<String> {
    let script = |name: &str| format!("-T{}/src/link/{name}", setting("CARGO_MANIFEST_DIR"));
    // Packed relocations take a kilobyte instead of 68.
    let mut arguments = vec![script("launch.ld"), "-Wl,-z,pack-relative-relocs".to_owned()];
    // Functions with the same code become one. Nothing compares their addresses.
    arguments.push("-Wl,--icf=all".to_owned());
    if setting("DEBUG") == "false" {
        arguments.push(script("no-unwinding.ld"));
    }
    arguments
}

/// Only a trial that runs shows that the system's loader understands what its linker has written.
fn runs_when_linked_with(argument: &str) -> bool {
    link_trial(&format!("-Clink-arg={argument}")).is_some_and(|program| succeeds(&mut Command::new(program)))
}

/// Links an empty program with one more option of the compiler, and gives its path if that works.
fn link_trial(option: &str) -> Option<PathBuf> {
    let folder = PathBuf::from(setting("OUT_DIR"));
    let source = folder.join("trial.rs");
    let mut compiler = Command::new(setting("RUSTC"));
    compiler.arg(&source).arg("--out-dir").arg(&folder).args(["--target", &setting("TARGET")]);
    compiler.arg(option);
    if let Ok(linker) = env::var("RUSTC_LINKER") {
        compiler.arg(format!("-Clinker={linker}"));
    }
    compiler.args(setting("CARGO_ENCODED_RUSTFLAGS").split_terminator('\x1f'));
    fs::write(&source, "fn main() {}").ok()?;
    succeeds(&mut compiler).then(|| folder.join("trial"))
}

fn succeeds(command: &mut Command) -> bool {
    command.output().is_ok_and(|output| output.status.success())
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
