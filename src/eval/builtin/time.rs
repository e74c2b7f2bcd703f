//! `systime`, `mktime` and `strftime`.

use super::{Arguments, Built};
use crate::eval::tree::expression::Node;
use crate::sys::time::{self, Zone};
use crate::value::Text;

pub fn systime(mut call: Arguments) -> Built<Node> {
    let ignored = call.optional(0)?;
    Ok(Node::other(move |runtime| ignored.as_ref().map(|it| it.value(runtime)).transpose().map(|_| time::now())))
}

pub fn mktime(mut call: Arguments) -> Built<Node> {
    let specification = call.or_record(0)?;
    Ok(Node::other(move |runtime| Ok(read_date(specification.text(runtime)?.bytes()).map_or(-1.0, time::timestamp))))
}

/// `YYYY MM DD HH MM SS [DST]`, read as `scanf` would read it.
fn read_date(mut rest: &[u8]) -> Option<[i32; 7]> {
    let mut next = || {
        let signed = rest.trim_ascii_start();
        let sign = usize::from(matches!(signed, [b'+' | b'-', ..]));
        let (number, after) =
            signed.split_at(sign + signed[sign..].iter().take_while(|it| it.is_ascii_digit()).count());
        rest = after;
        str::from_utf8(number).ok()?.parse().ok()
    };
    Some([next()?, next()?, next()?, next()?, next()?, next()?, next().unwrap_or(-1)])
}

pub fn strftime(mut call: Arguments) -> Built<Node> {
    let default = if call.dialect().is_gnu() { time::GNU_FORMAT } else { time::DEFAULT_FORMAT };
    let format = call.optional(0)?.unwrap_or_else(|| Node::constant(default));
    let (seconds, is_universal, position) = (call.optional(1)?, call.optional(2)?, call.position);
    Ok(Node::other(move |runtime| {
        let format = format.text(runtime)?;
        let seconds = seconds.as_ref().map_or_else(|| Ok(time::now()), |seconds| seconds.number(runtime))?;
        let is_universal = is_universal.as_ref().map_or(Ok(false), |flag| flag.truth(runtime))?;
        match time::format(format.bytes(), seconds, if is_universal { Zone::Universal } else { Zone::Local }) {
            Some(bytes) => Ok(Text::new(&bytes)),
            None => runtime.warn(position, "strftime: the time or a width is out of range").map(|()| Text::EMPTY),
        }
    }))
}
