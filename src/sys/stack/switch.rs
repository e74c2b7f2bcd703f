//! Calling a function on another stack.
//!
//! The portable way is a thread, which the caller waits for. It takes thousands of times as long as
//! a call, so on the common processors a few instructions move the stack pointer instead.

use std::ffi::c_void;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::pool::ThreadState;
use super::segment::Segment;

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use by_jump as enter;
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
use by_thread as enter;

/// Whether a function on another stack has the thread-local variables of its caller.
pub const KEEPS_THREAD: bool = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));

struct Job<'a> {
    action: &'a mut dyn FnMut(),
    /// A panic must not unwind from one stack to another, so it is carried across.
    outcome: std::thread::Result<()>,
}

pub fn run_on(segment: &mut Segment, action: &mut dyn FnMut()) -> io::Result<()> {
    let mut job = Job { action, outcome: Ok(()) };
    enter(segment, &mut job)?;
    job.outcome.map_err(|panic| resume_unwind(panic))
}

/// The first function on a segment. Its argument must be a `Job` that nothing else uses meanwhile.
extern "C" fn perform(job: *mut c_void) -> *mut c_void {
    // SAFETY: both callers pass their own `&mut Job`, and wait.
    let job = unsafe { &mut *job.cast::<Job>() };
    job.outcome = catch_unwind(AssertUnwindSafe(&mut job.action));
    std::ptr::null_mut()
}

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
fn by_jump(segment: &mut Segment, job: &mut Job) -> io::Result<()> {
    /// Calls `perform(job)` with the stack pointer at `top`. The frame pointer remembers the way back.
    ///
    /// It may be called through a table of addresses, so it starts with the mark that OpenBSD demands at the
    /// target of such a call. Processors that check no marks pass over it.
    #[unsafe(naked)]
    unsafe extern "C" fn jump(job: *mut c_void, top: *mut u8) {
        #[cfg(target_arch = "x86_64")]
        std::arch::naked_asm!(
            ".cfi_startproc",
            "endbr64",
            "push rbp",
            "mov rbp, rsp",
            ".cfi_def_cfa rbp, 16",
            ".cfi_offset rbp, -16",
            "mov rsp, rsi",
            "call {perform}",
            "leave",
            ".cfi_def_cfa rsp, 8",
            "ret",
            ".cfi_endproc",
            perform = sym perform,
        );
        #[cfg(target_arch = "aarch64")]
        std::arch::naked_asm!(
            ".cfi_startproc",
            "bti c",
            "stp x29, x30, [sp, #-16]!",
            "mov x29, sp",
            ".cfi_def_cfa x29, 16",
            ".cfi_offset x30, -8",
            ".cfi_offset x29, -16",
            "mov sp, x1",
            "bl {perform}",
            "mov sp, x29",
            "ldp x29, x30, [sp], #16",
            ".cfi_def_cfa sp, 0",
            "ret",
            ".cfi_endproc",
            perform = sym perform,
        );
    }
    // OpenBSD wants the stack pointer inside the mapping at all times, so it starts below the end.
    let top = segment.start().wrapping_add(segment.size() - 16);
    // SAFETY: `top` is aligned to 16 bytes, in writable memory that is borrowed for the whole call.
    // `jump` keeps the C calling convention, and `perform` does not unwind.
    unsafe { jump(std::ptr::from_mut(job).cast(), top) };
    Ok(())
}

#[cfg_attr(all(not(test), any(target_arch = "x86_64", target_arch = "aarch64")), allow(dead_code))]
fn by_thread(segment: &mut Segment, job: &mut Job) -> io::Result<()> {
    // Signals go with the program to the new thread, and at no moment can both threads take them.
    crate::sys::signal::while_blocked(|mask| {
        let mut state = ThreadState::take();
        #[cfg(target_os = "openbsd")]
        let mut id = 0;
        let action = &mut || {
            #[cfg(target_os = "openbsd")]
            {
                id = openbsd::getthrid();
            }
            state.exchange();
            mask.adopt();
            (job.action)();
            state.exchange();
        };
        let mut moved = Job { action, outcome: Ok(()) };
        let awaited = await_thread(segment, &mut moved);
        job.outcome = moved.outcome;
        state.exchange();
        awaited?;
        #[cfg(target_os = "openbsd")]
        openbsd::await_exit(id);
        Ok(())
    })
}

fn await_thread(segment: &mut Segment, job: &mut Job) -> io::Result<()> {
    unsafe extern "C" {
        fn pthread_attr_setstack(attributes: *mut libc::pthread_attr_t, start: *mut u8, size: usize) -> libc::c_int;
    }
    // SAFETY: the attributes are initialised before they are used. This thread does nothing until the
    // other has ended, so the job and the segment outlive it, and no data is used by two threads at once.
    unsafe {
        let (mut attributes, mut thread) = (std::mem::zeroed(), std::mem::zeroed());
        libc::pthread_attr_init(&mut attributes);
        let mut error = pthread_attr_setstack(&mut attributes, segment.start(), segment.size());
        if error == 0 {
            error = libc::pthread_create(&mut thread, &attributes, perform, std::ptr::from_mut(job).cast());
        }
        libc::pthread_attr_destroy(&mut attributes);
        if error != 0 {
            return Err(io::Error::from_raw_os_error(error));
        }
        libc::pthread_join(thread, std::ptr::null_mut());
    }
    Ok(())
}

/// On OpenBSD `pthread_join` may return while the thread still runs on its stack, which must not yet be unmapped
/// or reused.
#[cfg(target_os = "openbsd")]
mod openbsd {
    use std::ffi::{c_int, c_void};

    unsafe extern "C" {
        pub safe fn getthrid() -> libc::pid_t;
        fn thrkill(id: libc::pid_t, signal: c_int, control_block: *mut c_void) -> c_int;
    }

    pub fn await_exit(id: libc::pid_t) {
        // SAFETY: the pointer may be null, and signal 0 only asks whether this process has such a thread.
        while unsafe { thrkill(id, 0, std::ptr::null_mut()) } == 0 {
            std::thread::yield_now();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_run_the_job_on_the_segment() {
        for way in [enter, by_thread] {
            let (mut segment, mut place) = (Segment::new(1 << 20).unwrap(), 0);
            let action = &mut || place = super::super::here();
            way(&mut segment, &mut Job { action, outcome: Ok(()) }).unwrap();
            assert!(place.wrapping_sub(segment.start().addr()) < segment.size());
        }
    }

    #[test]
    fn both_ways_keep_the_limit_on_growth() {
        super::super::limit_growth(0);
        for way in [enter, by_thread] {
            let (mut segment, mut is_refused) = (Segment::new(1 << 20).unwrap(), false);
            let action = &mut || is_refused = super::super::with_stack(2 << 20, || ()).is_err();
            way(&mut segment, &mut Job { action, outcome: Ok(()) }).unwrap();
            assert!(is_refused);
        }
    }

    #[test]
    fn a_segment_can_be_reused_or_unmapped_as_soon_as_its_thread_has_run() {
        for _ in 0..200 {
            let mut segment = Segment::new(1 << 18).unwrap();
            for _ in 0..2 {
                by_thread(&mut segment, &mut Job { action: &mut || (), outcome: Ok(()) }).unwrap();
            }
        }
    }

    #[test]
    fn a_panic_comes_back_to_the_caller() {
        let mut segment = Segment::new(1 << 20).unwrap();
        let outcome = catch_unwind(AssertUnwindSafe(|| run_on(&mut segment, &mut || resume_unwind(Box::new(7)))));
        assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&7));
    }
}
