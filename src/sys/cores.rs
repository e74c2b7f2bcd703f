//! Where threads run.

use std::thread::JoinHandle;

/// Moves a new thread off the core of this one, and then leaves it free to go anywhere again.
///
/// In a virtual machine Linux takes a core that sleeps for one that is busy. So it may queue the thread behind
/// its parent, and find out only some milliseconds later.
#[cfg(target_os = "linux")]
pub fn move_to_other_core(thread: &JoinHandle<()>) {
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
pub fn move_to_other_core(_: &JoinHandle<()>) {}
