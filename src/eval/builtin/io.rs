//! `close`, `fflush` and `system`.

use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use super::arguments::{Arguments, Built, refusal_in_sandbox, refuse_if_safe};
use crate::diagnostic::shown;
use crate::eval::state::OrStop;
use crate::eval::tree::expression::Node;
use crate::stream::{Closed, Half};
use crate::value::Text;

/// The exit status, or 256 plus the signal, or 512 plus the signal after a core dump.
fn status_number(status: ExitStatus) -> f64 {
    let signalled = status.signal().map(|signal| signal + if status.core_dumped() { 512 } else { 256 });
    status.code().or(signalled).unwrap_or(-1).into()
}

pub fn close(mut call: Arguments) -> Built<Node> {
    let (name, how, position) = (call.node(0)?, call.optional(1)?, call.position);
    let tells_status = call.dialect().close_gives_status();
    Ok(Node::other(move |runtime| {
        let name = name.text(runtime)?;
        let how = how.as_ref().map(|how| how.text(runtime)).transpose()?;
        let half = match how.as_ref().map(Text::bytes) {
            None => None,
            Some(how) if how.eq_ignore_ascii_case(b"to") => Some(Half::To),
            Some(how) if how.eq_ignore_ascii_case(b"from") => Some(Half::From),
            Some(how) => {
                return Err(runtime.fail(position, format!(r#"close takes "to" or "from", not "{}""#, shown(how))));
            }
        };
        let closed = runtime.streams.close(&name, half).or_stop(runtime, position)?;
        runtime.forget_header_of(&name);
        runtime.replace_edited_files()?;
        Ok(match closed {
            _ if runtime.streams.settings().take_loss(&name) => -1.0,
            Closed::Command(status) if tells_status => status_number(status),
            Closed::Command(_) | Closed::File => 0.0,
            Closed::Nothing => {
                runtime.specials.show_error("close of redirection that was never opened");
                -1.0
            }
        })
    }))
}

pub fn fflush(mut call: Arguments) -> Built<Node> {
    let (name, position) = (call.optional(0)?.unwrap_or_else(|| Node::constant("")), call.position);
    Ok(Node::other(move |runtime| {
        let name = name.text(runtime)?;
        let flushed =
            if name.is_empty() { runtime.streams.flush_all().map(|()| true) } else { runtime.streams.flush(&name) };
        Ok(if flushed.or_stop(runtime, position)? && !runtime.streams.settings().take_loss(&name) { 0.0 } else { -1.0 })
    }))
}

pub fn system(mut call: Arguments) -> Built<Node> {
    refuse_if_safe(call.mode, "system", call.position)?;
    let (command, position) = (call.or_record(0)?, call.position);
    let command = refusal_in_sandbox(call.mode, "system", position).unwrap_or(command);
    Ok(Node::other(move |runtime| {
        let command = command.text(runtime)?;
        runtime.write_due_header()?;
        Ok(runtime.streams.run(&command).or_stop(runtime, position)?.map_or(-1.0, status_number))
    }))
}

pub fn extension(call: Arguments) -> Built<Node> {
    let message = "extension is not supported: it loaded libraries through an interface that gawk itself has dropped";
    Ok(Node::failure(call.position, message.to_owned()))
}
