//! Starting shell commands. They inherit none of the descriptors that awk opened.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitStatus, Stdio};
use std::rc::Rc;

use super::output::Kind;
use super::{Channel, Half, Pool, Stream, input};
use crate::sys::descriptor::Descriptor;
use crate::sys::{process, signal};
use crate::value::Text;

/// Starts `command` with a pipe for the given half, or for both if it is a co-process.
pub fn start(command: &Text, channel: Channel, half: Half, pool: &Rc<Pool>) -> io::Result<Stream> {
    let pipe_for = |end| if half == end || channel == Channel::Coprocess { Stdio::piped() } else { Stdio::inherit() };
    let mut shell = Command::new("/bin/sh");
    shell.arg0("sh").arg("-c").arg(OsStr::from_bytes(command.bytes()));
    shell.stdin(pipe_for(Half::To)).stdout(pipe_for(Half::From));
    signal::keep_statuses_of_children();
    let mut child = pool.with_descriptor(|| shell.spawn())?;
    let descriptor = |pipe: OwnedFd| Descriptor::Owned(File::from(pipe));
    let output = child.stdin.take().map(|pipe| pool.adopt(command, Kind::Command(child.id()), descriptor(pipe.into())));
    let input = child.stdout.take().map(|pipe| Rc::new(input::reader(descriptor(pipe.into()), pool).into()));
    Ok(Stream { channel, output, input, child: Some(child) })
}

pub fn run(command: &[u8]) -> io::Result<ExitStatus> {
    signal::keep_statuses_of_children();
    process::system(command)
}
