//! Running the built binary as a user would.

#![allow(dead_code, reason = "each test uses its own part")]

pub mod corrections;
pub mod needs;

use std::env;
use std::fs::{self, File};
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::path::{self, Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::Once;
use std::time::{Duration, Instant};

/// The binary under test, as a [`Sandbox`] finds it.
pub const AWK: &str = "awk";

/// Where the usual tools are. OpenBSD keeps `mkfifo` in `/sbin`.
const TOOL_PATH: &str = "/usr/bin:/bin:/usr/sbin:/sbin:/usr/local/bin";

fn binary() -> PathBuf {
    place("TEST_AWK", env!("CARGO_BIN_EXE_awk"))
}

/// The path of a file or folder of the project, given from its top.
pub fn in_project(path: &str) -> PathBuf {
    place("TEST_PROJECT", env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The path in `variable`, or else the one that Cargo built in. It is absolute, as commands run in other folders.
fn place(variable: &str, built_in: &str) -> PathBuf {
    let place = path::absolute(env::var_os(variable).unwrap_or(built_in.into())).unwrap();
    // Without this, a link to a missing binary would let the system's awk be tested in its stead.
    assert!(place.exists(), "{} does not exist; {variable} can name another", place.display());
    place
}

/// Only a guard against hanging: speed is the benchmark's business.
pub fn patience() -> Duration {
    let seconds = env::var("TEST_PATIENCE").map_or(60, |text| text.parse().expect("TEST_PATIENCE is in seconds"));
    Duration::from_secs(seconds)
}

#[derive(Debug, PartialEq, Eq)]
pub struct Outcome {
    pub output: Vec<u8>,
    pub errors: String,
    /// `None` after a signal or a hang.
    pub status: Option<i32>,
    /// It was killed at its deadline, with all that it had started.
    pub has_hung: bool,
}

/// Tests that run in the background, under `nohup` or from `init` inherit ignored signals, and an awk that inherited
/// them in turn could not be killed by them. Unlike ignoring, a handler that does nothing is not passed on.
#[allow(unsafe_code)]
fn keep_ignored_signals_from_children() {
    extern "C" fn do_nothing(_: libc::c_int) {}
    static DONE: Once = Once::new();
    DONE.call_once(|| {
        for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTSTP, libc::SIGTTIN, libc::SIGTTOU] {
            // SAFETY: the handler touches nothing, and any other handling is put back as it was.
            unsafe {
                let before = libc::signal(signal, do_nothing as *const () as libc::sighandler_t);
                if before != libc::SIG_IGN {
                    libc::signal(signal, before);
                }
            }
        }
    });
}

/// An empty working folder, beside a folder in which `awk` and `gawk` are the binary under test.
pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        keep_ignored_signals_from_children();
        let root = tempfile::tempdir().unwrap();
        for folder in ["bin", "work"] {
            fs::create_dir(root.path().join(folder)).unwrap();
        }
        for name in ["awk", "gawk"] {
            std::os::unix::fs::symlink(binary(), root.path().join("bin").join(name)).unwrap();
        }
        Self(root)
    }

    pub fn folder(&self) -> PathBuf {
        self.0.path().join("work")
    }

    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        let path = format!("{}/bin:{TOOL_PATH}", self.0.path().display());
        command.current_dir(self.folder()).env_clear().env("PATH", path).env("HOME", self.folder());
        command.env("LC_ALL", "C").env("TZ", "UTC").env("TESTDATA", in_project("testdata"));
        command.stdin(Stdio::null());
        command
    }

    pub fn run(&self, command: &mut Command) -> Outcome {
        self.run_until(command, patience(), |_| true)
    }

    /// Runs an awk. One that fails may leave its commands running, so those are waited for too, lest they write
    /// after the results are read.
    pub fn run_awk(&self, mut command: Command, patience: Duration) -> Outcome {
        self.run_until(&mut command, patience, |status| matches!(status, Some(0 | 1)))
    }

    /// `is_final` says of an exit status whether the run is over even if processes remain.
    fn run_until(&self, command: &mut Command, patience: Duration, is_final: fn(Option<i32>) -> bool) -> Outcome {
        let files = ["output", "errors"].map(|name| self.0.path().join(name));
        let [output, errors] = files.each_ref().map(|path| {
            // A process of an earlier run may still hold the old file.
            fs::remove_file(path).ok();
            File::options().append(true).create_new(true).open(path).unwrap()
        });
        // Each process inherits standard error, and so the lock lasts until the last of them ends.
        assert!(try_lock(&errors));
        let mut child = command.stdout(output).stderr(errors).process_group(0).spawn().unwrap();
        // This closes our own copy of the locked file.
        command.stderr(Stdio::null());
        let have_all_ended = || try_lock(&File::open(&files[1]).unwrap());
        let (start, mut has_hung) = (Instant::now(), false);
        let status = loop {
            if let Some(status) = child.try_wait().unwrap()
                && (has_hung || is_final(status.code()) || have_all_ended())
            {
                break if has_hung { None } else { status.code() };
            }
            if start.elapsed() > patience {
                has_hung = true;
                kill_group(&child);
            }
            std::thread::sleep((start.elapsed() / 8).clamp(Duration::from_micros(100), Duration::from_millis(50)));
        };
        let [output, errors] = files.map(|path| fs::read(path).unwrap());
        Outcome { output, errors: String::from_utf8_lossy(&errors).into_owned(), status, has_hung }
    }

    pub fn shell(&self, script: &str) -> Outcome {
        self.run(self.command("/bin/sh").args(["-c", script]))
    }
}

/// The `kill` commands of Linux and OpenBSD agree on no way to name a group, and a hang may have left no room to run one.
#[allow(unsafe_code)]
fn kill_group(leader: &Child) {
    // SAFETY: the leader or another member is still there, so the number is still that of its group.
    unsafe { libc::killpg(leader.id() as libc::pid_t, libc::SIGKILL) };
}

#[allow(unsafe_code)]
fn try_lock(file: &File) -> bool {
    // SAFETY: the descriptor is open, and no memory is passed.
    unsafe { libc::flock(file.as_raw_fd(), libc::LOCK_EX | libc::LOCK_NB) == 0 }
}
