//! The calendar and the local time zone.

use std::ffi::CString;
use std::time::{SystemTime, UNIX_EPOCH};

unsafe extern "C" {
    // NetBSD's headers rename it, and keep the plain name for old binaries.
    #[cfg_attr(target_os = "netbsd", link_name = "__tzset50")]
    safe fn tzset();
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
pub fn timestamp([year, month, day, hour, minute, second, summer]: [i32; 7], zone: Zone) -> f64 {
    // SAFETY: zero is valid for every field of `tm`.
    let mut time: libc::tm = unsafe { std::mem::zeroed() };
    (time.tm_year, time.tm_mon, time.tm_mday) = (year.saturating_sub(1900), month.saturating_sub(1), day);
    (time.tm_hour, time.tm_min, time.tm_sec, time.tm_isdst) = (hour, minute, second, summer);
    // SAFETY: the pointer is to a whole `tm`.
    unsafe { (if zone == Zone::Local { libc::mktime(&mut time) } else { libc::timegm(&mut time) }) as f64 }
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
