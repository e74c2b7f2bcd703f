//! The calendar and the local time zone.

#![allow(clippy::useless_conversion, clippy::unnecessary_fallible_conversions, reason = "the widths of C's types vary")]

use std::ffi::{CString, c_char};
use std::time::{SystemTime, UNIX_EPOCH};

unsafe extern "C" {
    // NetBSD's headers rename it, and keep the plain name for old binaries.
    #[cfg_attr(target_os = "netbsd", link_name = "__tzset50")]
    safe fn tzset();
    fn strptime(text: *const c_char, format: *const c_char, time: *mut libc::tm) -> *mut c_char;
}

/// OpenBSD's awk pads the day with a zero.
pub const DEFAULT_FORMAT: &str = "%a %b %d %H:%M:%S %Z %Y";
/// gawk pads it with a blank, as `date` does.
pub const GNU_FORMAT: &str = "%a %b %e %H:%M:%S %Z %Y";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Zone {
    Local,
    Universal,
}

/// Reads the rules of the local zone now, and not when they are first needed.
pub fn load_zone() {
    tzset();
}

/// Whole seconds since the epoch.
pub fn now() -> f64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0.0, |elapsed| elapsed.as_secs() as f64)
}

/// The timestamp of a year, month, day, hour, minute, second and summer-time flag, or -1.
///
/// Where the clock goes back, a local time occurs twice, and glibc chooses by the offset from UTC that its last call
/// has found, in any thread. So the caller keeps that `last_offset`. The result is `None` if it is needed and unknown.
pub fn timestamp(date: [i32; 7], zone: Zone, last_offset: &mut Option<i64>) -> Option<f64> {
    let [year, month, day, hour, minute, second, summer] = date;
    // SAFETY: zero is valid for every field of `tm`.
    let mut time: libc::tm = unsafe { std::mem::zeroed() };
    (time.tm_year, time.tm_mon, time.tm_mday) = (year.saturating_sub(1900), month.saturating_sub(1), day);
    (time.tm_hour, time.tm_min, time.tm_sec, time.tm_isdst) = (hour, minute, second, summer);
    // SAFETY: the pointer is to a whole `tm`.
    let seconds = unsafe { if zone == Zone::Local { libc::mktime(&mut time) } else { libc::timegm(&mut time) } };
    if zone == Zone::Universal || seconds == -1 || !cfg!(target_env = "gnu") {
        return Some(seconds as f64);
    }
    let (found, day) = (i64::from(time.tm_gmtoff), 24 * 60 * 60);
    let on_the_clock = i64::from(seconds) + found;
    let is_also_right = |&other: &i64| other != found && offset_at(on_the_clock - other) == Some(other);
    let other = [-day, day].into_iter().filter_map(|shift| offset_at(on_the_clock + shift)).find(is_also_right);
    let offset = match other.filter(|_| summer < 0) {
        Some(other) if offset_at(on_the_clock - (*last_offset)?) == Some(other) => other,
        _ => found,
    };
    *last_offset = Some(offset);
    Some((on_the_clock - offset) as f64)
}

/// `strptime`: the date at the start of `text`, as [`timestamp`] takes it. What the format lacks is 0 in C's `tm`.
pub fn parse(text: &[u8], format: &[u8]) -> Option<[i32; 7]> {
    let (text, format) = (CString::new(text).ok()?, CString::new(format).ok()?);
    tzset();
    // SAFETY: zero is valid for every field of `tm`.
    let mut time: libc::tm = unsafe { std::mem::zeroed() };
    time.tm_isdst = -1;
    // SAFETY: both strings end in NUL, and the pointer is to a whole `tm`.
    if unsafe { strptime(text.as_ptr(), format.as_ptr(), &mut time) }.is_null() {
        return None;
    }
    let year = time.tm_year.checked_add(1900)?;
    Some([year, time.tm_mon + 1, time.tm_mday, time.tm_hour, time.tm_min, time.tm_sec, time.tm_isdst])
}

/// How many seconds the local time is ahead of UTC then.
fn offset_at(seconds: i64) -> Option<i64> {
    let seconds = libc::time_t::try_from(seconds).ok()?;
    // SAFETY: zero is valid for every field of `tm`, and both pointers are to whole values.
    unsafe {
        let mut time: libc::tm = std::mem::zeroed();
        (!libc::localtime_r(&seconds, &mut time).is_null()).then(|| time.tm_gmtoff.into())
    }
}

/// `strftime`. `None` if the calendar does not reach that far, or the result would be absurdly long.
pub fn format(format: &[u8], seconds: f64, zone: Zone) -> Option<Vec<u8>> {
    let seconds = seconds as libc::time_t;
    tzset();
    // SAFETY: zero is valid for every field of `tm`, and both pointers are to whole values.
    let time = unsafe {
        let mut time: libc::tm = std::mem::zeroed();
        let convert = if zone == Zone::Local { libc::localtime_r } else { libc::gmtime_r };
        (!convert(&seconds, &mut time).is_null()).then_some(time)?
    };
    let pieces = format.split(|&byte| byte == 0).map(|piece| format_without_nul(piece, &time));
    Some(pieces.collect::<Option<Vec<_>>>()?.join(&0))
}

fn format_without_nul(format: &[u8], time: &libc::tm) -> Option<Vec<u8>> {
    // `strftime` returns 0 both for an empty result and for a buffer that is too small, so the result is
    // made to start with a blank.
    let padded = CString::new([b" ", format].concat()).ok()?;
    [4, 64, 1024].into_iter().find_map(|growth| {
        let mut buffer = vec![0u8; (format.len() + 16).saturating_mul(growth)];
        // SAFETY: the buffer has the stated length, and the format ends in NUL.
        let length = unsafe { libc::strftime(buffer.as_mut_ptr().cast(), buffer.len(), padded.as_ptr(), time) };
        buffer.get(1..length).map(<[u8]>::to_vec)
    })
}
