//! Waiting for several pipes at once, without allocating, so that a signal handler can do it.

use std::fs::File;
use std::os::fd::{AsRawFd, RawFd};
use std::time::Duration;

/// Whether `poll` has rejected the descriptor, as it does on macOS for terminals and other devices.
pub(super) fn is_refused(request: &libc::pollfd) -> bool {
    request.revents & libc::POLLNVAL != 0
}

pub(super) fn widen_pipe(number: RawFd) {
    #[cfg(target_os = "linux")]
    // SAFETY: `fcntl` fails harmlessly on anything but a pipe.
    unsafe {
        libc::fcntl(number, libc::F_SETPIPE_SZ, 1 << 20);
    }
    #[cfg(not(target_os = "linux"))]
    let _ = number;
}

/// The descriptors that pending output waits for. So as not to allocate, it keeps only the first few.
pub struct PollSet {
    requests: [libc::pollfd; 32],
    count: usize,
}

impl Default for PollSet {
    fn default() -> Self {
        Self { requests: [libc::pollfd { fd: -1, events: 0, revents: 0 }; 32], count: 0 }
    }
}

impl PollSet {
    pub fn await_writable(&mut self, descriptor: Option<&File>) {
        self.add(descriptor, libc::POLLOUT);
    }

    pub fn await_input(&mut self, descriptor: Option<&File>) {
        self.add(descriptor, libc::POLLIN);
    }

    fn add(&mut self, descriptor: Option<&File>, events: libc::c_short) {
        if let (Some(descriptor), Some(request)) = (descriptor, self.requests.get_mut(self.count)) {
            *request = libc::pollfd { fd: descriptor.as_raw_fd(), events, revents: 0 };
            self.count += 1;
        }
    }

    /// Enlarges the pipes, where the system allows that, so that they take more without their readers.
    pub fn widen(&self) {
        for request in &self.requests[..self.count] {
            widen_pipe(request.fd);
        }
    }

    /// Waits until one is ready, but only for a moment, for the sake of those that are not listed.
    pub fn wait(mut self) {
        let milliseconds = if self.count == self.requests.len() { 5 } else { 200 };
        // SAFETY: the array holds at least `count` requests.
        unsafe { libc::poll(self.requests.as_mut_ptr(), self.count as libc::nfds_t, milliseconds) };
        if self.requests.iter().any(is_refused) {
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}
