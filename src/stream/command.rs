//! Starting shell commands. They inherit none of the descriptors that awk opened.

use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitStatus, Stdio};
use std::rc::Rc;

use super::channel::{Channel, Half};
use super::input::Input;
use super::open::Stream;
use super::output::Outputs;
use super::output::sink::{Kind, Sink};
use crate::sys::descriptor::Descriptor;
use crate::sys::{exclusive, process, signal, terminal};
use crate::value::Text;

/// Starts `command` with a pipe for the given half, or for both if it is a co-process.
pub fn start(command: &Text, channel: Channel, half: Half, outputs: &Rc<Outputs>) -> io::Result<Stream> {
    let pipe_for = |end| if half == end || channel == Channel::Coprocess { Stdio::piped() } else { Stdio::inherit() };
    let mut shell = shell_for(command, outputs);
    shell.stdin(pipe_for(Half::To)).stdout(pipe_for(Half::From));
    let mut child = outputs.with_descriptor(|| shell.spawn())?;
    let descriptor = |pipe: OwnedFd| outputs.keep_spares_free(Descriptor::Owned(File::from(pipe)));
    let mut stream = Stream::new(channel);
    if let Some(pipe) = child.stdin.take() {
        let pipe = descriptor(pipe.into());
        pipe.set_nonblocking();
        stream.output = Some(outputs.adopt(Sink::new(command, Kind::Command, pipe)));
    }
    if let Some(pipe) = child.stdout.take() {
        stream.input = Some(Input::of_pipe(command, descriptor(pipe.into()), outputs));
    }
    stream.process = Some(child.id());
    Ok(stream)
}

/// Starts a co-process that has a terminal of its own in place of the two pipes.
pub fn start_on_terminal(command: &Text, outputs: &Rc<Outputs>) -> io::Result<Stream> {
    let (ours, theirs) = outputs.with_descriptor(terminal::open)?;
    let copy_of = |side: &File| outputs.with_descriptor(|| side.try_clone());
    let (writing, reading) = (
        outputs.keep_spares_free(Descriptor::Owned(copy_of(&ours)?)),
        outputs.keep_spares_free(Descriptor::Owned(ours)),
    );
    let mut shell = shell_for(command, outputs);
    shell.stdin(copy_of(&theirs)?).stdout(theirs);
    terminal::give_control(&mut shell);
    let child = outputs.with_descriptor(|| shell.spawn())?;
    writing.set_nonblocking();
    Ok(Stream {
        output: Some(outputs.adopt(Sink::new(command, Kind::Command, writing))),
        input: Some(Input::of_terminal(command, reading, outputs)),
        process: Some(child.id()),
        is_terminal: true,
        ..Stream::new(Channel::Coprocess)
    })
}

fn shell_for(command: &Text, outputs: &Outputs) -> Command {
    outputs.settings.export_environment();
    let mut shell = Command::new("/bin/sh");
    shell.arg0("sh").arg("-c").arg(OsStr::from_bytes(command.bytes()));
    exclusive::stop_other_threads();
    signal::keep_statuses_of_children();
    signal::pass_on_ignored_signals(&mut shell);
    shell
}

pub fn run(command: &[u8], outputs: &Outputs) -> io::Result<ExitStatus> {
    outputs.settings.export_environment();
    signal::keep_statuses_of_children();
    process::system(command)
}
