//! gawk's `/inet/protocol/local-port/remote-host/remote-port`, opened by `|&`. `/inet4` and `/inet6` choose the
//! version of IP.

use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener, TcpStream, ToSocketAddrs, UdpSocket};
use std::os::fd::OwnedFd;
use std::rc::Rc;

use super::channel::Channel;
use super::error::InputError;
use super::input::Input;
use super::open::Stream;
use super::output::Outputs;
use super::output::sink::{Kind, Sink};
use crate::diagnostic::{Diagnostic, shown};
use crate::sys::descriptor::Descriptor;
use crate::sys::{network, watch};
use crate::value::Text;

struct Address {
    /// `None` for either version.
    is_ipv4: Option<bool>,
    is_tcp: bool,
    local_port: u16,
    /// `None` to wait for a client.
    remote: Option<(String, u16)>,
}

impl Address {
    fn of(name: &[u8]) -> Result<Self, Diagnostic> {
        let parts = String::from_utf8_lossy(name);
        let parts: Vec<&str> = parts.split('/').skip(1).collect();
        Self::from_parts(&parts).ok_or_else(|| {
            let cause = match parts[1] {
                "raw" => "raw sockets are not supported, and gawk never implemented them",
                _ => {
                    "the forms are /inet/tcp/local-port/host/port to connect and /inet/tcp/port/0/0 to listen, \
                      or the same with udp"
                }
            };
            Diagnostic::new(format!("can't open {}: {cause}", shown(name)))
        })
    }

    fn from_parts(parts: &[&str]) -> Option<Self> {
        let [family, protocol @ ("tcp" | "udp"), local_port, host, remote_port] = *parts else { return None };
        let is_tcp = protocol == "tcp";
        let port = |name: &str| name.parse().ok().or_else(|| network::port_of_service(name, protocol));
        let (local_port, remote_port) = (port(local_port)?, port(remote_port)?);
        // Listening is open to every host, so a name that only looks like the form for it is refused.
        let remote = match (host, remote_port) {
            ("0", 0) if local_port != 0 => None,
            ("0" | "", _) | (_, 0) => return None,
            _ => Some((host.to_owned(), remote_port)),
        };
        Some(Self { is_ipv4: (family != "inet").then_some(family == "inet4"), is_tcp, local_port, remote })
    }

    fn local(&self, is_ipv4: bool) -> SocketAddr {
        let any: IpAddr = if is_ipv4 { Ipv4Addr::UNSPECIFIED.into() } else { Ipv6Addr::UNSPECIFIED.into() };
        (any, self.local_port).into()
    }

    fn open(&self) -> io::Result<OwnedFd> {
        let Some((host, port)) = &self.remote else { return self.await_client() };
        let found = (host.as_str(), *port).to_socket_addrs()?;
        let wanted = found.filter(|remote| self.is_ipv4.is_none_or(|is_ipv4| is_ipv4 == remote.is_ipv4()));
        // IPv4 comes first: an awk server listens only there, and UDP cannot tell that another address has failed.
        let (ipv4, ipv6): (Vec<_>, Vec<_>) = wanted.partition(SocketAddr::is_ipv4);
        let nothing = Err(ErrorKind::AddrNotAvailable.into());
        ipv4.into_iter().chain(ipv6).fold(nothing, |opened, remote| opened.or_else(|_| self.connect_to(remote)))
    }

    fn connect_to(&self, remote: SocketAddr) -> io::Result<OwnedFd> {
        let local = self.local(remote.is_ipv4());
        if !self.is_tcp {
            let socket = UdpSocket::bind(local)?;
            return socket.connect(remote).map(|()| socket.into());
        }
        if self.local_port == 0 { TcpStream::connect(remote) } else { network::connect_from(local, remote) }
            .map(Into::into)
    }

    fn await_client(&self) -> io::Result<OwnedFd> {
        let local = self.local(self.is_ipv4.unwrap_or(true));
        if self.is_tcp {
            return Ok(TcpListener::bind(local)?.accept()?.0.into());
        }
        let socket = UdpSocket::bind(local)?;
        let (_, client) = loop {
            match socket.peek_from(&mut [0]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                peeked => break peeked?,
            }
        };
        socket.connect(client).map(|()| socket.into())
    }
}

pub fn connect(name: &Text, outputs: &Rc<Outputs>) -> Result<Stream, InputError> {
    let address = Address::of(name.bytes())?;
    watch::cancel_timer();
    let socket = outputs.keep_spares_free(Descriptor::Owned(outputs.with_descriptor(|| address.open())?.into()));
    let copy = outputs.keep_spares_free(Descriptor::Owned(outputs.with_descriptor(|| socket.try_clone())?));
    let output = outputs.adopt(Sink::new(name, if address.is_tcp { Kind::Connection } else { Kind::Datagrams }, copy));
    let input = Input::of_pipe(name, socket, outputs);
    if !address.is_tcp {
        input.reader.borrow_mut().keep_datagrams_whole();
    }
    Ok(Stream { output: Some(output), input: Some(input), ..Stream::new(Channel::Coprocess) })
}
