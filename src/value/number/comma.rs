//! Numbers with a decimal comma, in which points or blanks may group the thousands: `-1.200,50`.

use super::notation::Notation;
use crate::text::is_space;

/// A point, a space, and the spaces that do not break: the usual and the narrow one in UTF-8, and that of Latin-1.
const GROUPING_MARKS: [&[u8]; 5] = [b".", b" ", "\u{a0}".as_bytes(), "\u{202f}".as_bytes(), b"\xa0"];

#[inline]
pub fn has_decimal_comma() -> bool {
    Notation::DecimalComma.is_accepted()
}

/// The text with a decimal point and without groups, if it starts with such a number. One that has no comma, as
/// `1.200`, counts only if it `is_input`: a string that the program has made has a decimal point.
pub fn respelled(text: &[u8], is_input: bool) -> Option<Vec<u8>> {
    let start = text.iter().take_while(|&&byte| is_space(byte)).count();
    let first_digit = start + usize::from(matches!(text.get(start), Some(b'+' | b'-')));
    let leading = count_digits(&text[first_digit..]);
    let (head, mut rest) = text.split_at(first_digit + leading);
    let may_be_grouped = (1..=3).contains(&leading) && text[first_digit] != b'0';
    let mark = GROUPING_MARKS.into_iter().find(|mark| may_be_grouped && rest.starts_with(mark));
    if mark.is_none() && !rest.starts_with(b",") {
        return None;
    }
    let mut plain = head.to_vec();
    while let Some(group) = mark.and_then(|mark| rest.strip_prefix(mark)).filter(|it| count_digits(it) == 3) {
        plain.extend_from_slice(&group[..3]);
        rest = &group[3..];
    }
    match rest {
        [b',', fraction @ ..] if count_digits(fraction) > 0 => Some([&plain, &b"."[..], fraction].concat()),
        // What follows the groups is no fraction: this is an address such as 10.200.0.1.
        [b'.', b'0'..=b'9', ..] => None,
        _ => (is_input && plain.len() > head.len()).then(|| [&plain, rest].concat()),
    }
}

/// Whether a number such as `1.200` has a point that may as well stand between thousands.
pub fn has_doubtful_point(text: &[u8]) -> bool {
    let number = text.trim_ascii();
    matches!(number, [.., b'.', _, _, _]) && respelled(number, true).is_some()
}

fn count_digits(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|byte| byte.is_ascii_digit()).count()
}
