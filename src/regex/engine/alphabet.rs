//! What the automata read in place of the subject, and the expression in the same terms.
//!
//! Bytes mostly stand for themselves. But an automaton cannot tell a stray byte from the start of
//! a character without looking ahead, and `[[:alpha:]]` as UTF-8 byte ranges takes milliseconds to
//! compile. So when such things matter, each character beyond ASCII is read as a *symbol*: a
//! made-up code point shared by all the characters that this expression cannot tell apart.
//!
//! The automata know word boundaries for ASCII only. If the expression has any, the symbol of a
//! letter is read between two `_`, and a real `_` becomes such a symbol too. That also holds
//! for the letters of a single-byte locale.

use regex_syntax::hir::{
    Capture, Class, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, Dot, Hir, Look, Repetition,
};

use crate::regex::set::CharacterSet;
use crate::regex::tree::{Assertion, Tree};
use crate::text::letters::Kind;
use crate::text::{Character, Encoding};

const UNDERSCORE_SYMBOL: char = '\u{80}';

/// The bytes that an automaton reads for one character.
#[derive(Default)]
pub struct Spelling {
    bytes: [u8; 6],
    length: usize,
}

impl Spelling {
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
}

pub struct Alphabet {
    encoding: Encoding,
    pub has_symbols: bool,
    has_words: bool,
    /// The characters at which some range of the expression starts or stops, in order.
    boundaries: Vec<Character>,
    /// How many kinds of character are told apart between two boundaries.
    kind_count: usize,
}

pub fn boundaries(tree: &Tree) -> Vec<Character> {
    let mut boundaries = Vec::new();
    tree.visit(&mut |part| match part {
        Tree::Character(character @ 0x80..) => boundaries.extend([*character, character + 1]),
        Tree::Set(set) => boundaries.extend(set.ranges().iter().flat_map(|range| [*range.start(), range.end() + 1])),
        _ => {}
    });
    crate::sort::stable_sort(&mut boundaries, Ord::cmp);
    boundaries.dedup();
    boundaries
}

impl Alphabet {
    pub fn new(tree: &Tree, encoding: Encoding) -> Self {
        let (mut is_wide, mut has_kinds, mut has_words) = (false, false, false);
        tree.visit(&mut |part| match part {
            Tree::Set(set) => {
                is_wide |= set.is_wide(encoding);
                has_kinds |= !set.kinds().is_empty();
            }
            Tree::Assertion(assertion) => has_words |= !matches!(assertion, Assertion::Start | Assertion::End),
            _ => {}
        });
        let is_letter = |byte| Kind::of(byte, encoding).is_letter();
        let has_other_letters = has_words && (encoding == Encoding::Utf8 || (0x80..=0xff).any(is_letter));
        let has_symbols = encoding == Encoding::Multibyte || is_wide || has_other_letters;
        let kind_count = if has_kinds || has_words { Kind::ALL.len() } else { 1 };
        Self { encoding, has_symbols, has_words: has_words && has_symbols, boundaries: boundaries(tree), kind_count }
    }

    /// The encoding by which the subject is cut into units, each of which is spelt on its own.
    pub fn unit(&self) -> Encoding {
        if self.has_symbols { self.encoding } else { Encoding::Bytes }
    }

    #[inline]
    pub fn stands_for_itself(&self, byte: u8) -> bool {
        !self.has_symbols || (byte.is_ascii() && !(self.has_words && byte == b'_'))
    }

    /// The bytes that an automaton reads for `character`, which must be one [`unit`](Self::unit).
    pub fn spell(&self, character: Character) -> Spelling {
        let mut spelling = Spelling::default();
        let (symbol, is_letter) = match u8::try_from(character) {
            Ok(byte) if self.stands_for_itself(byte) => return Spelling { bytes: [byte; 6], length: 1 },
            Ok(b'_') => (UNDERSCORE_SYMBOL, true),
            _ if self.kind_count == 1 => (self.symbol(self.interval(character), 0), false),
            _ => {
                let kind = Kind::of(character, self.encoding);
                (self.symbol(self.interval(character), kind as usize), kind.is_letter())
            }
        };
        let margin = usize::from(self.has_words && is_letter);
        spelling.bytes.fill(b'_');
        spelling.length = symbol.encode_utf8(&mut spelling.bytes[margin..]).len() + 2 * margin;
        spelling
    }

    fn interval(&self, character: Character) -> usize {
        self.boundaries.partition_point(|&boundary| boundary <= character)
    }

    fn symbol(&self, interval: usize, kind: usize) -> char {
        let code = 0x100 + (interval * self.kind_count + kind) as u32;
        let past_surrogates = if code >= 0xd800 { code + 0x800 } else { code };
        char::from_u32(past_surrogates).expect("the parser limits the number of boundaries")
    }

    /// Matches any one unit.
    pub fn any(&self) -> Hir {
        if self.has_symbols { self.set(&CharacterSet::default().negated()) } else { Hir::dot(Dot::AnyByte) }
    }

    pub fn translate(&self, tree: &Tree) -> Hir {
        let parts = |items: &[Tree]| items.iter().map(|item| self.translate(item)).collect();
        match tree {
            Tree::Character(character) => self.character(*character),
            Tree::Set(set) => self.set(set),
            Tree::Assertion(assertion) => Hir::look(look(*assertion)),
            Tree::Group(number, item) => {
                Hir::capture(Capture { index: *number as u32, name: None, sub: Box::new(self.translate(item)) })
            }
            Tree::Repeat { item, least, most } => {
                Hir::repetition(Repetition { min: *least, max: *most, greedy: true, sub: self.translate(item).into() })
            }
            Tree::Shortest(repeat) => self.translate(repeat),
            Tree::Concatenation(items) => Hir::concat(parts(items)),
            Tree::Alternation(branches) => Hir::alternation(parts(branches)),
        }
    }

    #[inline(never)]
    fn character(&self, character: Character) -> Hir {
        if self.has_symbols {
            return Hir::literal(self.spell(character).bytes());
        }
        let mut bytes = Vec::new();
        self.encoding.encode(character, &mut bytes);
        Hir::literal(bytes)
    }

    #[inline(never)]
    fn set(&self, set: &CharacterSet) -> Hir {
        let members = set.single_bytes(self.encoding);
        let bytes = (0..=255).filter(|&byte| members.contains(byte) && self.stands_for_itself(byte));
        let bytes = Hir::class(Class::Bytes(ClassBytes::new(bytes.map(|byte| ClassBytesRange::new(byte, byte)))));
        if !self.has_symbols {
            return bytes;
        }
        let mut plain = self.symbols(set);
        let mut letters = ClassUnicode::empty();
        if self.has_words {
            letters = self.symbols_of_kinds(Kind::ALL.into_iter().filter(|kind| kind.is_letter()));
            letters.intersect(&plain);
            plain.difference(&letters);
            if members.contains(b'_') {
                letters.push(ClassUnicodeRange::new(UNDERSCORE_SYMBOL, UNDERSCORE_SYMBOL));
            }
        }
        let mut choices = vec![bytes, Hir::class(Class::Unicode(plain))];
        if !letters.ranges().is_empty() {
            choices.push(Hir::concat(vec![
                Hir::literal(*b"_"),
                Hir::class(Class::Unicode(letters)),
                Hir::literal(*b"_"),
            ]));
        }
        Hir::alternation(choices)
    }

    /// The symbols of the members beyond ASCII.
    fn symbols(&self, set: &CharacterSet) -> ClassUnicode {
        let between = |first: Character, last: Character| {
            let last_symbol = self.symbol(self.interval(last), self.kind_count - 1);
            ClassUnicodeRange::new(self.symbol(self.interval(first), 0), last_symbol)
        };
        let mut symbols = ClassUnicode::new(set.ranges().iter().map(|range| between(*range.start(), *range.end())));
        symbols.union(&self.symbols_of_kinds(set.kinds().iter().copied()));
        if set.is_negated() {
            symbols.negate();
            symbols.intersect(&ClassUnicode::new([between(0x80, Character::MAX)]));
        }
        symbols
    }

    fn symbols_of_kinds(&self, kinds: impl Iterator<Item = Kind>) -> ClassUnicode {
        let intervals = |kind| (0..=self.boundaries.len()).map(move |interval| self.symbol(interval, kind as usize));
        ClassUnicode::new(kinds.flat_map(intervals).map(|symbol| ClassUnicodeRange::new(symbol, symbol)))
    }
}

fn look(assertion: Assertion) -> Look {
    match assertion {
        Assertion::Start => Look::Start,
        Assertion::End => Look::End,
        Assertion::WordBoundary => Look::WordAscii,
        Assertion::NoWordBoundary => Look::WordAsciiNegate,
        Assertion::WordStart => Look::WordStartAscii,
        Assertion::WordEnd => Look::WordEndAscii,
    }
}
