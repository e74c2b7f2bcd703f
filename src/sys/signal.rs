//! Signals.
//!
//! Awk catches signals and never ignores them, because `exec` gives a caught signal its default
//! handling back: commands need no further care.

use std::ffi::c_int;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, Ordering};

static WAS_BROKEN_PIPE_IGNORED: AtomicBool = AtomicBool::new(false);
static HAS_HUNG_UP: AtomicBool = AtomicBool::new(false);
static HAS_USER_SIGNAL: AtomicBool = AtomicBool::new(false);

extern "C" fn note(signal: c_int) {
    match signal {
        libc::SIGHUP => HAS_HUNG_UP.store(true, Ordering::Relaxed),
        libc::SIGUSR1 => HAS_USER_SIGNAL.store(true, Ordering::Relaxed),
        _ => {}
    }
}

/// Returns the handler that there was.
fn handle(signal: c_int, handler: libc::sighandler_t) -> libc::sighandler_t {
    // SAFETY: a zeroed action has no flags and an empty mask, and `note` only stores to atomics.
    unsafe {
        let [mut action, mut before]: [libc::sigaction; 2] = std::mem::zeroed();
        action.sa_sigaction = handler;
        libc::sigaction(signal, &action, &mut before);
        before.sa_sigaction
    }
}

fn catch(signal: c_int) -> libc::sighandler_t {
    handle(signal, note as extern "C" fn(c_int) as libc::sighandler_t)
}

/// Makes a closed pipe and a file-size limit fail the write, so that other output can be saved.
pub fn turn_write_signals_into_errors() {
    WAS_BROKEN_PIPE_IGNORED.store(catch(libc::SIGPIPE) == libc::SIG_IGN, Ordering::Relaxed);
    catch(libc::SIGXFSZ);
}

/// Undoes an inherited choice to ignore children, which would make their statuses vanish.
pub fn keep_statuses_of_children() {
    handle(libc::SIGCHLD, libc::SIG_DFL);
}

/// From now on SIGHUP and SIGUSR1 are only noted, and interrupt a waiting read.
pub fn watch_hang_up_and_user_signal() {
    catch(libc::SIGHUP);
    catch(libc::SIGUSR1);
}

pub fn take_hang_up() -> bool {
    take(&HAS_HUNG_UP)
}

pub fn take_user_signal() -> bool {
    take(&HAS_USER_SIGNAL)
}

fn take(flag: &AtomicBool) -> bool {
    flag.load(Ordering::Relaxed) && flag.swap(false, Ordering::Relaxed)
}

/// Leaves every signal to other threads while `action` runs.
pub fn while_blocked<T>(action: impl FnOnce() -> T) -> T {
    // SAFETY: both sets are filled in by the calls before they are read.
    unsafe {
        let (mut all, mut before) = (std::mem::zeroed(), std::mem::zeroed());
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_SETMASK, &all, &mut before);
        let result = action();
        libc::pthread_sigmask(libc::SIG_SETMASK, &before, null_mut());
        result
    }
}

/// Whether awk was started with SIGPIPE ignored, which asks for a closed pipe to be a plain error.
pub fn was_broken_pipe_ignored() -> bool {
    WAS_BROKEN_PIPE_IGNORED.load(Ordering::Relaxed)
}

/// Ends the process as a filter whose reader has gone away is expected to end.
pub fn die_of_broken_pipe() {
    handle(libc::SIGPIPE, libc::SIG_DFL);
    // SAFETY: `raise` has no preconditions.
    unsafe { libc::raise(libc::SIGPIPE) };
}
