//! Bytes or characters: decoding, letters, escapes, and fast searches for bytes.
//!
//! This file has [`Encoding`], which says how bytes form characters.
//!
//! | Submodule | Job |
//! | --- | --- |
//! | `case` | Upper and lower case |
//! | `collation` | The locale's order of strings |
//! | `escape` | Backslash escapes |
//! | `letters` | The classes of characters |
//! | `multibyte` | GBK, Shift-JIS and the other multibyte encodings that are not UTF-8 |
//! | `literal` | The search for a short literal that occurs often |
//! | `teddy` | A vector search for short prefixes |
//! | `byte_set` | Sets of bytes, and the search for their members |
//! | `utf8` | UTF-8 that keeps invalid bytes |
//! | `scan` | The vector primitives, for each kind of processor |

pub mod byte_set;
pub mod case;
pub mod collation;
pub mod escape;
pub mod letters;
pub mod literal;
pub mod multibyte;
pub mod scan;
pub mod teddy;
pub mod utf8;

use std::ops::Range;
use std::sync::OnceLock;

use crate::sys::locale;

/// A character: a byte, a code point in UTF-8, the C library's number for it in another multibyte encoding, or in
/// either of those an [invalid byte](utf8::INVALID).
pub type Character = u32;

/// How bytes form characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Bytes,
    Utf8,
    /// The locale's own, which only [`Self::adopt_any`] chooses. See [`multibyte`].
    Multibyte,
}

static OF_LOCALE: OnceLock<Encoding> = OnceLock::new();

impl Encoding {
    /// Stays in the C locale, whatever the environment says. It must be called before any use of text.
    pub fn ignore_locale() {
        OF_LOCALE.get_or_init(|| Self::Bytes);
    }

    /// Takes the letters of the locale, but counts bytes even in UTF-8. It must be called before any use of text.
    pub fn adopt_bytes() {
        locale::adopt_character_type();
        OF_LOCALE.get_or_init(|| Self::Bytes);
    }

    /// Takes the characters of the locale, whatever its encoding. It must be called before any use of text.
    pub fn adopt_any() {
        OF_LOCALE.get_or_init(|| match locale::adopt_character_type() {
            true => Self::Utf8,
            false if locale::is_multibyte() => Self::Multibyte,
            false => Self::Bytes,
        });
    }

    /// Whether the encoding is [`Self::Multibyte`]. It never loads the locale.
    #[inline]
    pub fn has_trail_bytes() -> bool {
        OF_LOCALE.get() == Some(&Self::Multibyte)
    }

    /// How many bytes at the start of `bytes` a scan for ASCII punctuation, such as `\`, must pass as one.
    #[inline]
    pub fn unit_length(bytes: &[u8]) -> usize {
        let is_wide = bytes.first().is_some_and(|byte| !byte.is_ascii()) && Self::has_trail_bytes();
        if is_wide { multibyte::decode(bytes).1 } else { 1 }
    }

    /// The locale's encoding. Loading the locale is a tenth of a short run, so it is done on first use.
    #[inline]
    pub fn of_locale() -> Self {
        *OF_LOCALE.get_or_init(|| if locale::adopt_character_type() { Self::Utf8 } else { Self::Bytes })
    }

    /// Whether the locale has been loaded, and is one of bytes.
    #[inline]
    pub fn is_known_to_be_bytes() -> bool {
        OF_LOCALE.get() == Some(&Self::Bytes)
    }

    /// The first character of `bytes`, which must not be empty, and its length.
    #[inline]
    pub fn decode(self, bytes: &[u8]) -> (Character, usize) {
        if bytes[0].is_ascii() || self == Self::Bytes { (bytes[0].into(), 1) } else { self.decode_wide(bytes) }
    }

    /// Kept out of line: inlined, the decoder would slow its callers' loops over ASCII.
    #[inline(never)]
    fn decode_wide(self, bytes: &[u8]) -> (Character, usize) {
        if self == Self::Multibyte { multibyte::decode(bytes) } else { utf8::decode(bytes) }
    }

    /// The last character of `bytes`, which must not be empty, and its length. With trail bytes it may read them all.
    pub fn decode_last(self, bytes: &[u8]) -> (Character, usize) {
        match self {
            Self::Bytes => (bytes[bytes.len() - 1].into(), 1),
            Self::Utf8 => utf8::decode_last(bytes),
            Self::Multibyte => multibyte::Backwards::default().decode_last(bytes),
        }
    }

    /// Passes at most `limit` characters, and returns how many bytes and characters that was.
    #[inline(always)]
    pub fn advance(self, bytes: &[u8], limit: usize) -> (usize, usize) {
        match self {
            Self::Utf8 => utf8::advance(bytes, limit),
            Self::Multibyte => multibyte::advance(bytes, limit),
            Self::Bytes => (bytes.len().min(limit), bytes.len().min(limit)),
        }
    }

    #[inline(always)]
    pub fn count(self, bytes: &[u8]) -> usize {
        if self == Self::Utf8 { utf8::count(bytes) } else { self.advance(bytes, usize::MAX).1 }
    }

    /// The offset of the character after the one at `offset`, or past the end if there is none.
    #[inline]
    pub fn step(self, bytes: &[u8], offset: usize) -> usize {
        offset + if offset < bytes.len() { self.decode(&bytes[offset..]).1 } else { 1 }
    }

    pub fn encode(self, character: Character, output: &mut Vec<u8>) {
        match self {
            Self::Bytes => output.push(character as u8),
            Self::Utf8 => utf8::encode(character, output),
            Self::Multibyte => multibyte::encode(character, output),
        }
    }

    #[cfg(test)]
    pub fn characters(self, mut bytes: &[u8]) -> impl Iterator<Item = Character> {
        std::iter::from_fn(move || {
            let (character, length) = (!bytes.is_empty()).then(|| self.decode(bytes))?;
            bytes = &bytes[length..];
            Some(character)
        })
    }
}

/// Whether C's `isspace` holds in the C locale. Rust's own test leaves out the vertical tab.
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// Appends a `span` of `padded`. Most are short, and copying a fixed length takes no call.
#[inline(always)]
pub fn append_part(padded: &[u8], span: Range<usize>, output: &mut Vec<u8>) {
    match padded[span.start..].first_chunk::<{ scan::LANE }>() {
        Some(lane) if span.end - span.start <= lane.len() => {
            let end = output.len() + (span.end - span.start);
            output.extend_from_slice(lane);
            output.truncate(end);
        }
        _ => output.extend_from_slice(&padded[span]),
    }
}
