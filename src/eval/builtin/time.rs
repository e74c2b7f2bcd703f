//! `systime`, `mktime` and `strftime`.

use super::arguments::{Arguments, Built};
use crate::eval::state::{Outcome, Reason, Runtime};
use crate::eval::tree::expression::Node;
use crate::sys::locale;
use crate::sys::time::{self, Zone};
use crate::value::Text;

pub fn systime(mut call: Arguments) -> Built<Node> {
    let ignored = call.optional(0)?;
    Ok(Node::other(move |runtime| ignored.as_ref().map(|it| it.value(runtime)).transpose().map(|_| time::now())))
}

pub fn mktime(mut call: Arguments) -> Built<Node> {
    let (specification, is_universal) = (call.or_record(0)?, call.optional(1)?);
    Ok(Node::other(move |runtime| {
        let date = read_date(specification.text(runtime)?.bytes());
        let zone = zone(is_universal.as_ref(), runtime)?;
        let Some(date) = date else { return Ok(-1.0) };
        time::timestamp(date, zone, &mut runtime.last_utc_offset).ok_or_else(|| runtime.stop(Reason::Fallback))
    }))
}

fn zone(is_universal: Option<&Node>, runtime: &mut Runtime) -> Outcome<Zone> {
    if let Some(flag) = is_universal
        && flag.truth(runtime)?
    {
        return Ok(Zone::Universal);
    }
    runtime.streams.settings().export_time_zone();
    Ok(Zone::Local)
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
    if call.dialect().formats_time_by_locale() {
        locale::adopt_time();
    }
    let (format, seconds, is_universal) = (call.optional(0)?, call.optional(1)?, call.optional(2)?);
    let position = call.position;
    Ok(Node::other(move |runtime| {
        let format = match &format {
            Some(format) => format.text(runtime)?,
            None => default_format(runtime),
        };
        let seconds = seconds.as_ref().map_or_else(|| Ok(time::now()), |seconds| seconds.number(runtime))?;
        match time::format(format.bytes(), seconds, zone(is_universal.as_ref(), runtime)?) {
            Some(bytes) => Ok(Text::new(&bytes)),
            None => runtime.warn(position, "strftime: the time or a width is out of range").map(|()| Text::EMPTY),
        }
    }))
}

fn default_format(runtime: &Runtime) -> Text {
    let chosen = runtime.specials.process().with(|array| array.get(&"strftime".into()).cloned());
    let usual = if runtime.dialect().formats_time_by_locale() { time::GNU_FORMAT } else { time::DEFAULT_FORMAT };
    runtime.to_text(chosen.unwrap_or_else(|| usual.into()))
}
