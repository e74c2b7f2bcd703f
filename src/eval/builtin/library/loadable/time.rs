//! `gettimeofday` and `sleep`.

use std::thread;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::dialect::Origin::Harmless;
use crate::eval::builtin::arguments::{Arguments, Built};
use crate::eval::builtin::library::definition::Library;
use crate::eval::builtin::signature::Builtin;
use crate::eval::state::OrStop;
use crate::eval::tree::expression::Node;

pub static LIBRARY: Library = Library {
    name: "time",
    functions: &[
        Builtin::new("gettimeofday", Harmless, 0..=0, gettimeofday).lenient(),
        Builtin::new("sleep", Harmless, 1..=1, sleep).lenient(),
    ],
    ..Library::EMPTY
};

fn gettimeofday(_: Arguments) -> Built<Node> {
    Ok(Node::other(|_| Ok(SystemTime::now().duration_since(UNIX_EPOCH).map_or(-1.0, |elapsed| elapsed.as_secs_f64()))))
}

fn sleep(mut call: Arguments) -> Built<Node> {
    let (seconds, position) = (call.node(0)?, call.position);
    Ok(Node::other(move |runtime| {
        let seconds = seconds.number(runtime)?;
        let Ok(duration) = Duration::try_from_secs_f64(seconds) else {
            let fault = if seconds < 0.0 { "negative" } else { "out of range" };
            runtime.specials.show_error(&format!("sleep: argument is {fault}"));
            return Ok(-1.0);
        };
        runtime.streams.flush_all().or_stop(runtime, position)?;
        thread::sleep(duration);
        Ok(0.0)
    }))
}
