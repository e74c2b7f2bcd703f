//! The fields of a record of standard CSV. As in OpenBSD's awk, a quoted one goes on to an undoubled quote just before
//! a separator.

use std::ops::Range;

use crate::text::scan::{WINDOW, Window, take_lowest};
use crate::value::Text;

/// Adds the spans of the fields from `start` on, with their quotes, until there are at least `wanted`.
/// Returns the offset at which to resume, or `None` at the end of the record.
#[inline(never)]
pub fn split(
    record: &Text,
    separator: u8,
    mut start: usize,
    wanted: usize,
    spans: &mut Vec<Range<usize>>,
) -> Option<usize> {
    let (padded, length) = (record.padded(), record.len());
    let mut base = start;
    while base < length {
        let window = Window::new(padded, base, length);
        let mut separators = window.equal(separator);
        while separators != 0 {
            let end = base + take_lowest(&mut separators);
            if padded[start] != b'"' || is_closed(&padded[start + 1..end]) {
                spans.push(start..end);
                start = end + 1;
                if spans.len() >= wanted {
                    return Some(start);
                }
            }
        }
        base += WINDOW;
    }
    spans.push(start..length);
    None
}

/// Whether the text after an opening quote ends with a quote that is not doubled.
#[inline]
pub fn is_closed(inside: &[u8]) -> bool {
    inside.iter().rev().take_while(|&&byte| byte == b'"').count() % 2 == 1
}

/// Whether a field, as it stands, would take in what is written after it: a separator, or if it `is_last` a line end.
pub fn is_open(field: &[u8], is_last: bool) -> bool {
    let [b'"', inside @ ..] = field else { return false };
    !is_closed(inside) && (!is_last || memchr::memchr_iter(b'"', inside).count().is_multiple_of(2))
}

/// The value of a field that starts with a quote.
#[inline(never)]
pub fn unquoted(record: &Text, span: Range<usize>) -> Text {
    let bytes = record.bytes();
    let end = span.end - usize::from(is_closed(&bytes[span.start + 1..span.end]));
    let (mut value, mut start) = (Text::EMPTY, span.start + 1);
    for base in (start..end).step_by(WINDOW) {
        let mut quotes = Window::new(record.padded(), base, end).equal(b'"');
        while quotes != 0 {
            let quote = base + take_lowest(&mut quotes);
            if quote >= start && quote + 1 < end && bytes[quote + 1] == b'"' {
                value = value.joined(&record.slice(start..quote + 1));
                start = quote + 2;
            }
        }
    }
    value.joined(&record.slice(start..end))
}
