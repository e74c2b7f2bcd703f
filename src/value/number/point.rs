//! The locale's decimal point, where it is asked for and is not a period.
//!
//! Numbers are still parsed and printed with a period, which is exchanged before the one and after the other. So the
//! C library stays in the C locale, and the fast paths need not know.

use std::sync::OnceLock;

use super::notation::Notation;
use crate::sys::locale;

static POINT: OnceLock<&'static [u8]> = OnceLock::new();

/// Makes every later conversion in this process use the point of `LC_NUMERIC`. Call it before any format is parsed.
pub fn adopt_decimal_point() {
    let point = &locale::punctuation().point[..];
    if !matches!(point, b"" | b".") {
        POINT.get_or_init(|| point);
        Notation::PointOfLocale.accept();
    }
}

/// The adopted point, which may have several bytes. `None` stands for a period.
pub fn decimal_point() -> Option<&'static [u8]> {
    POINT.get().copied()
}

/// Gives the adopted point to the number that `output` holds from `start` on.
pub fn localize(output: &mut Vec<u8>, start: usize) {
    if let Some(point) = decimal_point()
        && let Some(offset) = memchr::memchr(b'.', &output[start..])
    {
        output.splice(start + offset..=start + offset, point.iter().copied());
    }
}
