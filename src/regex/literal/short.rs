//! The test of a short subject, such as a field, for an expression that is only a literal.
//!
//! Such a subject costs a general search more to set up than to scan.

use crate::regex::tree::{Assertion, Tree};
use crate::text::Encoding;
use crate::text::literal::Literal;
use crate::text::scan::{LANE, Lane, WINDOW, Window, take_lowest};
use crate::value::Text;

/// `/text/` or `/^text/`, of fewer bytes than a lane has.
pub struct ShortLiteral {
    literal: Literal,
    /// The first and the last of the bytes, each in all places of a lane.
    ends: [Lane; 2],
    is_anchored: bool,
}

impl ShortLiteral {
    pub fn of(tree: &Tree, encoding: Encoding) -> Option<Box<Self>> {
        let (is_anchored, characters) = match tree {
            Tree::Concatenation(items) => match &items[..] {
                [Tree::Assertion(Assertion::Start), rest @ ..] => (true, rest),
                all => (false, all),
            },
            _ => (false, std::slice::from_ref(tree)),
        };
        // A byte beyond ASCII could be found inside a character, and in GBK and its like so could any byte.
        let is_ascii = |item: &Tree| matches!(item, Tree::Character(..0x80));
        if encoding == Encoding::Multibyte || characters.len() >= LANE || !characters.iter().all(is_ascii) {
            return None;
        }
        let mut bytes = Vec::new();
        for item in characters {
            if let Tree::Character(character) = item {
                bytes.push(*character as u8);
            }
        }
        let ends = [*bytes.first()?, *bytes.last()?].map(|byte| Lane::load(&[byte; LANE]));
        Some(Box::new(Self { literal: Literal::new(&bytes)?, ends, is_anchored }))
    }

    /// Whether the expression matches. `None` if the subject is too long to tell.
    #[inline(always)]
    pub fn verdict(&self, subject: &Text) -> Option<bool> {
        let (padded, length, last) = (subject.padded(), subject.len(), self.literal.length - 1);
        if self.is_anchored {
            return Some(self.literal.is_at(padded, 0, length));
        }
        let [first_byte, last_byte] = self.ends;
        let starts = match padded.first_chunk() {
            Some(bytes) if length <= LANE => {
                let lane = Lane::load(bytes);
                let ends = u64::from(lane.same_as(last_byte).mask()) & ((1 << length) - 1);
                u64::from(lane.same_as(first_byte).mask()) & ends >> last
            }
            _ if length <= WINDOW => {
                let window = Window::new(padded, 0, length);
                window.mask(|lane| lane.same_as(first_byte)) & window.mask(|lane| lane.same_as(last_byte)) >> last
            }
            _ => return None,
        };
        Some(starts != 0 && (last < 2 || self.is_at_any(starts, padded)))
    }

    /// The subject must have room for the literal at each of the `starts`.
    #[inline(never)]
    fn is_at_any(&self, mut starts: u64, subject: &[u8]) -> bool {
        while starts != 0 {
            if self.literal.is_at(subject, take_lowest(&mut starts), subject.len()) {
                return true;
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use crate::dialect::Dialect;
    use crate::regex::{Regex, Syntax};
    use crate::testing::Random;
    use crate::text::Encoding;
    use crate::value::Text;

    #[test]
    fn the_verdict_is_that_of_a_search() {
        let mut random = Random::new(18);
        for _ in 0..20_000 {
            let (longest, encoding) = (random.pick(&[3, 17]), random.pick(&[Encoding::Bytes, Encoding::Utf8]));
            let literal = random.text(longest, b"aab");
            let pattern = [random.pick(&[&b""[..], b"^"]), &literal].concat();
            let regex =
                Regex::new(&pattern, Syntax { encoding, dialect: Dialect::OPENBSD, ignores_case: false }).unwrap();
            let padded = random.joined(24, &[&literal, b"a", b"b", b"\0", b"\xc3\xa9"]);
            let subject = Text::new(&padded).slice(0..random.below(padded.len() + 1));
            assert_eq!(regex.is_match_in(&subject), regex.is_match(subject.bytes()), "{}", pattern.escape_ascii());
        }
    }
}
