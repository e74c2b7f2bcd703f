//! The socket operations that the standard library lacks.

use std::ffi::CString;
use std::io;
use std::net::{SocketAddr, TcpStream};
use std::os::fd::{AsRawFd, FromRawFd};

use super::error::checked;

/// The port of a service such as `daytime`.
pub fn port_of_service(service: &str, protocol: &str) -> Option<u16> {
    let (service, protocol) = (CString::new(service).ok()?, CString::new(protocol).ok()?);
    // SAFETY: both names end in NUL, and the result is null or an entry that is read at once.
    let entry = unsafe { libc::getservbyname(service.as_ptr(), protocol.as_ptr()).as_ref() }?;
    Some(u16::from_be(entry.s_port as u16))
}

/// Connects to `remote` from the given local address, which is of the same family.
pub fn connect_from(local: SocketAddr, remote: SocketAddr) -> io::Result<TcpStream> {
    let family = if remote.is_ipv4() { libc::AF_INET } else { libc::AF_INET6 };
    // SAFETY: nothing else owns the new descriptor.
    let stream = unsafe { TcpStream::from_raw_fd(checked(libc::socket(family, libc::SOCK_STREAM, 0))?) };
    let socket = stream.as_raw_fd();
    let yes: libc::c_int = 1;
    // SAFETY: each pointer comes with the size of what it points to.
    unsafe {
        checked(libc::fcntl(socket, libc::F_SETFD, libc::FD_CLOEXEC))?;
        let size = size_of_val(&yes) as libc::socklen_t;
        checked(libc::setsockopt(socket, libc::SOL_SOCKET, libc::SO_REUSEADDR, (&raw const yes).cast(), size))?;
        checked(with_address(local, |address, size| libc::bind(socket, address, size)))?;
        // An interrupted attempt goes on, and the next call tells how far it has come.
        while let Err(error) = checked(with_address(remote, |address, size| libc::connect(socket, address, size))) {
            match error.raw_os_error() {
                Some(libc::EISCONN) => break,
                Some(libc::EINTR | libc::EALREADY) => std::thread::sleep(std::time::Duration::from_millis(10)),
                _ => return Err(error),
            }
        }
    }
    Ok(stream)
}

fn with_address<T>(address: SocketAddr, action: impl FnOnce(*const libc::sockaddr, libc::socklen_t) -> T) -> T {
    match address {
        SocketAddr::V4(address) => {
            // SAFETY: zero is valid for every field of this C structure.
            let mut raw: libc::sockaddr_in = unsafe { std::mem::zeroed() };
            raw.sin_family = libc::AF_INET as libc::sa_family_t;
            raw.sin_port = address.port().to_be();
            raw.sin_addr.s_addr = address.ip().to_bits().to_be();
            action((&raw const raw).cast(), size_of_val(&raw) as libc::socklen_t)
        }
        SocketAddr::V6(address) => {
            // SAFETY: as above.
            let mut raw: libc::sockaddr_in6 = unsafe { std::mem::zeroed() };
            raw.sin6_family = libc::AF_INET6 as libc::sa_family_t;
            raw.sin6_port = address.port().to_be();
            raw.sin6_addr.s6_addr = address.ip().octets();
            raw.sin6_scope_id = address.scope_id();
            action((&raw const raw).cast(), size_of_val(&raw) as libc::socklen_t)
        }
    }
}
