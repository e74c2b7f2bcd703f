//! Catching, blocking and raising signals.
//!
//! Awk ignores no signal of its own accord, and catches none that it was started ignoring. `exec`
//! gives a caught signal its default handling back, so commands get each as awk got it.

use std::ffi::{c_int, c_void};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicBool, Ordering};

const STOP_SIGNALS: [c_int; 3] = [libc::SIGTSTP, libc::SIGTTIN, libc::SIGTTOU];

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

/// Installs a handler, and returns the action that it replaces.
fn handle(signal: c_int, handler: libc::sighandler_t, flags: c_int) -> libc::sigaction {
    // SAFETY: a zeroed action has an empty mask, and awk's handlers do only what is safe in one.
    unsafe {
        let [mut action, mut before]: [libc::sigaction; 2] = std::mem::zeroed();
        (action.sa_sigaction, action.sa_flags) = (handler, flags);
        libc::sigaction(signal, &action, &mut before);
        before
    }
}

/// Catches a signal only if it has its default handling, and says whether it had.
fn catch(signal: c_int, handler: *const (), flags: c_int) -> bool {
    let before = handle(signal, handler as libc::sighandler_t, flags);
    if before.sa_sigaction != libc::SIG_DFL {
        // SAFETY: the action is the one that was there.
        unsafe { libc::sigaction(signal, &before, null_mut()) };
    }
    before.sa_sigaction == libc::SIG_DFL
}

/// Whether a signal is neither caught, ignored nor blocked.
pub(super) fn has_default_handling(signal: c_int) -> bool {
    // SAFETY: both calls only fill in the values that they are given.
    unsafe {
        let (mut action, mut blocked): (libc::sigaction, _) = std::mem::zeroed();
        libc::sigaction(signal, null(), &mut action);
        libc::pthread_sigmask(libc::SIG_BLOCK, null(), &mut blocked);
        action.sa_sigaction == libc::SIG_DFL && libc::sigismember(&blocked, signal) == 0
    }
}

/// Catches each signal that would end the process. The handler may interrupt itself.
pub(super) fn catch_fatal_signals(handler: extern "C" fn(c_int)) {
    use libc::{SIGABRT, SIGHUP, SIGINT, SIGPROF, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGVTALRM, SIGXCPU};

    let handler = handler as *const ();
    let sent = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGABRT, SIGXCPU, SIGVTALRM, SIGPROF];
    #[cfg(target_os = "linux")]
    let sent = sent.into_iter().chain([libc::SIGIO, libc::SIGPWR]).chain(libc::SIGRTMIN()..=libc::SIGRTMAX());
    #[cfg(all(target_os = "linux", not(any(target_arch = "mips", target_arch = "mips64", target_arch = "sparc64"))))]
    let sent = sent.chain([libc::SIGSTKFLT]);
    #[cfg(not(target_os = "linux"))]
    let sent = sent.into_iter().chain([libc::SIGEMT]);
    // The real-time signals, which the `libc` crate does not name on these systems.
    #[cfg(target_os = "freebsd")]
    let sent = sent.chain(65..=126);
    #[cfg(target_os = "netbsd")]
    let sent = sent.chain(33..=63);
    while_blocked(|_| {
        for signal in sent {
            catch(signal, handler, libc::SA_NODEFER);
        }
        // A real fault comes again when the handler returns, and must then be fatal.
        for signal in [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGTRAP, libc::SIGSYS] {
            catch(signal, handler, libc::SA_NODEFER | libc::SA_RESETHAND);
        }
        // SIGALRM is also the timer's signal, which should interrupt no call.
        catch(libc::SIGALRM, handler, libc::SA_NODEFER | libc::SA_RESTART);
    });
}

/// Catches the signals of job control.
///
/// Those that stop the process interrupt a call, so that a blocked write cannot put the stop off.
pub(super) fn catch_job_control(on_stop: extern "C" fn(c_int), on_continue: extern "C" fn(c_int)) {
    if catch(libc::SIGCONT, on_continue as *const (), libc::SA_RESTART) {
        for signal in STOP_SIGNALS {
            if catch(signal, on_stop as *const (), libc::SA_NODEFER) {
                block_job_control_during(signal);
            }
        }
    }
}

/// Blocks the signals of job control in the handler of a stop signal.
///
/// A SIGCONT could otherwise be handled before that handler has noted the stop: at once, or inside the handler of a
/// second stop signal. The process would then stop with nobody to continue it.
fn block_job_control_during(signal: c_int) {
    // SAFETY: the action is the one that was there, but for its mask.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, null(), &mut action);
        action.sa_mask = job_control_set();
        libc::sigaction(signal, &action, null_mut());
    }
}

/// Unblocks the signals of job control. The handler of a stop signal calls it once it has noted the signal.
pub(super) fn unblock_job_control() {
    // SAFETY: the set is filled in before it is read.
    unsafe { libc::pthread_sigmask(libc::SIG_UNBLOCK, &job_control_set(), null_mut()) };
}

fn job_control_set() -> libc::sigset_t {
    let mut set = set_of(libc::SIGCONT);
    for signal in STOP_SIGNALS {
        // SAFETY: the set has been filled in.
        unsafe { libc::sigaddset(&mut set, signal) };
    }
    set
}

fn set_of(signal: c_int) -> libc::sigset_t {
    // SAFETY: zero is valid for a set, which the calls then fill in.
    unsafe {
        let mut set = std::mem::zeroed();
        libc::sigemptyset(&mut set);
        libc::sigaddset(&mut set, signal);
        set
    }
}

/// Stops the process as `signal` would have, unless it has been told to continue meanwhile.
pub(super) fn stop_by(signal: c_int, has_continued: impl Fn() -> bool) {
    // SAFETY: the mask is filled in before it is read, and the action is the one that was there.
    unsafe {
        let mut mask = std::mem::zeroed();
        libc::pthread_sigmask(libc::SIG_BLOCK, &set_of(signal), &mut mask);
        let caught = handle(signal, libc::SIG_DFL, 0);
        // While the signal is pending, a SIGCONT discards it. For an earlier SIGCONT, ignoring it does.
        libc::raise(signal);
        if has_continued() {
            handle(signal, libc::SIG_IGN, 0);
        }
        libc::pthread_sigmask(libc::SIG_SETMASK, &mask, null_mut());
        libc::sigaction(signal, &caught, null_mut());
    }
}

/// Runs the body of a handler. It must not use the heap, and the interrupted code must not see its `errno`.
pub(super) fn as_handler(action: impl FnOnce()) {
    unsafe extern "C" {
        #[cfg_attr(any(target_os = "openbsd", target_os = "netbsd"), link_name = "__errno")]
        #[cfg_attr(any(target_os = "freebsd", target_os = "macos"), link_name = "__error")]
        fn __errno_location() -> *mut c_int;
    }
    // SAFETY: the address is that of this thread's `errno`.
    unsafe {
        let saved = *__errno_location();
        super::heap_check::without_heap(action);
        *__errno_location() = saved;
    }
}

/// Catches the signals that a write can raise: SIGPIPE and SIGXFSZ.
pub(super) fn catch_write_signals(handler: extern "C" fn(c_int, *const libc::siginfo_t, *const c_void)) {
    let (handler, flags) = (handler as *const (), libc::SA_SIGINFO | libc::SA_NODEFER);
    WAS_BROKEN_PIPE_IGNORED.store(!catch(libc::SIGPIPE, handler, flags), Ordering::Relaxed);
    catch(libc::SIGXFSZ, handler, flags);
}

/// Undoes an inherited choice to ignore children, which would make their statuses vanish.
pub fn keep_statuses_of_children() {
    handle(libc::SIGCHLD, libc::SIG_DFL, 0);
}

/// Keeps SIGPIPE ignored in a command if awk was started so. The standard library would reset it.
pub fn pass_on_ignored_signals(command: &mut Command) {
    let ignore = || {
        handle(libc::SIGPIPE, libc::SIG_IGN, 0);
        Ok(())
    };
    if was_broken_pipe_ignored() {
        // SAFETY: `sigaction` may be called between `fork` and `exec`.
        unsafe { command.pre_exec(ignore) };
    }
}

/// From now on SIGHUP and SIGUSR1, unless they are ignored, are only noted, and interrupt a waiting read.
pub fn watch_hang_up_and_user_signal() {
    catch(libc::SIGHUP, note as *const (), 0);
    catch(libc::SIGUSR1, note as *const (), 0);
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

/// The signals that a thread had blocked.
pub struct Mask(libc::sigset_t);

impl Mask {
    /// Makes this the mask of the calling thread.
    pub fn adopt(&self) {
        // SAFETY: the set was filled in by `pthread_sigmask`.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &self.0, null_mut()) };
    }
}

/// Blocks every signal while `action` runs, and in the threads that it starts. It is given the mask from before.
pub fn while_blocked<T>(action: impl FnOnce(&Mask) -> T) -> T {
    // SAFETY: both sets are filled in by the calls before they are read.
    let before = unsafe {
        let (mut all, mut before) = (std::mem::zeroed(), std::mem::zeroed());
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_SETMASK, &all, &mut before);
        Mask(before)
    };
    let result = action(&before);
    before.adopt();
    result
}

/// Whether awk was started with SIGPIPE ignored, which asks for a closed pipe to be a plain error.
pub fn was_broken_pipe_ignored() -> bool {
    WAS_BROKEN_PIPE_IGNORED.load(Ordering::Relaxed)
}

/// Ends the process as a filter whose reader has gone away is expected to end.
pub fn die_of_broken_pipe() {
    raise_uncaught(libc::SIGPIPE);
}

/// Ends the process as `signal` would have, had it not been caught.
pub(super) fn die_of(signal: c_int) -> ! {
    raise_uncaught(signal);
    // SAFETY: `_exit` has no preconditions. The first process of a container survives its own signals.
    unsafe { libc::_exit(128 + signal) }
}

fn raise_uncaught(signal: c_int) {
    handle(signal, libc::SIG_DFL, 0);
    // SAFETY: `raise` has no preconditions.
    unsafe { libc::raise(signal) };
}
