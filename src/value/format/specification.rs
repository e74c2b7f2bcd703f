//! A format, taken apart once so that it can be applied many times.

use super::WIDTH_LIMIT;
use crate::dialect::Dialect;
use crate::value::{Text, big_numbers, decimal_point};

/// C's length modifiers, which mean nothing where every number is a double.
const SIZES: &[u8] = b"hjlLqtz";
const NUMERIC_LETTERS: &[u8] = b"aAdeEfFgGiouxX";

/// Literal text and conversions in turn.
pub struct Format {
    /// A `%` that starts no conversion is taken for text, as in `100%, and`.
    pub has_stray_percent: bool,
    pub(super) pieces: Vec<(Text, Specification)>,
    pub(super) ending: Text,
    source: Text,
    has_positions: bool,
}

/// `%[position$][flags][width][.precision]letter`
#[derive(Clone)]
pub(super) struct Specification {
    pub flags: Flags,
    pub width: Option<Count>,
    pub precision: Option<Count>,
    pub letter: u8,
    pub argument: usize,
    pub uncommon: Option<Uncommon>,
}

/// The uncommon kinds of conversion. They share one field, so that the usual path needs only one test for them all.
#[derive(Clone)]
pub(super) enum Uncommon {
    /// The text of a conversion that does not exist.
    Unknown(Text),
    /// A decimal number with the flag `'`, in the GNU dialect.
    Grouped,
    /// A number that may have a fraction, while the decimal point is not a period.
    Localized,
    /// A number under `-M`, unless it is grouped.
    Big,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Flags {
    pub is_left_justified: bool,
    pub is_zero_padded: bool,
    pub is_alternate: bool,
    /// These three are rules of the dialect, and not flags of the format.
    pub shows_negative_zero: bool,
    pub signs_infinity: bool,
    pub takes_empty_for_nul: bool,
    pub plus: Plus,
}

/// What stands before a number that is not negative. As one byte, it leaves no padding in the flags, which is slow
/// to copy.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Plus {
    #[default]
    Nothing,
    Blank,
    Sign,
}

impl Plus {
    #[inline(always)]
    pub fn bytes(self) -> &'static [u8] {
        match self {
            Self::Nothing => b"",
            Self::Blank => b" ",
            Self::Sign => b"+",
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Count {
    Written(usize),
    /// `*`, with the index of its argument.
    Argument(usize),
}

/// One use that a format makes of an argument.
pub struct Conversion {
    /// The index of the argument.
    pub argument: usize,
    /// `*` for a width or a precision.
    pub letter: u8,
    /// An unknown conversion takes its argument only if there is one.
    pub is_optional: bool,
}

impl Conversion {
    pub fn takes_number(&self) -> bool {
        self.letter == b'*' || NUMERIC_LETTERS.contains(&self.letter)
    }
}

impl Format {
    pub fn new(source: &Text, dialect: Dialect) -> Self {
        let bytes = source.bytes();
        let mut reader = Reader { bytes, offset: 0, next_argument: 0, has_positions: false };
        let (mut pieces, mut literal) = (Vec::new(), Text::EMPTY);
        let mut has_stray_percent = false;
        while let Some(distance) = memchr::memchr(b'%', &bytes[reader.offset..]) {
            let start = reader.offset + distance;
            literal = literal.joined(&source.slice(reader.offset..start));
            reader.offset = start + 1;
            let first_argument = reader.next_argument;
            let mut specification = reader.specification();
            let flags = &mut specification.flags;
            flags.shows_negative_zero = dialect.has_negative_zero();
            flags.signs_infinity = dialect.signs_infinity();
            flags.takes_empty_for_nul = dialect.formats_empty_character_as_nul();
            flags.is_zero_padded &= dialect.pads_strings_with_zeros() || !b"cs".contains(&specification.letter);
            if !b"aAcdeEfFgGiosuxX".contains(&specification.letter) {
                let is_percent = specification.letter == b'%';
                let written = source.slice(if is_percent { start..start + 1 } else { start..reader.offset });
                // The `%,` of "100%, and" is text. OpenBSD's awk takes a wrong letter for a conversion.
                if dialect.prints_unknown_conversion() || !matches!(specification.letter, 0 | b'a'..=b'z' | b'A'..=b'Z')
                {
                    has_stray_percent |= !is_percent;
                    literal = literal.joined(&written);
                    reader.next_argument = first_argument;
                    continue;
                }
                let without_sizes: Vec<u8> =
                    written.bytes().iter().copied().filter(|byte| !SIZES.contains(byte)).collect();
                specification.uncommon = Some(Uncommon::Unknown(Text::new(&without_sizes)));
            } else if dialect.groups_thousands()
                && b"deEfFgGiu".contains(&specification.letter)
                && bytes[start..reader.offset].contains(&b'\'')
            {
                specification.uncommon = Some(Uncommon::Grouped);
            } else if big_numbers().is_some() && !b"cs".contains(&specification.letter) {
                specification.uncommon = Some(Uncommon::Big);
            } else if decimal_point().is_some() && !b"cdisu".contains(&specification.letter) {
                specification.uncommon = Some(Uncommon::Localized);
            }
            pieces.push((std::mem::take(&mut literal), specification));
        }
        let ending = literal.joined(&source.slice(reader.offset..bytes.len()));
        Self { pieces, ending, source: source.clone(), has_positions: reader.has_positions, has_stray_percent }
    }

    pub fn source(&self) -> &Text {
        &self.source
    }

    /// Whether some argument is chosen by `n$`.
    pub fn has_positions(&self) -> bool {
        self.has_positions
    }

    /// Whether the argument of that index is converted as a number.
    pub fn takes_number(&self, index: usize) -> bool {
        let is_numeric = |it: &Specification| NUMERIC_LETTERS.contains(&it.letter);
        self.pieces.iter().any(|(_, specification)| specification.argument == index && is_numeric(specification))
    }

    pub fn conversions(&self) -> Vec<Conversion> {
        let mut conversions = Vec::new();
        for (_, specification) in &self.pieces {
            let is_optional = matches!(specification.uncommon, Some(Uncommon::Unknown(_)));
            for count in [specification.width, specification.precision] {
                if let Some(Count::Argument(argument)) = count {
                    conversions.push(Conversion { argument, letter: b'*', is_optional });
                }
            }
            conversions.push(Conversion {
                argument: specification.argument,
                letter: specification.letter,
                is_optional,
            });
        }
        conversions
    }

    /// Whether a width or a precision that is written out is over the limit.
    pub fn is_too_wide(&self) -> bool {
        let is_over = |count| matches!(count, Some(Count::Written(count)) if count > WIDTH_LIMIT);
        self.pieces.iter().any(|(_, it)| is_over(it.width) || (is_over(it.precision) && it.letter != b's'))
    }

    /// The first conversion that does not exist.
    pub fn unknown_conversion(&self) -> Option<&Text> {
        self.pieces.iter().find_map(|(_, specification)| match &specification.uncommon {
            Some(Uncommon::Unknown(text)) => Some(text),
            _ => None,
        })
    }
}

struct Reader<'a> {
    bytes: &'a [u8],
    offset: usize,
    next_argument: usize,
    has_positions: bool,
}

impl Reader<'_> {
    fn specification(&mut self) -> Specification {
        let position = self.position();
        let flags = self.flags();
        let width = self.count();
        let precision = self.accept(b".").map(|_| self.count().unwrap_or(Count::Written(0)));
        while self.accept(SIZES).is_some() {}
        let letter = self.bytes.get(self.offset).copied().unwrap_or(0);
        self.offset = self.bytes.len().min(self.offset + 1);
        let argument = position.unwrap_or_else(|| self.take_argument());
        Specification { flags, width, precision, letter, argument, uncommon: None }
    }

    fn accept(&mut self, choices: &[u8]) -> Option<u8> {
        let byte = *self.bytes.get(self.offset).filter(|byte| choices.contains(byte))?;
        self.offset += 1;
        Some(byte)
    }

    fn flags(&mut self) -> Flags {
        let mut flags = Flags::default();
        while let Some(flag) = self.accept(b"-0#+ '") {
            match flag {
                b'-' => flags.is_left_justified = true,
                b'0' => flags.is_zero_padded = true,
                b'#' => flags.is_alternate = true,
                b'+' => flags.plus = Plus::Sign,
                b' ' if flags.plus == Plus::Nothing => flags.plus = Plus::Blank,
                _ => {}
            }
        }
        flags
    }

    fn number(&mut self) -> Option<usize> {
        let mut number = None;
        while let Some(digit) = self.accept(b"0123456789") {
            number = Some(number.unwrap_or(0usize).saturating_mul(10).saturating_add((digit - b'0').into()));
        }
        number
    }

    /// `n$`, as the index of an argument.
    fn position(&mut self) -> Option<usize> {
        let start = self.offset;
        match self.number() {
            Some(number @ 1..) if self.accept(b"$").is_some() => {
                self.has_positions = true;
                Some(number - 1)
            }
            _ => {
                self.offset = start;
                None
            }
        }
    }

    fn count(&mut self) -> Option<Count> {
        match self.accept(b"*") {
            Some(_) => Some(Count::Argument(self.position().unwrap_or_else(|| self.take_argument()))),
            None => self.number().map(Count::Written),
        }
    }

    fn take_argument(&mut self) -> usize {
        self.next_argument += 1;
        self.next_argument - 1
    }
}
