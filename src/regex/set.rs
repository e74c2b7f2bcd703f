//! Bracket expressions and their named classes.

use std::ops::RangeInclusive;

use crate::text::byte_set::Members;
use crate::text::case::Case;
use crate::text::letters::Kind;
use crate::text::{self, Character, Encoding, utf8};

/// A named class: a test for its ASCII members, and the kinds of other character that it holds.
type Class = (&'static str, fn(&u8) -> bool, &'static [Kind]);

const LETTERS: &[Kind] = &[Kind::Upper, Kind::Lower, Kind::CaselessLetter];
const VISIBLE: &[Kind] = &[Kind::Upper, Kind::Lower, Kind::CaselessLetter, Kind::Punctuation];
const PRINTABLE: &[Kind] = &[Kind::Upper, Kind::Lower, Kind::CaselessLetter, Kind::Punctuation, Kind::Blank];

const CLASSES: [Class; 12] = [
    ("alnum", u8::is_ascii_alphanumeric, LETTERS),
    ("alpha", u8::is_ascii_alphabetic, LETTERS),
    ("blank", |byte| matches!(byte, b' ' | b'\t'), &[Kind::Blank]),
    ("cntrl", u8::is_ascii_control, &[Kind::Control, Kind::LineBreak]),
    ("digit", u8::is_ascii_digit, &[]),
    ("graph", u8::is_ascii_graphic, VISIBLE),
    ("lower", u8::is_ascii_lowercase, &[Kind::Lower]),
    ("print", |byte| matches!(byte, b' '..=b'~'), PRINTABLE),
    ("punct", u8::is_ascii_punctuation, &[Kind::Punctuation]),
    ("space", |&byte| text::is_space(byte), &[Kind::Blank, Kind::LineBreak]),
    ("upper", u8::is_ascii_uppercase, &[Kind::Upper]),
    ("xdigit", u8::is_ascii_hexdigit, &[]),
];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CharacterSet {
    /// Bit `n` stands for the ASCII character `n`.
    ascii: u128,
    /// The characters beyond ASCII that were written out.
    ranges: Vec<RangeInclusive<Character>>,
    /// The kinds of character beyond ASCII that named classes bring.
    kinds: Vec<Kind>,
    is_negated: bool,
}

impl CharacterSet {
    pub fn of(character: Character) -> Self {
        let mut set = Self::default();
        set.add_range(character, character);
        set
    }

    pub fn negated(self) -> Self {
        Self { is_negated: !self.is_negated, ..self }
    }

    /// A range whose ends are the wrong way round is empty.
    pub fn add_range(&mut self, first: Character, last: Character) {
        self.ascii |= (first..=last.min(0x7f)).fold(0, |bits, character| bits | 1 << character);
        if first.max(0x80) <= last {
            self.ranges.push(first.max(0x80)..=last);
        }
    }

    /// Adds a class such as `alpha`, and says whether there is one of that name.
    pub fn add_class(&mut self, name: &[u8]) -> bool {
        let Some((_, test, kinds)) = CLASSES.iter().find(|class| class.0.as_bytes() == name) else { return false };
        self.ascii |= (0..0x80).filter(test).fold(0, |bits, byte| bits | 1 << byte);
        self.kinds.extend_from_slice(kinds);
        true
    }

    /// Adds the other case of every letter.
    pub fn fold_case(&mut self, encoding: Encoding) {
        // No letter after this one has a case.
        const LAST_CASED: Character = 0x1_e943;
        let listed = Members([self.ascii as u64, (self.ascii >> 64) as u64, 0, 0]);
        let ascii = listed.runs().flatten().map(|byte| byte as Character);
        let others = self.ranges.iter().flat_map(|range| *range.start()..=LAST_CASED.min(*range.end()));
        for character in ascii.chain(others).collect::<Vec<_>>() {
            for folded in [Case::Lower, Case::Upper].map(|case| case.of_character(character, encoding)) {
                if !self.lists(folded) {
                    self.add_range(folded, folded);
                }
            }
        }
        if self.kinds.iter().any(|kind| kind.is_letter()) {
            self.kinds.extend([Kind::Upper, Kind::Lower]);
        }
    }

    pub fn lists_nothing(&self) -> bool {
        self.ascii == 0 && self.ranges.is_empty()
    }

    fn lists(&self, character: Character) -> bool {
        match character {
            ..0x80 => self.ascii >> character & 1 != 0,
            _ => self.ranges.iter().any(|range| range.contains(&character)),
        }
    }

    pub fn contains(&self, character: Character, encoding: Encoding) -> bool {
        let is_in_class = || !self.kinds.is_empty() && self.kinds.contains(&Kind::of(character, encoding));
        (self.lists(character) || (character >= 0x80 && is_in_class())) != self.is_negated
    }

    /// Whether some member may take more than one byte, or be a byte that is part of no character.
    pub fn is_wide(&self, encoding: Encoding) -> bool {
        encoding != Encoding::Bytes && (self.is_negated || !self.ranges.is_empty() || !self.kinds.is_empty())
    }

    /// The members that are one byte long whatever follows: in UTF-8, those of ASCII.
    pub fn single_bytes(&self, encoding: Encoding) -> Members {
        let ascii = if self.is_negated { !self.ascii } else { self.ascii };
        let mut members = Members([ascii as u64, (ascii >> 64) as u64, 0, 0]);
        if encoding != Encoding::Bytes {
            return members;
        }
        if self.ranges.is_empty() && self.kinds.is_empty() {
            return if self.is_negated { members.union(Members::BEYOND_ASCII) } else { members };
        }
        for byte in 0x80..=0xff {
            if self.contains(byte.into(), encoding) {
                members.insert(byte);
            }
        }
        members
    }

    /// The bytes that a member may start with.
    pub fn first_bytes(&self, encoding: Encoding) -> Members {
        let members = self.single_bytes(encoding);
        if self.is_wide(encoding) { members.union(Members::BEYOND_ASCII) } else { members }
    }

    /// The members beyond ASCII, if they are few enough to list and all are [literal](is_literal).
    pub fn few_wide_members(&self) -> Option<impl Iterator<Item = Character>> {
        const MOST: usize = 16;
        let members = self.ranges.iter().cloned().flatten();
        let is_listed = !self.is_negated && self.kinds.is_empty() && members.clone().nth(MOST).is_none();
        (is_listed && members.clone().all(is_literal)).then_some(members)
    }

    pub fn ranges(&self) -> &[RangeInclusive<Character>] {
        &self.ranges
    }

    pub fn kinds(&self) -> &[Kind] {
        &self.kinds
    }

    pub fn is_negated(&self) -> bool {
        self.is_negated
    }
}

/// Whether finding the bytes of `character` in a subject is the same as finding the character.
pub fn is_literal(character: Character) -> bool {
    character < utf8::INVALID && !(0xd800..0xe000).contains(&character)
}
