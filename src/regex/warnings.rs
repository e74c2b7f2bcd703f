//! What a valid expression is warned of, because it is unlikely to mean what its writer thinks.

use super::parse::{self, Syntax};
use super::stack::StackBudget;
use crate::diagnostic::shown;
use crate::dialect::Dialect;
use crate::text::escape;

/// The characters that mean something after a backslash, or that need one. The escapes of strings come on top.
const KNOWN_AFTER_BACKSLASH: &[u8] = b"yB<>wWsS`'{}[]()|*+?.^$-\n";

/// The messages for `pattern`. None quotes the pattern, so that each is given once however many patterns a run builds.
pub fn of(pattern: &[u8], syntax: Syntax) -> Vec<String> {
    let mut messages = Vec::new();
    if syntax.dialect.warns_of_unknown_regex_escapes() {
        add_unknown_escapes(pattern, syntax, &mut messages);
    }
    if syntax.dialect.warns_of_shortest_repeats() && would_have_shortest_repeat(pattern, syntax) {
        messages
            .push("a `?` after a repeat makes it optional here, but asks for the shortest match in gawk 5.4".into());
    }
    messages
}

fn add_unknown_escapes(mut rest: &[u8], syntax: Syntax, messages: &mut Vec<String>) {
    while let Some(backslash) = memchr::memchr(b'\\', rest) {
        rest = &rest[backslash + 1..];
        let Some(&letter) = rest.first() else { break };
        let length = syntax.encoding.step(rest, 0);
        // A quote needs a backslash only in a string.
        let is_string_escape = letter != b'"' && escape::decode(rest, syntax.dialect).is_some();
        if !is_string_escape && !KNOWN_AFTER_BACKSLASH.contains(&letter) {
            let character = shown(&rest[..length]);
            messages.push(format!(
                "regexp escape sequence `\\{character}` is not a known regexp operator, and stands for a plain `{character}`"
            ));
        }
        rest = &rest[length..];
    }
}

fn would_have_shortest_repeat(pattern: &[u8], syntax: Syntax) -> bool {
    // Only the parser knows whether such a pair is two operators, but most patterns have no pair.
    let has_pair = memchr::memchr_iter(b'?', pattern).any(|at| at > 0 && b"*+?}".contains(&pattern[at - 1]));
    let later_syntax = Syntax { dialect: Dialect::GAWK_5_4, ..syntax };
    let has_shortest_repeat = || parse::parse(pattern, later_syntax).is_ok_and(|tree| tree.shortest_repeat_count() > 0);
    has_pair && StackBudget::for_pattern(pattern).run(has_shortest_repeat)
}
