//! Backslashes in strings and regular expressions.

use super::linter::Linter;
use crate::diagnostic::Position;
use crate::text::{Encoding, escape};

const GNU_REGEX_OPERATORS: &[u8] = b"yB<>wWsS`'";

impl Linter<'_> {
    pub fn regex(&mut self, pattern: &[u8], start: Position) {
        let dialect = self.unit.mode.dialect;
        let mut from = 0;
        while let Some(distance) = escape::find_backslash(&pattern[from..]) {
            let offset = from + distance;
            let Some(&letter) = pattern.get(offset + 1) else { break };
            from = offset + 1 + Encoding::unit_length(&pattern[offset + 1..]);
            let (position, operator) =
                (Position::new(start.offset() + 1 + offset), format!("`\\{}`", char::from(letter)));
            if GNU_REGEX_OPERATORS.contains(&letter) && dialect.has_gnu_regex_operators() {
                self.extension(position, &operator);
            } else if GNU_REGEX_OPERATORS.contains(&letter) {
                self.warn(
                    position,
                    format!("{operator} is an operator only with --gnu; here it is the plain character"),
                );
            } else if !dialect.warns_of_unknown_regex_escapes()
                && letter.is_ascii_alphanumeric()
                && escape::decode(&pattern[offset + 1..], dialect).is_none()
            {
                self.unknown_escape(position, letter);
            }
        }
    }

    pub fn unknown_escape(&mut self, position: Position, letter: u8) {
        let letter = char::from(letter).escape_debug();
        self.invalid(position, format!("unknown escape sequence `\\{letter}`, which stands for a plain `{letter}`"));
    }
}
