//! Background threads, which are stopped before anything that must not meet them.
//!
//! Starting a command, `fork`, `setenv` and `setlocale` all call [`stop_all`] first. So no such thread counts against
//! a limit on processes, holds a lock in a child, or reads the environment or the locale while that changes.

use std::io;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use super::budget::Budget;
use super::signal;

/// A thread's own stack. What needs more runs on a further one.
const STACK_SIZE: usize = 256 << 10;
/// Most threads end sooner than it takes to fall asleep and be woken.
const LONGEST_SPIN: Duration = Duration::from_millis(1);
/// For so long a thread may go on after it was asked to end.
const GRACE: Duration = Duration::from_millis(250);

static ARE_RUNNING: AtomicBool = AtomicBool::new(false);
static RUNNING: Mutex<Vec<Running>> = Mutex::new(Vec::new());

struct Running {
    handle: JoinHandle<()>,
    ask_to_end: Box<dyn Fn() + Send>,
    budget: Arc<Budget>,
    /// The kernel's number for it, once it has started.
    id: Arc<AtomicI32>,
}

fn running() -> MutexGuard<'static, Vec<Running>> {
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts a thread that runs `life` under a budget. After `ask_to_end`, and an interruption of the budget, it must end soon.
pub fn spawn(
    life: impl FnOnce() + Send + 'static,
    ask_to_end: impl Fn() + Send + 'static,
    budget: Arc<Budget>,
) -> io::Result<()> {
    let id = Arc::new(AtomicI32::new(0));
    let (own_budget, own_id) = (budget.clone(), id.clone());
    let body = move || {
        own_id.store(own_thread_id(), SeqCst);
        own_budget.attached(life);
    };
    // Signals are for the main thread, whose output their handlers write.
    let handle = signal::while_blocked(|_| thread::Builder::new().stack_size(STACK_SIZE).spawn(body))?;
    move_to_other_core(&handle);
    running().push(Running { handle, ask_to_end: Box::new(ask_to_end), budget, id });
    ARE_RUNNING.store(true, SeqCst);
    Ok(())
}

/// Whether the threads that were started last have not been stopped.
pub fn are_running() -> bool {
    ARE_RUNNING.load(SeqCst)
}

/// Ends all threads of [`spawn`], and waits until they are gone. None of those may call it.
pub fn stop_all() {
    if !ARE_RUNNING.swap(false, SeqCst) {
        return;
    }
    let all = std::mem::take(&mut *running());
    for thread in &all {
        (thread.ask_to_end)();
        thread.budget.interrupt();
    }
    let asked = Instant::now();
    for Running { handle, budget, id, .. } in all {
        let is_gone = || handle.is_finished() || budget.is_abandoned();
        wait_until(|| is_gone() || asked.elapsed() > GRACE);
        budget.mark_overdue();
        wait_until(is_gone);
        if budget.is_abandoned() {
            // The C library must not use its stack again.
            std::mem::forget(handle);
        } else {
            let _ = handle.join();
        }
        if !budget.is_abandoned() || cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
            wait_until(|| !is_counted(id.load(SeqCst)));
        }
    }
}

fn wait_until(is_done: impl Fn() -> bool) {
    let began = Instant::now();
    while !is_done() {
        if began.elapsed() < LONGEST_SPIN { thread::yield_now() } else { thread::sleep(LONGEST_SPIN) }
    }
}

#[cfg(target_os = "linux")]
fn own_thread_id() -> i32 {
    // SAFETY: `gettid` has no preconditions.
    unsafe { libc::syscall(libc::SYS_gettid) as i32 }
}

/// Linux lets a thread be joined a moment before it stops counting against the limit on processes.
#[cfg(target_os = "linux")]
fn is_counted(id: i32) -> bool {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the pointer is to a whole `rlimit`, and signal 0 only asks whether this process has such a thread.
    unsafe {
        // A tracer keeps an ended thread for as long as it likes, so only a tight limit is worth the wait.
        let is_tight = libc::getrlimit(libc::RLIMIT_NPROC, &mut limit) == 0 && limit.rlim_cur < 4096;
        is_tight && libc::syscall(libc::SYS_tgkill, libc::getpid(), id, 0) == 0
    }
}

#[cfg(not(target_os = "linux"))]
fn own_thread_id() -> i32 {
    0
}

#[cfg(not(target_os = "linux"))]
fn is_counted(_: i32) -> bool {
    false
}

/// Under a limit on the address space, keeps glibc from reserving 64 MiB of it for each thread.
pub fn share_one_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `mallopt` has no preconditions.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1)
    };
}

/// Moves a new thread off the core of this one, and then leaves it free to go anywhere again.
///
/// In a virtual machine Linux takes a core that sleeps for one that is busy. So it may queue the thread behind
/// its parent, and find out only some milliseconds later.
#[cfg(target_os = "linux")]
fn move_to_other_core(thread: &JoinHandle<()>) {
    use std::os::unix::thread::JoinHandleExt;

    const SIZE: usize = size_of::<libc::cpu_set_t>();
    // SAFETY: a zeroed set is empty, the core's number is within a set, and the thread has been neither joined
    // nor detached. A request that fails changes nothing.
    unsafe {
        // A filter on system calls may punish the request with death.
        if libc::prctl(libc::PR_GET_SECCOMP) != 0 {
            return;
        }
        let mut allowed = std::mem::zeroed();
        let own_core = libc::sched_getcpu() as usize;
        if own_core < 8 * SIZE && libc::sched_getaffinity(0, SIZE, &mut allowed) == 0 {
            let mut others = allowed;
            libc::CPU_CLR(own_core, &mut others);
            libc::pthread_setaffinity_np(thread.as_pthread_t() as _, SIZE, &others);
            libc::pthread_setaffinity_np(thread.as_pthread_t() as _, SIZE, &allowed);
        }
    }
}

#[cfg(not(target_os = "linux"))]
fn move_to_other_core(_: &JoinHandle<()>) {}
