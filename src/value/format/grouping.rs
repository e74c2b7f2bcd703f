//! The flag `'`, which punctuates a number as the locale does.

use crate::sys::locale::Punctuation;

/// A group of this size or more means that the digits before it stay together.
const NO_MORE_GROUPS: u8 = 127;

/// Groups the digits of `number`, which has no sign, and gives it the locale's decimal point.
pub fn punctuate(number: &[u8], rules: &Punctuation) -> Vec<u8> {
    let length = number.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let (mut whole, rest) = number.split_at(length);
    let mut groups = Vec::new();
    for &size in rules.groups.iter().chain(rules.groups.last().into_iter().cycle()) {
        if size >= NO_MORE_GROUPS || whole.len() <= size.into() {
            break;
        }
        let (before, group) = whole.split_at(whole.len() - usize::from(size));
        groups.push(group);
        whole = before;
    }
    groups.push(whole);
    groups.reverse();
    let whole = groups.join(&rules.separator[..]);
    match rest.strip_prefix(b".") {
        Some(fraction) => [&whole, &rules.point, fraction].concat(),
        None => [&whole, rest].concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_go_from_the_right_and_the_last_size_repeats() {
        for (groups, number, wanted) in [
            (&[3][..], "1234567.8901", "1_234_567,8901"),
            (&[3], "123", "123"),
            (&[3, 2], "12345678", "1_23_45_678"),
            (&[3, 127], "12345678", "12345_678"),
            (&[], "1234.5e+10", "1234,5e+10"),
        ] {
            let rules = Punctuation { point: b",".into(), separator: b"_".into(), groups: groups.into() };
            assert_eq!(punctuate(number.as_bytes(), &rules), wanted.as_bytes());
        }
    }
}
