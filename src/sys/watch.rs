//! Writing buffered output in time, whatever the program is doing: from a timer, and before a
//! signal ends or stops the process.
//!
//! The timer is a signal too, which costs a busy program nothing. A second thread would put a lock
//! into every statement and every allocation. A handler that finds the data in use leaves a note,
//! and the interrupted code does the handler's work as soon as it lets go.
//!
//! So signals must reach only the thread that runs the program: any other is to be started, or is
//! to wait, inside [`signal::while_blocked`].

use std::cell::UnsafeCell;
use std::ffi::c_int;
use std::ptr::null_mut;
use std::rc::Rc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicPtr, compiler_fence};

use super::file::temporary;
use super::poll::PollSet;
use super::{heap_check, signal};

/// How long output may wait. The rest of the promised tenth of a second is for writing it.
const DELAY_MILLISECONDS: u16 = 50;
/// How long the handler of a fatal signal waits for the disk, and then for the readers of pipes.
const DISK_TIMEOUT_MILLISECONDS: u16 = 5000;
const READER_TIMEOUT_MILLISECONDS: u16 = 1000;

/// Output that waits. These methods run in signal handlers: they must not allocate, free or lock.
pub trait Backlog {
    /// Writes what can be written without waiting for a reader, and returns the pipes that are full.
    fn write_ready(&mut self) -> Option<PollSet>;
}

/// A value that its thread shares with signal handlers.
pub struct SignalCell<T: ?Sized> {
    is_held: AtomicBool,
    /// A handler found the value in use, and has left its work to the holder.
    has_deferred_signal: AtomicBool,
    value: UnsafeCell<T>,
}

type SharedBacklog = Rc<SignalCell<dyn Backlog>>;

/// The output that the handlers write. It is set once, and never freed.
static BACKLOG: AtomicPtr<SharedBacklog> = AtomicPtr::new(null_mut());
static IS_TIMER_SET: AtomicBool = AtomicBool::new(false);
/// The signal that the process is going to die of, or 0. From then on the timer is a deadline.
static FATAL_SIGNAL: AtomicI32 = AtomicI32::new(0);
/// The signal of job control that the process is going to stop for, or 0.
static STOP_SIGNAL: AtomicI32 = AtomicI32::new(0);

impl<T: Backlog + 'static> SignalCell<T> {
    pub fn new(value: T) -> Rc<Self> {
        Rc::new(Self { is_held: false.into(), has_deferred_signal: false.into(), value: value.into() })
    }

    /// Starts watching, and says whether that was possible. A process has one timer, and it may
    /// have been set, or its signal ignored or blocked, by whoever started awk.
    pub fn start(self: &Rc<Self>) -> bool {
        if !signal::has_default_handling(libc::SIGALRM) || is_timer_running() {
            return false;
        }
        let backlog: SharedBacklog = self.clone();
        BACKLOG.store(Box::into_raw(Box::new(backlog)), SeqCst);
        signal::catch_fatal_signals(on_signal);
        signal::catch_job_control(on_stop, on_continue);
        true
    }
}

impl<T: Backlog + ?Sized> SignalCell<T> {
    /// Lends the value. Signals wait meanwhile, so `action` must return if a call is interrupted.
    #[inline(always)]
    pub fn with<R>(&self, action: impl FnOnce(&mut T) -> R) -> R {
        assert!(!self.is_held.load(Relaxed), "a `SignalCell` is lent once at a time");
        self.is_held.store(true, Relaxed);
        compiler_fence(SeqCst);
        // SAFETY: only this thread has the value, and both it and its handlers respect `is_held`.
        let value = unsafe { &mut *self.value.get() };
        let result = heap_check::without_allocating(
            #[inline(always)]
            || action(value),
        );
        compiler_fence(SeqCst);
        self.is_held.store(false, Relaxed);
        compiler_fence(SeqCst);
        if self.has_deferred_signal.load(Relaxed) {
            self.write_or_defer();
        }
        result
    }

    #[cold]
    fn write_or_defer(&self) {
        let is_held = self.is_held.load(Relaxed);
        self.has_deferred_signal.store(is_held, Relaxed);
        if !is_held {
            self.with(write_or_die);
        }
    }
}

fn write_or_die<T: Backlog + ?Sized>(backlog: &mut T) {
    let mut stalled = backlog.write_ready();
    let fatal_signal = FATAL_SIGNAL.load(Relaxed);
    if fatal_signal == 0 {
        if stalled.is_some() {
            write_soon();
        }
        return stop_if_asked();
    }
    set_deadline(READER_TIMEOUT_MILLISECONDS);
    while let Some(pipes) = stalled {
        pipes.widen();
        pipes.wait();
        stalled = backlog.write_ready();
    }
    die_of(fatal_signal);
}

/// Removes the temporary files, and ends the process as the signal would have.
fn die_of(number: c_int) -> ! {
    temporary::remove_all();
    signal::die_of(number)
}

/// Stops the process if a stop signal has come. Full pipes are not awaited: their readers are likely stopped too.
fn stop_if_asked() {
    let stop_signal = STOP_SIGNAL.load(SeqCst);
    if stop_signal != 0 {
        signal::stop_by(stop_signal, || STOP_SIGNAL.load(SeqCst) == 0);
        STOP_SIGNAL.store(0, SeqCst);
    }
}

extern "C" fn on_stop(number: c_int) {
    STOP_SIGNAL.store(number, SeqCst);
    signal::unblock_job_control();
    if let Some(backlog) = backlog() {
        signal::as_handler(|| backlog.write_or_defer());
    }
}

extern "C" fn on_continue(_: c_int) {
    STOP_SIGNAL.store(0, SeqCst);
}

/// The output that a signal handler is to write, if [`SignalCell::start`] has succeeded.
fn backlog() -> Option<&'static SharedBacklog> {
    // SAFETY: the backlog is never freed, and signals reach only the thread that uses it.
    unsafe { BACKLOG.load(SeqCst).as_ref() }
}

/// Catches the fatal signals only to remove temporary files, for when [`SignalCell::start`] has failed.
pub fn catch_fatal_signals() {
    signal::catch_fatal_signals(on_signal);
}

pub(super) extern "C" fn on_signal(number: c_int) {
    signal::as_handler(|| {
        let Some(backlog) = backlog() else { die_of(number) };
        // A SIGALRM that somebody sent is as fatal as any other signal.
        let is_timer = number == libc::SIGALRM && !is_timer_running() && IS_TIMER_SET.swap(false, Relaxed);
        match (is_timer, FATAL_SIGNAL.load(Relaxed)) {
            (true, 0) => {}
            (true, fatal_signal) => die_of(fatal_signal),
            (false, 0) => {
                set_deadline(DISK_TIMEOUT_MILLISECONDS);
                FATAL_SIGNAL.store(number, Relaxed);
            }
            (false, _) => return,
        }
        backlog.write_or_defer();
    });
}

/// Has the backlog written within the delay. Only after [`SignalCell::start`] has succeeded.
#[inline(always)]
pub fn write_soon() {
    if !IS_TIMER_SET.load(Relaxed) {
        set_timer(DELAY_MILLISECONDS);
    }
}

/// Stops the timer when nothing waits, before a call that would not survive an interruption.
pub fn cancel_timer() {
    if IS_TIMER_SET.load(Relaxed) {
        set_timer(0);
        IS_TIMER_SET.store(false, Relaxed);
    }
}

// The `libc` crate lacks these on some systems, which all have them.
unsafe extern "C" {
    #[cfg_attr(target_os = "netbsd", link_name = "__setitimer50")]
    fn setitimer(which: c_int, new: *const libc::itimerval, old: *mut libc::itimerval) -> c_int;
    #[cfg_attr(target_os = "netbsd", link_name = "__getitimer50")]
    fn getitimer(which: c_int, current: *mut libc::itimerval) -> c_int;
}

fn set_deadline(milliseconds: u16) {
    set_timer(milliseconds);
    // The timer that this one replaces may have run out in between.
    IS_TIMER_SET.store(true, Relaxed);
}

#[cold]
fn set_timer(milliseconds: u16) {
    IS_TIMER_SET.store(true, Relaxed);
    // SAFETY: zero is valid for every field, and the old setting is not asked for.
    unsafe {
        let mut timer: libc::itimerval = std::mem::zeroed();
        timer.it_value.tv_sec = (milliseconds / 1000).into();
        timer.it_value.tv_usec = libc::suseconds_t::from(milliseconds % 1000) * 1000;
        setitimer(libc::ITIMER_REAL, &timer, null_mut());
    }
}

fn is_timer_running() -> bool {
    // SAFETY: zero is valid for every field, and the pointer is to a whole value.
    unsafe {
        let mut timer: libc::itimerval = std::mem::zeroed();
        getitimer(libc::ITIMER_REAL, &mut timer);
        timer.it_value.tv_sec != 0 || timer.it_value.tv_usec != 0
    }
}
