//! Running the built binary as a user would.

#![allow(dead_code, reason = "each test uses its own part")]

use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

pub const AWK: &str = env!("CARGO_BIN_EXE_awk");
pub const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

/// Only a guard against hanging: speed is the benchmark's business.
const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Debug, PartialEq, Eq)]
pub struct Outcome {
    pub output: Vec<u8>,
    pub errors: String,
    /// `None` after a signal or a hang.
    pub status: Option<i32>,
}

/// An empty working folder, beside a folder in which `awk` and `gawk` are the binary under test.
pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        let root = tempfile::tempdir().unwrap();
        for folder in ["bin", "work"] {
            fs::create_dir(root.path().join(folder)).unwrap();
        }
        for name in ["awk", "gawk"] {
            std::os::unix::fs::symlink(AWK, root.path().join("bin").join(name)).unwrap();
        }
        Self(root)
    }

    pub fn folder(&self) -> PathBuf {
        self.0.path().join("work")
    }

    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        let path = format!("{}/bin:/usr/bin:/bin:/usr/local/bin", self.0.path().display());
        command.current_dir(self.folder()).env_clear().env("PATH", path).env("HOME", self.folder());
        command.env("LC_ALL", "C").env("TZ", "UTC").env("TESTDATA", format!("{PROJECT}/testdata"));
        command.stdin(Stdio::null());
        command
    }

    pub fn run(&self, command: &mut Command) -> Outcome {
        let files = ["output", "errors"].map(|name| self.0.path().join(name));
        let [output, errors] = files.each_ref().map(|path| {
            File::create(path).unwrap();
            File::options().append(true).open(path).unwrap()
        });
        let mut child = command.stdout(output).stderr(errors).process_group(0).spawn().unwrap();
        let start = Instant::now();
        while child.try_wait().unwrap().is_none() {
            if start.elapsed() > PATIENCE {
                Command::new("kill").args(["-KILL", "--", &format!("-{}", child.id())]).status().unwrap();
            }
            std::thread::sleep((start.elapsed() / 8).clamp(Duration::from_micros(100), Duration::from_millis(50)));
        }
        let [output, errors] = files.map(|path| fs::read(path).unwrap());
        Outcome { output, errors: String::from_utf8_lossy(&errors).into_owned(), status: child.wait().unwrap().code() }
    }

    pub fn shell(&self, script: &str) -> Outcome {
        self.run(self.command("/bin/sh").args(["-c", script]))
    }
}
