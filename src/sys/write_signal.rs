//! SIGPIPE and SIGXFSZ: an error if a write of awk's raised them, and fatal if another process sent them.

use std::ffi::{c_int, c_void};
use std::io;
use std::sync::atomic::{AtomicI32, Ordering};

use super::{signal, watch};

/// During [`writing`]: the signal that has come from no known sender, or 0.
static SIGNAL_OF_WRITE: AtomicI32 = AtomicI32::new(NOT_WRITING);
const NOT_WRITING: c_int = -1;

/// Makes a closed pipe and a file-size limit fail the write, so that other output can be saved.
pub fn turn_into_errors() {
    signal::catch_write_signals(on_write_signal);
}

/// A write that raises the signal also fails, so the signal can be dropped. One that another process sent is fatal.
extern "C" fn on_write_signal(signal: c_int, details: *const libc::siginfo_t, _: *const c_void) {
    // SAFETY: a handler installed with `SA_SIGINFO` is given the details.
    let sender = unsafe { (*details).si_pid() };
    if sender == 0 && SIGNAL_OF_WRITE.load(Ordering::SeqCst) != NOT_WRITING {
        SIGNAL_OF_WRITE.store(signal, Ordering::SeqCst);
    } else if sender as u32 != std::process::id() {
        watch::on_signal(signal);
    }
}

/// Every write must be made through this, by the thread that takes signals. OpenBSD never names the
/// sender of a signal, so only the outcome of the write tells whether it raised the signal itself.
pub fn writing<T>(write: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    // A handler may write in the midst of another write.
    let outer = SIGNAL_OF_WRITE.swap(0, Ordering::SeqCst);
    let outcome = write();
    let signal = SIGNAL_OF_WRITE.swap(outer, Ordering::SeqCst);
    let error = outcome.as_ref().err().and_then(io::Error::raw_os_error);
    if signal != 0 && !matches!(error, Some(libc::EPIPE | libc::EFBIG)) {
        watch::on_signal(signal);
    }
    outcome
}
