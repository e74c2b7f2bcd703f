//! Unbuffered reads and writes that cope with signals, short writes and non-blocking descriptors.

use std::ffi::CStr;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, RawFd};
use std::ptr::null_mut;
use std::time::Duration;

use super::error::checked;
use super::poll::{is_refused, widen_pipe};
use super::write_signal;

/// The most that one write to a pipe can hold without another writer's bytes coming in between.
pub const ATOMIC_WRITE_SIZE: usize = libc::PIPE_BUF;

/// An open file: one of awk's own, or a standard one, which stays open when this is dropped.
pub enum Descriptor {
    Owned(File),
    Standard(ManuallyDrop<File>),
}

impl Descriptor {
    pub fn standard_input() -> Self {
        Self::standard(libc::STDIN_FILENO)
    }

    pub fn standard_output() -> Self {
        Self::standard(libc::STDOUT_FILENO)
    }

    pub fn standard_error() -> Self {
        Self::standard(libc::STDERR_FILENO)
    }

    fn standard(number: RawFd) -> Self {
        // SAFETY: `occupy_standard_descriptors` has made sure that it is open, and it is never closed.
        Self::Standard(ManuallyDrop::new(unsafe { File::from_raw_fd(number) }))
    }

    /// A copy of a descriptor that awk inherited. Those that awk opened itself are refused.
    pub fn inherited(number: RawFd) -> io::Result<Self> {
        // SAFETY: `fcntl` checks the number.
        if checked(unsafe { libc::fcntl(number, libc::F_GETFD) })? & libc::FD_CLOEXEC != 0 {
            return Err(io::Error::from_raw_os_error(libc::EBADF));
        }
        // SAFETY: as above, and nothing else owns the new descriptor.
        let copy = unsafe { File::from_raw_fd(checked(libc::fcntl(number, libc::F_DUPFD_CLOEXEC, 3))?) };
        Ok(Self::Owned(copy))
    }

    /// Opens an existing file to append to it. It neither allocates nor waits, whatever is there now.
    pub fn reopen(path: &CStr) -> io::Result<Self> {
        let flags = libc::O_WRONLY | libc::O_APPEND | libc::O_CLOEXEC | libc::O_NONBLOCK | libc::O_NOCTTY;
        // SAFETY: the path ends in NUL, and nothing else owns the new descriptor.
        Ok(Self::Owned(unsafe { File::from_raw_fd(checked(libc::open(path.as_ptr(), flags))?) }))
    }

    /// Waits for input even on a non-blocking descriptor. A signal gives `Interrupted`.
    pub fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match (&**self).read(buffer) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => self.poll(libc::POLLIN, -1)?,
                result => return result,
            };
        }
    }

    /// Tries once, so it may write only a part. A signal gives `Interrupted`.
    pub fn write(&self, bytes: &[u8]) -> io::Result<usize> {
        write_signal::writing(|| (&**self).write(bytes))
    }

    pub fn write_all(&self, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            match self.write(bytes) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(count) => bytes = &bytes[count..],
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                // If the wait fails, the next write reports the error.
                Err(error) if error.kind() == ErrorKind::WouldBlock => drop(self.poll(libc::POLLOUT, -1)),
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Whether a read would return at once.
    pub fn is_readable(&self) -> bool {
        self.poll(libc::POLLIN, 0).unwrap_or(false)
    }

    /// Says whether a read would return at once before the time is up. A signal gives `Interrupted`.
    pub fn await_input(&self, timeout: Duration) -> io::Result<bool> {
        self.poll(libc::POLLIN, timeout.as_micros().div_ceil(1000).try_into().unwrap_or(libc::c_int::MAX))
    }

    /// Whether a write of [`ATOMIC_WRITE_SIZE`] would return at once.
    pub fn is_writable(&self) -> bool {
        self.poll(libc::POLLOUT, 0).unwrap_or(false)
    }

    /// How many bytes of a pipe or a socket can be read at once.
    pub fn waiting_bytes(&self) -> usize {
        let mut count: libc::c_int = 0;
        // SAFETY: this request stores one integer, or fails.
        unsafe { libc::ioctl(self.as_raw_fd(), libc::FIONREAD, &mut count) };
        count.try_into().unwrap_or(0)
    }

    /// Makes writes return instead of waiting. Only for a pipe whose end no other process has.
    pub fn set_nonblocking(&self) {
        // SAFETY: `fcntl` changes only the flags of this descriptor.
        unsafe { libc::fcntl(self.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) };
    }

    /// Whether the file is on a file system that stores nothing, such as `/proc` or `/sys`.
    pub fn is_synthetic(&self) -> bool {
        // SAFETY: zero is valid for every field, and the pointer is to a whole value.
        unsafe {
            let mut facts: libc::statvfs = std::mem::zeroed();
            libc::fstatvfs(self.as_raw_fd(), &mut facts) == 0 && facts.f_blocks == 0
        }
    }

    fn poll(&self, events: libc::c_short, milliseconds: libc::c_int) -> io::Result<bool> {
        let mut request = libc::pollfd { fd: self.as_raw_fd(), events, revents: 0 };
        // SAFETY: the pointer is to exactly one request.
        let is_ready = checked(unsafe { libc::poll(&mut request, 1, milliseconds) })? > 0;
        if is_refused(&request) { self.select(events, milliseconds) } else { Ok(is_ready) }
    }

    /// Does what `poll` would. A descriptor whose number is too high for `select` counts as ready.
    #[cold]
    fn select(&self, events: libc::c_short, milliseconds: libc::c_int) -> io::Result<bool> {
        let number = self.as_raw_fd();
        if number >= libc::FD_SETSIZE as RawFd {
            return Ok(true);
        }
        // SAFETY: zero is valid for every field, the number is below `FD_SETSIZE`, and each pointer is
        // null or to a whole value.
        unsafe {
            let (mut set, mut timeout): (libc::fd_set, libc::timeval) = std::mem::zeroed();
            libc::FD_SET(number, &mut set);
            (timeout.tv_sec, timeout.tv_usec) = ((milliseconds / 1000) as _, (milliseconds % 1000 * 1000) as _);
            let timeout = if milliseconds < 0 { null_mut() } else { &raw mut timeout };
            let (reading, writing) =
                if events == libc::POLLIN { (&raw mut set, null_mut()) } else { (null_mut(), &raw mut set) };
            Ok(checked(libc::select(number + 1, reading, writing, null_mut(), timeout))? > 0)
        }
    }

    /// Lets the writer of a pipe run further ahead, where the system allows that, so that the two
    /// processes wait for each other less often.
    pub fn widen_pipe(&self) {
        widen_pipe(self.as_raw_fd());
    }

    /// Closes the file. A failure matters: this is where a network file system reports a full disk.
    pub fn close(self) -> io::Result<()> {
        let Self::Owned(file) = self else { return Ok(()) };
        // SAFETY: the descriptor was owned, and is not used again.
        match checked(unsafe { libc::close(file.into_raw_fd()) }) {
            Err(error) if error.kind() != ErrorKind::Interrupted => Err(error),
            _ => Ok(()),
        }
    }

    /// Tells the peer of a socket that nothing more will come, though the socket is still read.
    #[cfg(feature = "network")]
    pub fn finish_sending(&self) {
        // SAFETY: `shutdown` fails harmlessly on anything but a connected socket.
        unsafe { libc::shutdown(self.as_raw_fd(), libc::SHUT_WR) };
    }
}

impl Read for Descriptor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Self::read(self, buffer)
    }
}

impl Deref for Descriptor {
    type Target = File;

    fn deref(&self) -> &File {
        match self {
            Self::Owned(file) => file,
            Self::Standard(file) => file,
        }
    }
}

/// One more than the highest number that a descriptor can have.
pub fn limit() -> RawFd {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: the pointer is to a whole `rlimit`.
    unsafe { libc::getrlimit(libc::RLIMIT_NOFILE, &mut limit) };
    RawFd::try_from(limit.rlim_cur).unwrap_or(RawFd::MAX)
}

/// Makes standard output lead where `file` does, for the commands that start from now on too.
pub fn move_standard_output(file: &File) -> io::Result<()> {
    // SAFETY: standard output is never closed, so nothing else has its number.
    checked(unsafe { libc::dup2(file.as_raw_fd(), libc::STDOUT_FILENO) }).map(drop)
}

/// Writes to standard error. A failure is ignored, as there is nowhere to report it.
pub fn write_diagnostic(message: &[u8]) {
    let _ = Descriptor::standard_error().write_all(message);
}

/// Whether closing another file would cure this error.
pub fn is_shortage(error: &io::Error) -> bool {
    matches!(error.raw_os_error(), Some(libc::EMFILE | libc::ENFILE))
}

/// Keeps a closed standard descriptor from being given to the next file opened.
///
/// The stand-in is opened the wrong way round, so that using it fails as a closed one would.
pub fn occupy_standard_descriptors() {
    for (number, mode) in [(0, libc::O_WRONLY), (1, libc::O_RDONLY), (2, libc::O_RDONLY)] {
        // SAFETY: the path ends in NUL, and `open` takes the lowest free number, which is this one.
        unsafe {
            if libc::fcntl(number, libc::F_GETFD) < 0 {
                libc::open(c"/dev/null".as_ptr(), mode);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::os::fd::OwnedFd;

    use super::*;

    #[test]
    fn select_answers_as_poll_does() {
        let (reader, writer) = io::pipe().unwrap();
        let [reader, writer] = [OwnedFd::from(reader), writer.into()].map(|end| Descriptor::Owned(end.into()));
        let answers = |end: &Descriptor, events, milliseconds| {
            [end.poll(events, milliseconds).unwrap(), end.select(events, milliseconds).unwrap()]
        };
        assert_eq!(answers(&reader, libc::POLLIN, 0), [false; 2]);
        assert_eq!(answers(&reader, libc::POLLIN, 2), [false; 2]);
        assert_eq!(answers(&writer, libc::POLLOUT, -1), [true; 2]);
        writer.set_nonblocking();
        while (&*writer).write(&[0; 4096]).is_ok() {}
        assert_eq!(answers(&reader, libc::POLLIN, -1), [true; 2]);
        assert_eq!(answers(&writer, libc::POLLOUT, 0), [false; 2]);
    }
}
