//! `gettimeofday`, `sleep` and `strptime`.

use std::thread;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::dialect::Origin::Harmless;
use crate::eval::builtin::arguments::{Arguments, Built};
use crate::eval::builtin::library::definition::Library;
use crate::eval::builtin::signature::Builtin;
use crate::eval::state::{OrStop, Reason};
use crate::eval::tree::expression::Node;
use crate::sys::locale;
use crate::sys::time::{self, Zone};

pub static LIBRARY: Library = Library {
    name: "time",
    functions: &[
        Builtin::new("gettimeofday", Harmless, 0..=0, gettimeofday).lenient(),
        Builtin::new("sleep", Harmless, 1..=1, sleep).lenient(),
        Builtin::new("strptime", Harmless, 2..=2, strptime).lenient(),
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

fn strptime(mut call: Arguments) -> Built<Node> {
    if call.dialect().formats_time_by_locale() {
        locale::adopt_time();
    }
    let (text, format) = (call.node(0)?, call.node(1)?);
    Ok(Node::other(move |runtime| {
        let (text, format) = (text.text(runtime)?, format.text(runtime)?);
        runtime.streams.settings().export_time_zone();
        let Some(date) = time::parse(text.bytes(), format.bytes()) else { return Ok(-1.0) };
        time::timestamp(date, Zone::Local, &mut runtime.last_utc_offset).ok_or_else(|| runtime.stop(Reason::Fallback))
    }))
}
