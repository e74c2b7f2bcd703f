//! Backslash escapes, as strings, regular expressions and command-line assignments share them.
//! They are awk's, with octal and `\u`, and so not those that `bstr` reads and writes.

use super::{Encoding, utf8};
use crate::dialect::{Dialect, Origin};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Escape {
    Byte(u8),
    CodePoint(u32),
}

const NAMED: [(u8, u8); 9] = [
    (b'n', b'\n'),
    (b't', b'\t'),
    (b'r', b'\r'),
    (b'"', b'"'),
    (b'\\', b'\\'),
    (b'a', 0x07),
    (b'b', 0x08),
    (b'f', 0x0c),
    (b'v', 0x0b),
];

/// Reads the escape whose backslash came just before `rest`, and says how much of `rest` it takes.
pub fn decode(rest: &[u8], dialect: Dialect) -> Option<(Escape, usize)> {
    let letter = *rest.first()?;
    match letter {
        b'0'..=b'7' => digits(rest, 8, 3).map(|(code, length)| (Escape::Byte(code as u8), length)),
        b'x' if dialect.offers(Origin::Bsd) => {
            digits(&rest[1..], 16, 2).map(|(code, length)| (Escape::Byte(code as u8), length + 1))
        }
        b'u' if dialect.offers(Origin::Bsd) => {
            digits(&rest[1..], 16, 8).map(|(code, length)| (Escape::CodePoint(code), length + 1))
        }
        b'/' => Some((Escape::Byte(b'/'), 1)),
        _ => NAMED.iter().find(|pair| pair.0 == letter).map(|pair| (Escape::Byte(pair.1), 1)),
    }
}

fn digits(bytes: &[u8], radix: u32, most: usize) -> Option<(u32, usize)> {
    let (mut code, mut length) = (0, 0);
    for &byte in bytes.iter().take(most) {
        let Some(digit) = char::from(byte).to_digit(radix) else { break };
        code = code * radix + digit;
        length += 1;
    }
    (length > 0).then_some((code, length))
}

/// The offset of the first backslash that is not the trail byte of a character.
pub fn find_backslash(text: &[u8]) -> Option<usize> {
    let mut offset = 0;
    while *text.get(offset)? != b'\\' {
        offset += Encoding::unit_length(&text[offset..]);
    }
    Some(offset)
}

/// The string that `text` stands for between quotes. An unknown escape loses its backslash.
pub fn unescape(mut text: &[u8], dialect: Dialect) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    while let [first, rest @ ..] = text {
        if let length @ 2.. = Encoding::unit_length(text) {
            bytes.extend_from_slice(&text[..length]);
            text = &text[length..];
            continue;
        }
        text = rest;
        match (first, rest) {
            (b'\\', [0x80..=0xff, ..]) => {}
            (b'\\', [b'\n', rest @ ..] | [b'\r', b'\n', rest @ ..]) => text = rest,
            (b'\\', [letter, ..]) => {
                let (escape, length) = decode(rest, dialect).unwrap_or((Escape::Byte(*letter), 1));
                match escape {
                    Escape::Byte(byte) => bytes.push(byte),
                    Escape::CodePoint(code) => utf8::encode_code_point(code, &mut bytes),
                }
                text = &rest[length..];
            }
            _ => bytes.push(*first),
        }
    }
    bytes
}

/// Appends a string constant that stands for `bytes`.
pub fn quote(mut bytes: &[u8], output: &mut Vec<u8>) {
    output.push(b'"');
    while let Some(unit @ &[byte, ..]) = bytes.split_off(..Encoding::unit_length(bytes)) {
        // A stray byte could form a character with the backslash of an escape after it.
        let is_stray = unit.len() == 1 && !byte.is_ascii() && Encoding::has_trail_bytes();
        match NAMED.iter().find(|pair| pair.1 == byte) {
            Some(&(letter, _)) => output.extend([b'\\', letter]),
            None if byte.is_ascii_control() || is_stray => output.extend(format!("\\{byte:03o}").bytes()),
            None => output.extend_from_slice(unit),
        }
    }
    output.push(b'"');
}
